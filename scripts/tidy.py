"""Runs clang-tidy on the files that have changed, or whose includes have, since they last passed.

Usage, from the project's root: tidy.py BUILD_DIRECTORY JOBS FILE...
"""

import hashlib
import json
import re
import shlex
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

# Clang cannot read GCC's precompiled header, and without it a file must include what it uses.
PRECOMPILED_HEADER = re.compile(r"""-include (\S*cmake_pch\S*|"[^"]*cmake_pch[^"]*")""")
DROPPED_WITH_ARGUMENT = {"-o", "-c"}
DROPPED = {"-Winvalid-pch", "-Werror", "-fpeel-loops", "-Wno-subobject-linkage"}


def portable_flags(command: str) -> list[str]:
    """The flags of a compile command, without its compiler, input and output."""
    flags = []
    words = iter(shlex.split(PRECOMPILED_HEADER.sub("", command))[1:])
    for word in words:
        if word in DROPPED_WITH_ARGUMENT:
            next(words)
        elif word not in DROPPED:
            flags.append(word)
    return flags


@cache
def digest_of(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


class Tidy:
    def __init__(self, build: Path) -> None:
        entries = json.loads((build / "compile_commands.json").read_text())
        self.commands = {Path(entry["file"]).resolve(): entry["command"] for entry in entries}
        self.units = {
            Path(source).resolve(): str(unit)
            for unit in self.commands
            if unit.parent.name == "Unity"
            for source in re.findall(r'#include "(.*)"', unit.read_text())
        }
        self.passed = build / "tidy-passed"
        self.passed.mkdir(exist_ok=True)
        self.settings = subprocess.check_output(["clang-tidy", "--version"], text=True)
        self.settings += digest_of(".clang-tidy")

    def unit_of(self, file: str) -> str:
        """The translation unit that holds `file`; in a unity build, with others."""
        return self.units.get(Path(file).resolve(), file)

    def flags_of(self, file: str) -> list[str]:
        # A file outside the build, such as a fuzz target, sees what the library sees.
        fallback = self.commands[Path(self.unit_of("source/base/log.cc")).resolve()]
        return portable_flags(self.commands.get(Path(file).resolve(), fallback))

    def stamp_of(self, file: str) -> Path:
        """A path that changes with anything that clang-tidy reads for `file`."""
        flags = self.flags_of(file)
        rule = subprocess.check_output(["c++", *flags, "-M", file], text=True)
        inputs = shlex.split(rule.replace("\\\n", " "))[1:]
        state = [self.settings, file, *flags, *map(digest_of, inputs)]
        return self.passed / hashlib.sha256("\n".join(state).encode()).hexdigest()

    def check(self, file: str) -> bool:
        try:
            stamp = self.stamp_of(file)
        except subprocess.CalledProcessError:
            return False  # The preprocessor has printed why.
        if stamp.exists():
            return True
        start = time.monotonic()
        command = [
            "clang-tidy",
            "--quiet",
            "--config-file=.clang-tidy",
            file,
            "--",
            *self.flags_of(file),
        ]
        tidy = subprocess.run(command, capture_output=True, text=True, check=False)
        if tidy.returncode != 0:
            print(f"{file}: failed\n{tidy.stdout}{tidy.stderr}", flush=True)
            return False
        print(f"{file}: passed in {time.monotonic() - start:.0f} s", flush=True)
        stamp.touch()
        return True


def main(build: str, jobs: str, *files: str) -> int:
    tidy = Tidy(Path(build))
    with ThreadPoolExecutor(int(jobs)) as pool:
        verdicts = list(pool.map(tidy.check, sorted({tidy.unit_of(file) for file in files})))
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
