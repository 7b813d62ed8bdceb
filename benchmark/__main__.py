"""Times kerf, alone and beside ngsxfem, GetFEM and FANS, and prints which targets hold."""

import argparse
import os
import re
import sys
from collections.abc import Callable
from datetime import date
from pathlib import Path

from . import against_release, cell_races, races, voxel_costs
from .costs import Costs
from .results import Findings, draw, report
from .runs import BUILD, DIRECTORY, FANS, PYTHON_OF, SCRATCH, RunError, output_of

RACES = {"sphere": races.sphere, "discs": races.discs, "disc": races.disc}
COSTS: dict[str, Callable[[Costs], Findings]] = {
    "operator": Costs.operator,
    "phases": Costs.phases,
    "interface": Costs.interface,
    "scaling": Costs.scaling,
    "ranks": Costs.ranks,
    "simplices": Costs.simplices,
    "large-scan": lambda costs: voxel_costs.large_scan(2 * (128 * costs.cells // 48)),
    "grains": lambda costs: voxel_costs.grains(2 * costs.cells),
}
PARTS = [*RACES, *cell_races.RACES, *against_release.PARTS, *COSTS]


def read_command_line() -> argparse.Namespace:
    parser = argparse.ArgumentParser("scripts/benchmark", description=__doc__, allow_abbrev=False)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)} (all)")
    parser.add_argument(
        "--repeats", type=int, default=3, help="runs of which to take the median (3)"
    )
    parser.add_argument("--cells", type=int, default=48, help="scales the parts without peers (48)")
    parser.add_argument(
        "--redraw", action="store_true", help="run nothing; report the kept results"
    )
    parser.add_argument("--needs", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    for part in options.parts:
        if part not in PARTS:
            parser.error(f'There is no part "{part}". Choose from {", ".join(PARTS)}.')
    if options.repeats < 1 or options.cells < 8:
        parser.error("--repeats must be at least 1, and --cells at least 8.")
    options.parts = [part for part in PARTS if part in (options.parts or PARTS)]
    return options


def needs(parts: list[str]) -> list[str]:
    """What scripts/benchmark must first build or install."""
    peers = ["peers"] if RACES.keys() & parts else []
    peers += ["fans"] if cell_races.RACES.keys() & parts else []
    peers += ["release"] if against_release.PARTS.keys() & parts else []
    return ["kerf", *peers, *(["operator"] if "operator" in parts else [])]


def conditions(part: str, repeats: int) -> list[str]:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    cores = len(os.sched_getaffinity(0))
    commands: list[list[str | Path]] = [[BUILD / "kerf", "--version"], ["c++", "--version"]]
    commands.append(["mpirun", "--version"])
    lines = [
        f"{processor[1] if processor else os.uname().machine}, {cores} cores, {memory:.0f} GiB",
        f"{date.today()}, median of {repeats}",
        *(output_of(command).splitlines()[0] for command in commands),
    ]
    packages = ["libdeal.ii-dev", "libtrilinos-epetra-dev"]
    if part in RACES:
        packages.append("python3-getfem")
        installed = output_of([PYTHON_OF["ngsxfem"], "-m", "pip", "freeze"])
        lines.append(
            ", ".join(map(" ".join, re.findall(r"(?m)^(xfem|ngsolve|mkl)==(.*)", installed)))
        )
    if part in cell_races.RACES:
        lines += [path.stem for path in FANS.parent.parent.glob("conda-meta/fans-*.json")]
    versions = output_of(
        ["dpkg-query", "--show", "--showformat=${Package} ${Version}\n", *packages]
    )
    return lines + versions.splitlines()


def run(part: str, options: argparse.Namespace) -> bool:
    """Returns whether the part ran to its end. If not, an earlier result must not stand in."""
    path = DIRECTORY / f"{part}.json"
    try:
        noted = conditions(part, options.repeats)
        if part in RACES:
            findings = RACES[part](options.repeats)
        elif part in cell_races.RACES:
            findings = cell_races.RACES[part](options.repeats)
        elif part in against_release.PARTS:
            findings = against_release.PARTS[part](options.repeats)
        else:
            findings = COSTS[part](Costs(options.repeats, options.cells))
    except RunError as error:
        print(f"The part {part} failed. {error}", file=sys.stderr)
        path.unlink(missing_ok=True)
        return False
    findings.conditions = noted
    findings.save(path)
    return True


def main() -> int:
    options = read_command_line()
    if options.needs:
        print(*([] if options.redraw else needs(options.parts)))
        return 0
    SCRATCH.mkdir(parents=True, exist_ok=True)
    failed = [] if options.redraw else [part for part in options.parts if not run(part, options)]

    paths = {part: DIRECTORY / f"{part}.json" for part in PARTS}
    kept = {part: Findings.load(path) for part, path in paths.items() if path.exists()}
    chosen = {part: findings for part, findings in kept.items() if part in options.parts}
    if not chosen:
        print("There are no results to report.", file=sys.stderr)
        return 1
    print(report(chosen))
    (DIRECTORY / "report.md").write_text(report(kept))
    if plots := {part: findings.plot for part, findings in kept.items() if findings.plot}:
        draw(plots, DIRECTORY / "error-against-time.png")
    print(f"The results of all parts are in {DIRECTORY}.")
    if failed:
        print(f"Failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
