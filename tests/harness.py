"""Runs the program as a user would, and compares what it writes."""

import json
import math
import os
import re
import shlex
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from kerf.parameters import override_arguments
from kerf.program import MESSAGE, run
from scaling import Run, scaled_results

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = Path(os.environ.get("KERF", ROOT / "build" / "kerf")).resolve()

SECONDS_TO_SOLVE = 300
SECONDS_TO_REFUSE = 30
BYTES_TO_REFUSE = 4 << 30  # Address space per rank, of which the libraries take a part.

CRASH = re.compile(
    r"Stacktrace|terminate called|Process received signal|Segmentation fault"
    r"|An error occurred in line|^#\d+ ",
    re.MULTILINE,
)

ParameterFile = Path | str | bytes
Overrides = Mapping[str, object]


@dataclass
class Result:
    """What a successful run printed and wrote."""

    directory: Path  # The output directory.
    results: dict[str, Any]  # All of results.json.
    stdout: str
    stderr: str

    @property
    def runs(self) -> list[Run]:
        return list(self.results["runs"])

    @property
    def last(self) -> Run:
        return self.runs[-1]


class Kerf:
    """Starts the program, each time in a new directory below `scratch` unless `cwd` names one."""

    def __init__(self, scratch: Path, program: Path = PROGRAM) -> None:
        self.scratch = scratch
        self.program = program
        self.environment = {**os.environ, **_mpi_settings()}

    def __call__(
        self,
        prm: ParameterFile,
        overrides: Overrides | None = None,
        ranks: int = 1,
        *,
        cwd: Path | None = None,
        timeout: float = SECONDS_TO_SOLVE,
    ) -> Result:
        """Solves `prm`, a path or the file's contents, with `overrides` passed by --set."""
        cwd = cwd or self._new_directory()
        process = self.command(
            *self._arguments(prm, overrides), ranks=ranks, cwd=cwd, timeout=timeout
        )
        assert process.returncode == 0, _transcript(process)
        written = list(cwd.rglob("results.json"))
        assert len(written) == 1, f"Expected one results.json below {cwd}.\n{_transcript(process)}"
        results = json.loads(written[0].read_bytes())
        return Result(written[0].parent, results, process.stdout, process.stderr)

    def refuses(
        self,
        prm: ParameterFile,
        overrides: Overrides | None = None,
        ranks: int = 1,
        code: int = 2,
        *,
        cwd: Path | None = None,
    ) -> str:
        """Returns what follows "Error: " in the one message of a quick and orderly failure."""
        process = self.command(
            *self._arguments(prm, overrides),
            ranks=ranks,
            cwd=cwd,
            timeout=SECONDS_TO_REFUSE,
            max_bytes=BYTES_TO_REFUSE,
        )
        messages: list[str] = MESSAGE.findall(process.stderr)
        assert process.returncode == code, f"Expected exit code {code}.\n{_transcript(process)}"
        assert len(messages) == 1, f"Expected one message.\n{_transcript(process)}"
        assert not CRASH.search(process.stdout + process.stderr), _transcript(process)
        return messages[0].strip()

    def command(
        self,
        *arguments: str | Path,
        ranks: int = 1,
        cwd: Path | None = None,
        timeout: float = SECONDS_TO_SOLVE,
        max_bytes: int | None = None,
    ) -> subprocess.CompletedProcess[str]:
        """Runs the program with any arguments, and asserts only that it ends in time."""
        limit = ["prlimit", f"--as={max_bytes}"] if max_bytes else []
        try:
            return run(
                [*limit, self.program, *arguments],
                ranks,
                cwd=cwd or self._new_directory(),
                environment=self.environment,
                timeout=timeout,
            )
        except subprocess.TimeoutExpired as error:
            raise AssertionError(f"{error}\n{error.output}{error.stderr!s}") from None

    def _new_directory(self) -> Path:
        return Path(tempfile.mkdtemp(prefix="run-", dir=self.scratch))

    def _arguments(self, prm: ParameterFile, overrides: Overrides | None) -> list[str]:
        if not isinstance(prm, Path):
            contents = prm.encode() if isinstance(prm, str) else prm
            prm = self.scratch / "input.prm"
            prm.write_bytes(contents)
        return [str(prm.absolute()), *override_arguments(overrides or {}, self.scratch)]


def orders(runs: Sequence[Run], key: str) -> list[float]:
    """The orders at which a relative error falls from run to run, if each halves the cells."""
    assert len(runs) > 1, "An order needs two runs."
    errors = [run["relative_errors"][key] for run in runs]
    return [math.log2(coarse / fine) for coarse, fine in pairwise(errors)]


def assert_same_results(
    a: Result | list[Run] | Run, b: Result | list[Run] | Run, rel: float = 1e-6
) -> None:
    """Counts and names are equal, and real numbers agree to `rel` of their kind's size in `a`."""
    reference = _runs_of(a)
    first, second = (scaled_results(_runs_of(runs), reference) for runs in (a, b))
    assert first.keys() == second.keys(), f"Only one has {sorted(first.keys() ^ second.keys())}"
    differences = [
        f"{key}: {x} against {y}"
        for key, x in first.items()
        if (y := second[key]) != x and not (isinstance(x, float) and abs(x - y) <= rel)
    ]
    assert not differences, "The scaled results differ:\n" + "\n".join(differences)


def _runs_of(results: Result | list[Run] | Run) -> list[Run]:
    if isinstance(results, Result):
        return results.runs
    return results if isinstance(results, list) else [results]


def _mpi_settings() -> dict[str, str]:
    text = (ROOT / "tests" / "mpi.env").read_text()
    return dict(re.findall(r"^(\w+)=(.*)$", text, re.MULTILINE))


def _transcript(process: subprocess.CompletedProcess[str]) -> str:
    command = shlex.join(process.args)
    return f"{command} exited with {process.returncode}:\n{process.stdout}{process.stderr}"
