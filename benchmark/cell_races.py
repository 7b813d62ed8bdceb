"""Times kerf and FANS to the same stiffness of a periodic cell, each on one core."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from sample_data import porous_scan

from .cells import Array, cells, isotropic, relative_error
from .drive_fans import FansSettings, composite_voxels, run_fans
from .drive_kerf_cell import CellSettings, labelled_materials, materials_of, run_kerf_on
from .results import Findings, Row, at_least, table
from .runs import Run

SECONDS_TO_TAKE_ONCE = 5

# Cells, residual and mixing rule are the quickest found for each goal. The last may stop short.
FANS_LADDERS = {
    "s10": [FansSettings(32, 5e-2, "laminate"), FansSettings(128, 1e-2, "laminate")],
    "s1000": [FansSettings(32, 3e-3, "Reuss"), FansSettings(96, 1e-3, "Reuss")],
    "pore": [FansSettings(n, 1e-2, "Voigt") for n in (64, 96)],
}
VOXEL_LADDER = [CellSettings(n) for n in (24, 32, 48, 64, 72, 80, 96, 128)]
CUT_LADDER = [CellSettings(n, "ghost-penalty", 2) for n in (16, 18, 20, 24)]

SCAN_VOXELS = 64
SCAN_MODULI = (0, 10, 1)
# Full integration needs half the iterations of HEX8R here. The last run stands for the converged.
SCAN_LADDER = [
    FansSettings(SCAN_VOXELS, residual, element="HEX8") for residual in (4e-3, 1e-3, 3e-4)
]


@dataclass(frozen=True)
class Lap:
    code: str
    settings: object
    run: Run
    error: float


def _tensor(run: Run) -> Array:
    return np.array(run.answer["effective_tensor"])


def _median(start: Callable[[], Run], repeats: int) -> Run:
    runs = [start()]
    if runs[0].cpu_seconds < SECONDS_TO_TAKE_ONCE:
        runs += [start() for _ in range(repeats - 1)]
    return sorted(runs, key=lambda run: run.cpu_seconds)[len(runs) // 2]


def _until(goal: float, laps: Iterable[Lap]) -> list[Lap]:
    taken = []
    for lap in laps:
        taken.append(lap)
        if lap.error <= goal:
            break
    return taken


@cache
def _fans_lap(name: str, settings: FansSettings, repeats: int) -> Lap:
    """Races of one invocation share these."""
    cell = cells()[name]
    phases, tensors = composite_voxels(cell, settings.cells, settings.rule)
    run = _median(partial(run_fans, name, phases, tensors, settings), repeats)
    return Lap("FANS", settings, run, relative_error(_tensor(run), cell.stiffness))


def _kerf_lap(name: str, settings: CellSettings, repeats: int) -> Lap:
    cell = cells()[name]
    run = _median(partial(run_kerf_on, name, materials_of(cell), settings), repeats)
    return Lap(settings.method, settings, run, relative_error(_tensor(run), cell.stiffness))


def _table(laps: Sequence[Lap]) -> str:
    headings = ["Code", "Settings", "Error", "Iterations", "CPU s", "Wall s", "MiB"]
    lines = [
        (
            lap.code,
            lap.settings,
            f"{lap.error:.2e}",
            lap.run.answer["iterations"],
            f"{lap.run.cpu_seconds:.2f}",
            f"{lap.run.seconds:.2f}",
            lap.run.memory >> 20,
        )
        for lap in laps
    ]
    return table(headings, lines)


def _verdict(name: str, goal: float, speedup: float, ours: list[Lap], theirs: list[Lap]) -> Row:
    title = f"{name}, {ours[0].code} against FANS to {goal:g}: times less CPU time"
    kerf, fans = (_until(goal, laps)[-1] for laps in (ours, theirs))
    if kerf.error > goal:
        return Row(title, "goal not reached", f"at least {speedup:g}", False)
    bound = f", a bound: FANS stops at {fans.error:.1e}" if fans.error > goal else ""
    note = (
        f"({kerf.run.cpu_seconds:.2f} s and {kerf.run.memory >> 20} MiB against "
        f"{fans.run.cpu_seconds:.2f} s and {fans.run.memory >> 20} MiB{bound})"
    )
    return at_least(title, fans.run.cpu_seconds / kerf.run.cpu_seconds, speedup, note)


def race(
    name: str, ladder: Sequence[CellSettings], speedups: Mapping[float, float], repeats: int
) -> Findings:
    """Both codes climb until they meet the least goal. `speedups` are the targets, by goal."""
    ours = _until(min(speedups), (_kerf_lap(name, each, repeats) for each in ladder))
    theirs = _until(min(speedups), (_fans_lap(name, each, repeats) for each in FANS_LADDERS[name]))
    rows = [_verdict(name, goal, speedup, ours, theirs) for goal, speedup in speedups.items()]
    return Findings(rows, _table(ours + theirs))


def scan(repeats: int) -> Findings:
    """The elements differ, so each code's error is against its own converged tensor."""
    labels = porous_scan(3 * [SCAN_VOXELS])
    materials = labelled_materials(labels, SCAN_MODULI)
    converged = _tensor(run_kerf_on("scan", materials, CellSettings(tolerance=1e-4)))
    run = _median(partial(run_kerf_on, "scan", materials, CellSettings()), repeats)
    kerf = Lap("voxel", CellSettings(), run, relative_error(_tensor(run), converged))

    tensors = [isotropic(modulus) for modulus in SCAN_MODULI]
    runs = [run_fans("scan", labels, tensors, settings) for settings in SCAN_LADDER]
    before, after, _ = laps = [
        Lap("FANS", settings, each, relative_error(_tensor(each), _tensor(runs[-1])))
        for settings, each in zip(SCAN_LADDER, runs, strict=True)
    ]
    share = math.log(before.error / kerf.error, before.error / after.error)
    seconds = before.run.cpu_seconds ** (1 - share) * after.run.cpu_seconds**share
    title = f"scan, voxel against FANS to a solver error of {kerf.error:.1e}: times less CPU time"
    manner = "interpolated" if 0 <= share <= 1 else "extrapolated"
    note = f"({run.cpu_seconds:.2f} s against {seconds:.1f} s, {manner})"
    return Findings([at_least(title, seconds / run.cpu_seconds, 20, note)], _table([kerf, *laps]))


RACES: dict[str, Callable[[int], Findings]] = {
    "s10": partial(race, "s10", VOXEL_LADDER, {1e-2: 1, 1e-3: 5}),
    "s1000": partial(race, "s1000", VOXEL_LADDER, {1e-2: 1, 1e-3: 5}),
    "pore": partial(race, "pore", VOXEL_LADDER, {1e-2: 1, 3e-3: 5}),
    "s10-cut": partial(race, "s10", CUT_LADDER, {1e-3: 2.5}),
    "scan": scan,
}
