"""Starts kerf and the peers, and measures their whole processes."""

import json
import os
import re
import shlex
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .problems import POISSON_RATIO, problem_named
from .settings import KerfSettings, PeerSettings

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
DIRECTORY = BUILD / "benchmark"
SCRATCH = DIRECTORY / "scratch"
PYTHON_OF = {"ngsxfem": DIRECTORY / "venv" / "bin" / "python", "GetFEM": Path("/usr/bin/python3")}
RELEASE = DIRECTORY / "release" / "build" / "kerf"
FANS = DIRECTORY / "fans" / "bin" / "FANS"


class RunError(Exception):
    pass


@dataclass(frozen=True)
class Run:
    seconds: float  # Wall time from start to exit.
    cpu_seconds: float
    peaks: list[int]  # Resident bytes of each rank.
    answer: dict[str, Any]  # A run of results.json, or a peer's like of it.

    @property
    def memory(self) -> int:
        return sum(self.peaks)

    @property
    def unknowns(self) -> int:
        return int(self.answer["unknowns"])


def output_of(command: Sequence[str | Path]) -> str:
    words = list(map(str, command))
    # Ranks and NGSolve's tasks fill the cores; threads within BLAS would only compete.
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    try:
        process = subprocess.run(
            words,
            cwd=ROOT,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
    except OSError as error:
        raise RunError(f"Cannot start {words[0]}: {error.strerror}") from None
    if process.returncode != 0:
        raise RunError(f"{shlex.join(words)} exited with {process.returncode}:\n{process.stderr}")
    return process.stdout


def measure(
    label: str, ranks: int, command: Sequence[str | Path], read: Callable[[str], dict[str, Any]]
) -> Run:
    usage = SCRATCH / "usage"
    usage.write_text("")
    launcher = ["mpirun", "-np", str(ranks)] if ranks > 1 else []
    meter = ["/usr/bin/time", "--append", f"--output={usage}", "--format=%M %U %S"]
    start = time.perf_counter()
    output = output_of([*launcher, *meter, *command])
    seconds = time.perf_counter() - start
    lines = [line.split() for line in usage.read_text().splitlines()]
    cpu_seconds = sum(float(user) + float(system) for _, user, system in lines)
    print(f"{seconds:7.2f} s  {label}", file=sys.stderr)
    return Run(seconds, cpu_seconds, [1024 * int(line[0]) for line in lines], read(output))


def run_peer(code: str, problem: str, settings: PeerSettings) -> Run:
    driver = f"benchmark.drive_{code.lower()}"
    command = [str(PYTHON_OF[code]), "-m", driver, problem, json.dumps(vars(settings))]
    return measure(
        f"{code}, {problem}: {settings}", 1, command, lambda out: json.loads(out.splitlines()[-1])
    )


def run_kerf(problem: str, settings: KerfSettings) -> Run:
    entries = {
        "Method ghost-penalty/Degree": settings.degree,
        "Mesh/Cells": settings.cells,
        "Solver/Type": settings.solver,
        "Solver/Tolerance": settings.tolerance,
        "Refinement/Strategy": "interface",
        "Refinement/Cycles": settings.refinements + 1,
    }
    return run_kerf_with(f"kerf, {problem}: {settings}", problem, entries, settings.ranks)


def run_kerf_with(label: str, problem: str, entries: Mapping[str, object], ranks: int) -> Run:
    output = SCRATCH / "output"
    command = [BUILD / "kerf", *arguments(problem, {**entries, "Output/Directory": output})]
    return measure(
        label,
        ranks,
        list(map(str, command)),
        lambda _: json.loads((output / "results.json").read_text())["runs"][-1],
    )


def median_run(runs: Sequence[Run]) -> Run:
    """The run of median time, or the slower of the middle two."""
    middle = statistics.median_high(run.seconds for run in runs)
    return next(run for run in runs if run.seconds == middle)


def arguments(problem: str, entries: Mapping[str, object]) -> list[str]:
    settings = (word for entry, value in entries.items() for word in ("--set", f"{entry}={value}"))
    return [str(_parameter_file(problem)), *settings]


def _parameter_file(problem: str) -> Path:
    write = {"discs": _discs, "one-material": _one_material}.get(problem)
    if write is None:
        return ROOT / "prm" / "benchmarks" / f"{problem}.prm"
    path = SCRATCH / f"{problem}.prm"
    path.write_text(write())
    return path


def _one_material() -> str:
    """The matrix of `sphere` alone. Its field still solves that, if centred outside the box."""
    text = _parameter_file("sphere").read_text().replace("cx=0.03", "cx=1.5")
    return re.sub(r"(?ms)^subsection Material inclusion$.*?^end$", "", text)


def _discs() -> str:
    problem = problem_named("discs")
    rows = (",".join(map(repr, (*disc.centre, disc.radius))) for disc in problem.balls)
    (SCRATCH / "discs.csv").write_text("\n".join(["x,y,r", *rows, ""]))
    return f"""\
subsection Mesh
  set Lower corner = -1, -1
  set Upper corner =  1,  1
end
subsection Material discs
  set Shapes file   = discs.csv
  set Young modulus = {problem.contrast}
  set Poisson ratio = {POISSON_RATIO}
end
subsection Material matrix
  set Young modulus = 1
  set Poisson ratio = {POISSON_RATIO}
end
subsection Boundary xmin
  set Displacement = 0; free
end
subsection Boundary ymin
  set Displacement = free; 0
end
subsection Boundary xmax
  set Traction = 1; 0
end
subsection Output
  set Fields = false
end
"""
