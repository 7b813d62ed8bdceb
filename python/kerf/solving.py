"""From a problem to its result."""

import os
import re
import shutil
import sys
import tempfile
import weakref
from collections.abc import Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

from . import program
from .errors import InputError, KerfError
from .parameters import canonical, override_arguments, parameter_text
from .result import Result

DIRECTORY = "Output/Directory"
FilePath = str | os.PathLike[str]


def solve(
    problem: Mapping[str, Any] | FilePath,
    ranks: int = 1,
    overrides: Mapping[str, Any] | None = None,
    *,
    directory: FilePath | None = None,
    progress: bool = True,
) -> Result:
    """Solves a parameter file, or a nested dict with its names, on `ranks` MPI ranks.

    An array may stand for an image, a table of shapes or one of orientations. `overrides`, such as
    {"Mesh/Cells": 64}, act as --set does. The files go to `directory`, or else to the problem's
    Output/Directory, or else to a temporary one that lasts as long as the result. Warnings are
    printed even without `progress`.

    Raises InputError for a mistake in the problem, and RunError if it cannot be solved.
    """
    if not isinstance(ranks, Integral) or ranks < 1:
        raise InputError(f"ranks is {ranks!r}, and must be a whole number from 1 up.")
    command = program.find_program()
    settings = dict(overrides or {})
    scratch = Path(tempfile.mkdtemp(prefix="kerf-"))
    file = scratch / "problem.prm" if isinstance(problem, Mapping) else Path(problem)
    directory = directory or _named_directory(problem, settings)
    if directory or not _sets_directory(file):
        settings[DIRECTORY] = directory or scratch
    # Arrays lie beside the results, where parameters.prm can still find them.
    arrays = Path(directory or scratch)
    try:
        if isinstance(problem, Mapping):
            file.write_text(parameter_text(problem, arrays), encoding="utf-8")
        process = program.run(
            [command, file.absolute(), *override_arguments(settings, arrays)],
            ranks,
            on_stdout=_show_progress if progress else None,
            on_stderr=lambda line: _show_warning(_without_place(line, scratch)),
        )
        program.check(process)
        result = Result(re.findall(r"^Results are in (.*)\.$", process.stdout, re.MULTILINE)[-1])
    except BaseException as error:
        shutil.rmtree(scratch)
        if isinstance(error, KerfError):
            raise type(error)(_without_place(str(error), scratch)) from None
        raise
    weakref.finalize(result, _remove, scratch, os.getpid())
    return result


def _named_directory(problem: Mapping[str, Any] | FilePath, overrides: Mapping[str, Any]) -> Any:
    sections = problem.items() if isinstance(problem, Mapping) else []
    entries = {
        f"{title}/{name}": value
        for title, section in sections
        if isinstance(section, Mapping)
        for name, value in section.items()
    }
    named = {canonical(path): value for path, value in {**entries, **overrides}.items()}
    return named.get(canonical(DIRECTORY))


def _sets_directory(file: Path) -> bool:
    try:
        text = file.read_bytes().replace(b"\0", b"")  # As good as decoding UTF-16, for ASCII.
    except OSError:
        return False  # The program says why.
    return bool(re.search(rb"(?i)[\r\n]\s*set\s+directory\s*=", text))


def _without_place(message: str, scratch: Path) -> str:
    """The line of a generated file would tell its reader nothing."""
    return re.sub(re.escape(str(scratch / "problem.prm")) + r"(:\d+)?: ", "", message)


def _show_progress(line: str) -> None:
    print(line, end="", flush=True)


def _show_warning(line: str) -> None:
    if line.startswith("Warning: "):
        print(line, end="", file=sys.stderr, flush=True)


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # Not in a forked copy of the result.
        shutil.rmtree(folder, ignore_errors=True)
