"""Times today's program and that of the first release on the same inputs, side by side."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path

from .cells import cells
from .drive_kerf_cell import CellSettings, materials_of, run_kerf_on
from .results import Findings, at_least, at_most, table
from .runs import BUILD, RELEASE, SCRATCH, Run, arguments, measure
from .settings import CORES

Start = Callable[[Path], Run]

RACE_SETTINGS = {"sphere": (11, 1e-5), "discs": (180, 1e-3), "disc": (102, 1e-8)}


def _on_file(problem: str, entries: Mapping[str, object], ranks: int) -> Start:
    output = SCRATCH / "output"
    return lambda program: measure(
        f"{program}, {problem}",
        ranks,
        [program, *arguments(problem, {**entries, "Output/Directory": output})],
        lambda _: json.loads((output / "results.json").read_text())["runs"][-1],
    )


def _both(start: Start, repeats: int) -> tuple[Run, Run]:
    """They take turns, so that a busy spell slows both."""
    pairs = [(start(BUILD / "kerf"), start(RELEASE)) for _ in range(repeats)]
    return sorted(pairs, key=lambda pair: pair[1].cpu_seconds / pair[0].cpu_seconds)[repeats // 2]


def _findings(
    pairs: Mapping[str, tuple[Run, Run]], speedup: float, memory_share: float | None = None
) -> Findings:
    rows, lines = [], []
    for name, (today, then) in pairs.items():
        title = f"{name}, against the release"
        ratio = then.cpu_seconds / today.cpu_seconds
        rows.append(at_least(f"{title}: times less CPU time", ratio, speedup))
        if memory_share:
            share = today.memory / then.memory
            rows.append(at_most(f"{title}: share of memory", share, memory_share))
        lines += [
            (name, code, run.answer["iterations"], f"{run.cpu_seconds:.2f}", run.memory >> 20)
            for code, run in (("today", today), ("release", then))
        ]
    return Findings(rows, table(["Problem", "Program", "Iterations", "CPU s", "MiB"], lines))


def packed(_repeats: int) -> Findings:
    def start(program: Path) -> Run:
        settings = CellSettings(16, "ghost-penalty")
        return run_kerf_on("s1000", materials_of(cells()["s1000"]), settings, program)

    return _findings({"packed spheres": _both(start, 1)}, 5, 0.5)


def spheres(_repeats: int) -> Findings:
    return _findings({"spheres.prm": _both(_on_file("spheres", {}, CORES), 1)}, 5, 0.5)


def races(repeats: int) -> Findings:
    """At degree 3, with the settings that were the release's quickest."""
    pairs = {}
    for problem, (n, tolerance) in RACE_SETTINGS.items():
        entries = {"Mesh/Cells": n, "Solver/Tolerance": tolerance, "Solver/Type": "iterative"}
        start = _on_file(problem, {**entries, "Method ghost-penalty/Degree": 3}, 1)
        pairs[problem] = _both(start, repeats)
    return _findings(pairs, 0.91)


PARTS = {"release-packed": packed, "release-spheres": spheres, "release-races": races}
