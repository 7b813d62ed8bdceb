"""Writes tests/releases/VERSION.tar.xz, which later versions are tested against.

Usage: PYTHONPATH=python:tests python3 scripts/archive_release.py CHECKOUT PREFIX
for the release in CHECKOUT that is installed in PREFIX. Needs Debian's python3-clang.
"""

import json
import re
import shutil
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import Any

from harness import Kerf
from installation import output_of
from release_program import program
from releases import ARCHIVES, SMALLER, keys_of, names_of

KEPT = ["prm", "tests/regression/*.prm", "tutorial", "plugins/*.cc", "plugins/*.h", "plugins/*.txt"]

PROJECT = """cmake_minimum_required(VERSION 3.22)
project(released LANGUAGES CXX)
find_package(kerf {version} REQUIRED)

add_executable(program program.cc)
target_link_libraries(program PRIVATE kerf::kerf)

file(GLOB lists plugins/*/CMakeLists.txt tutorial/*/CMakeLists.txt)
foreach(list IN LISTS lists)
  cmake_path(GET list PARENT_PATH directory)
  add_subdirectory(${{directory}})
endforeach()
"""


def flags_of(source: Path, prefix: Path, build: Path) -> list[str]:
    """Those with which the program is compiled."""
    options = [f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"]
    output_of("cmake", "-S", source, "-B", build, *options)
    command = json.loads((build / "compile_commands.json").read_text())[0]["command"]
    builtin = output_of("clang", "-print-resource-dir").strip()
    flags = re.findall(r"-isystem|-D\S+|(?<=-isystem )\S+", command)
    return ["-std=c++17", f"-I{builtin}/include", *flags]


def promises(kerf: Kerf, source: Path) -> dict[str, Any]:
    files = sorted(source.rglob("*.prm"))
    keys = {}
    for file in files:
        if "common" not in (file.stem, file.parent.name):  # These are only included.
            name = str(file.relative_to(source))
            keys[name] = sorted(set(keys_of(kerf(file, SMALLER.get(name)).results)))
    return {"names": sorted(names_of(kerf)), "keys": keys}


def without_owner_and_time(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = member.mtime = 0
    member.uname = member.gname = ""
    return member


def main(checkout: Path, prefix: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch, source = Path(folder), Path(folder) / "source"
        kerf = Kerf(scratch, prefix / "bin" / "kerf")
        version = kerf.command("--version").stdout.split()[1]
        for name in output_of("git", "-C", checkout, "ls-files", *KEPT).splitlines():
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(checkout / name, source / name)
        (source / "CMakeLists.txt").write_text(PROJECT.format(version=version))
        (source / "program.cc").touch()
        flags = flags_of(source, prefix, scratch / "build")
        (source / "program.cc").write_text(program(prefix, flags))
        (source / "promises.json").write_text(json.dumps(promises(kerf, source), indent=1))
        with tarfile.open(ARCHIVES / f"{version}.tar.xz", "w:xz") as archive:
            archive.add(source, ".", filter=without_owner_and_time)


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
