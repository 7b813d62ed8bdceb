"""What the method voxel costs by itself, on synthetic scans."""

from sample_data import polycrystal, porous_scan

from .cell_races import SCAN_MODULI
from .drive_kerf_cell import CellSettings, image_entries, labelled_materials, run_kerf_on
from .results import Findings, at_least, at_most, table
from .runs import SCRATCH, Run
from .settings import CORES

N_LOADS = 6


def _table(runs: dict[str, Run]) -> str:
    phases = ("setup", "assemble", "solve", "output")
    headings = ["Run", "Iterations", *(f"{phase} s" for phase in phases), "Wall s", "CPU s", "MiB"]
    lines = [
        (
            name,
            run.answer["iterations"],
            *(f"{run.answer['seconds'][phase]:.2f}" for phase in phases),
            f"{run.seconds:.2f}",
            f"{run.cpu_seconds:.2f}",
            run.memory >> 20,
        )
        for name, run in runs.items()
    ]
    return table(headings, lines)


def large_scan(side: int) -> Findings:
    """Each run is taken once."""

    def solve(n: int, *rank_counts: int) -> list[Run]:
        materials = labelled_materials(porous_scan(3 * [n]), SCAN_MODULI)
        return [run_kerf_on(f"{n}^3", materials, CellSettings(ranks=r)) for r in rank_counts]

    (small,), (alone, shared) = solve(side // 2, 1), solve(side, 1, CORES)
    name, n_voxels = f"scan of {side}^3 voxels", side**3
    # The load cases take about equally many iterations. Their forces and means count as solving.
    share_of_solve = alone.answer["seconds"]["solve"] / alone.seconds
    per_iteration = share_of_solve * alone.cpu_seconds / N_LOADS / alone.answer["iterations"]
    growth = alone.cpu_seconds / small.cpu_seconds / 8
    rows = [
        at_most(f"{name}: iterations a load case", shared.answer["iterations"], 30),
        at_most(f"{name}: bytes a voxel on {CORES} ranks", shared.memory / n_voxels, 150),
        at_most(f"{name}: seconds on {CORES} ranks", shared.seconds, 300),
        at_least(f"{name}: times faster on {CORES} ranks", alone.seconds / shared.seconds, 1.7),
        at_most(f"{name}: CPU time a voxel, against {side // 2}^3", growth, 1.2),
        at_most(f"{name}: CPU ns a voxel and iteration", 1e9 * per_iteration / n_voxels, 50),
    ]
    runs = {f"{side // 2}^3, 1 rank": small, f"{side}^3, 1 rank": alone}
    return Findings(rows, _table(runs | {f"{side}^3, {CORES} ranks": shared}))


def grains(side: int) -> Findings:
    """Copper, against the same voxels as two isotropic phases whose moduli differ as much."""
    labels, orientations = polycrystal(3 * [side], 1000)
    (SCRATCH / "grains.csv").write_text(orientations)
    copper = {"Stiffness tensor": "168; 121; 75", "Orientations file": "grains.csv"}
    materials = {"copper": {**image_entries(labels), "Image labels": "all", **copper}}
    many = run_kerf_on("1,000 grains", materials, CellSettings())
    two = run_kerf_on("two phases", labelled_materials(labels % 2, (1, 3)), CellSettings())
    name = f"1,000 cubic grains in {side}^3 voxels, against two phases"
    rows = [
        at_most(f"{name}: CPU time", many.cpu_seconds / two.cpu_seconds, 2),
        at_most(f"{name}: memory", many.memory / two.memory, 2),
    ]
    return Findings(rows, _table({"1,000 grains": many, "two phases": two}))
