"""What the tests of compatibility and the script that archives a release must agree on."""

import json
import re
import tarfile
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from harness import ROOT, Kerf
from installation import output_of

ARCHIVES = ROOT / "tests" / "releases"

# For every run of the tests. The slow tests run these files as they are, too.
SMALLER: dict[str, dict[str, object]] = {
    "prm/benchmarks/spheres.prm": {"Mesh/Cells": 4},
}


class Release:
    """An archive of its examples and plugins, which scripts/archive_release.py has written."""

    def __init__(self, archive: Path) -> None:
        self.archive = archive
        self.version = archive.name.removesuffix(".tar.xz")

    @cached_property
    def promises(self) -> Any:
        """Under "names" its names_of(), and under "keys" the keys_of() each file's results."""
        with tarfile.open(self.archive) as archive:
            return json.load(archive.extractfile("./promises.json"))  # type: ignore[arg-type]

    def unpack(self, folder: Path) -> Path:
        output_of("tar", "-xf", self.archive, "-C", folder)
        return folder


RELEASES = [Release(archive) for archive in sorted(ARCHIVES.glob("*.tar.xz"))]


def keys_of(node: Any, path: str = "") -> Iterator[str]:
    """The path and type of each value. The number of cycles and warnings may change."""
    if isinstance(node, dict):
        for name, child in node.items():
            yield from keys_of(child, f"{path}/{name}")
    elif isinstance(node, list):
        yield f"{path}: list"
        for index, child in enumerate([] if path == "/warnings" else node):
            yield from keys_of(child, f"{path}/{child['method'] if path == '/runs' else index}")
    else:
        yield f"{path}: {'text' if isinstance(node, str) else 'number'}"


def names_of(kerf: Kerf) -> set[str]:
    """The program's flags, its entries, and the words that these take."""
    names = set(re.findall(r"--[a-z-]+", kerf.command("--help").stdout))
    for section in kerf.command("--print-reference").stdout.split("\n## ")[1:]:
        title = section.partition("\n")[0]
        for entry, row in re.findall(r"^\| `(.*?)` (.*)", section, re.MULTILINE):
            choices = re.findall(r"`(.*?)`", "".join(re.findall(r"One of (.*?`)\.", row)))
            names |= {f"{title}/{entry}", *(f"{title}/{entry} = {word}" for word in choices)}
    return names
