"""Times the three codes to the same accuracy."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from .ladders import DISCS_REFERENCE, LADDERS
from .results import Findings, Plot, Row, at_least, at_most, table
from .runs import Run, median_run, run_kerf, run_peer
from .settings import KerfSettings, PeerSettings

Settings = KerfSettings | PeerSettings

SECONDS_TO_TAKE_ONCE = 60
NOISE = 1.6  # How much two timings of one run may differ on a shared machine.


@dataclass
class Rung:
    settings: Settings
    runs: list[Run]
    error: float

    @property
    def run(self) -> Run:
        return median_run(self.runs)


@dataclass(frozen=True)
class Finish:
    """What a code needs to reach the goal. If it did not, what it spent falling short."""

    code: str
    seconds: float
    memory: int
    has_reached: bool


def observed_order(rungs: Sequence[Rung], rung: Rung) -> float | None:
    """Against the next coarser mesh of the same degree, if the ladder has one."""
    degree, size = rung.settings.degree, rung.settings.cell_size
    coarser = [r for r in rungs if r.settings.degree == degree and r.settings.cell_size > size]
    if not coarser:
        return None
    before = min(coarser, key=lambda r: r.settings.cell_size)
    return math.log(before.error / rung.error) / math.log(before.settings.cell_size / size)


def quickest(rungs: Sequence[Rung], goal: float) -> Rung | None:
    return min((r for r in rungs if r.error <= goal), key=lambda r: r.run.seconds, default=None)


def most_accurate(rungs: Sequence[Rung]) -> Rung:
    return min(rungs, key=lambda rung: rung.error)


@dataclass(frozen=True)
class Race:
    problem: str
    error_name: str
    goal: float
    error_of: Callable[[Run], float]
    order_per_degree: int

    def run(self, code: str, settings: Settings) -> Run:
        if isinstance(settings, KerfSettings):
            return run_kerf(self.problem, settings)
        return run_peer(code, self.problem, settings)

    def climb(self, code: str, repeats: int) -> tuple[list[Rung], Finish]:
        """Runs every rung once, and those that may be the quickest to the goal `repeats` times."""
        rungs = []
        for settings in LADDERS[self.problem][code]:
            run = self.run(code, settings)
            rungs.append(Rung(settings, [run], self.error_of(run)))
        if first := quickest(rungs, self.goal):
            longest = min(NOISE * first.run.seconds, SECONDS_TO_TAKE_ONCE)
            for rung in rungs:
                if rung.error <= self.goal and rung.run.seconds <= longest:
                    rung.runs += [self.run(code, rung.settings) for _ in range(repeats - 1)]
        best = quickest(rungs, self.goal)
        run = (best or most_accurate(rungs)).run
        return rungs, Finish(code, run.seconds, run.memory, best is not None)

    def line(self, code: str, rungs: Sequence[Rung], rung: Rung) -> tuple[object, ...]:
        run, order = rung.run, observed_order(rungs, rung)
        expected = self.order_per_degree * rung.settings.degree
        return (
            code,
            rung.settings,
            run.unknowns,
            f"{rung.error:.2e}",
            "" if order is None else f"{order:.1f} ({expected})",
            f"{run.seconds:.2f}",
            f"{run.cpu_seconds:.2f}",
            run.memory >> 20,
            "once" if len(rung.runs) == 1 else f"median of {len(rung.runs)}",
        )

    def shortfall(self, code: str, rungs: Sequence[Rung]) -> str:
        last = most_accurate(rungs)
        order = self.order_per_degree * last.settings.degree
        refinement = (last.error / self.goal) ** (1 / order)
        # Cut cells are the slowest-growing part of the work, so this errs in the code's favour.
        seconds = last.run.seconds * refinement ** (2 if self.problem == "sphere" else 1)
        return (
            f"{code} stops at {last.error:.1e} after {last.run.seconds:.0f} s. Extrapolated at "
            f"order {order}, with work in proportion to the cut cells: {seconds:.0f} s to the goal."
        )

    def hold(self, repeats: int, speedup: float, memory_share: float | None = None) -> Findings:
        lines, notes, finishes, points = [], [], [], {}
        for code in LADDERS[self.problem]:
            rungs, finish = self.climb(code, repeats)
            finishes.append(finish)
            lines += [self.line(code, rungs, rung) for rung in rungs]
            points[code] = [(rung.run.seconds, rung.error) for rung in rungs]
            if not finish.has_reached:
                notes.append(self.shortfall(code, rungs))
        headings = ["Code", "Settings", "Unknowns", "Error", "Order (in theory)"]
        headings += ["Wall s", "CPU s", "MiB", "Taken"]
        title = f"{self.problem}, {self.error_name} {self.goal:g}"
        return Findings(
            verdicts(title, finishes, speedup, memory_share),
            "\n\n".join([table(headings, lines), *notes]),
            Plot(self.error_name, self.goal, points),
        )


def verdicts(
    title: str, finishes: Sequence[Finish], speedup: float, memory_share: float | None
) -> list[Row]:
    """Compares the first finish, kerf's, with the quickest of the others."""
    kerf, *peers = finishes
    if not kerf.has_reached:
        return [Row(f"{title}: times faster", "goal not reached", f"at least {speedup:g}", False)]
    peer = min(peers, key=lambda finish: finish.seconds)
    against = peer.code if peer.has_reached else f"a bound: {peer.code} short of the goal"
    note = f"({kerf.seconds:.2f} s against {peer.seconds:.2f} s, {against})"
    rows = [at_least(f"{title}: times faster", peer.seconds / kerf.seconds, speedup, note)]
    if memory_share:
        note = f"({kerf.memory >> 20} MiB against {peer.memory >> 20} MiB, {against})"
        rows.append(
            at_most(f"{title}: share of memory", kerf.memory / peer.memory, memory_share, note)
        )
    return rows


def _h1_race(problem: str, goal: float) -> Race:
    return Race(
        problem, "relative H1 error", goal, lambda run: run.answer["relative_errors"]["h1"], 1
    )


def sphere(repeats: int) -> Findings:
    return _h1_race("sphere", 1e-3).hold(repeats, speedup=10, memory_share=0.25)


def disc(repeats: int) -> Findings:
    return _h1_race("disc", 1e-6).hold(repeats, speedup=1.2)


def discs(repeats: int) -> Findings:
    energy = run_kerf("discs", DISCS_REFERENCE).answer["energy"]
    race = Race(
        "discs",
        "relative energy error",
        1e-4,
        lambda run: abs(run.answer["energy"] / energy - 1),
        2,
    )
    findings = race.hold(repeats, speedup=5)
    reference = f"The converged energy is taken to be {energy:.7f}, from kerf: {DISCS_REFERENCE}."
    return replace(findings, details=f"{findings.details}\n\n{reference}")
