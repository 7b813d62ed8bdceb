"""Tries ghost-penalty on awkward geometries, against what holds for any geometry.

Usage: sweep.py [FIRST_SEED [END_SEED]]
"""

import os
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from awkward import Geometry, awkward_geometry
from harness import Kerf, Result

UNIFORMITY = 1e-5
TOLERANCE = 0.05
MOST_UNKNOWNS = {2: 15000, 3: 12000}
STRAINED = {2: "x + 0.3*y; 0.2*x - 0.5*y", 3: "x + 0.3*y; 0.2*x - 0.5*y + 0.4*z; 0.7*z - 0.1*x"}


@dataclass
class Outcome:
    geometry: Geometry
    faults: list[str] = field(default_factory=list)
    unevenness: float = 0
    iterations: int = 0
    is_met: bool | None = None  # Whether the adaptive runs, if any, met their tolerance.
    error_over_tolerance: float = 0


class Trial:
    def __init__(self, kerf: Kerf, seed: int) -> None:
        self.kerf = kerf
        self.geometry = awkward_geometry(seed, kerf.scratch)
        self.rng = np.random.default_rng([seed, 1])
        self.outcome = Outcome(self.geometry)

    def run(self) -> Outcome:
        checks = [self.equal_materials, self.contrast]
        seed, is_plane = self.geometry.seed, self.geometry.dim == 2
        # In the plane, odd and even seeds are of different kinds.
        if seed % 4 == 1:
            checks.append(self.keller if seed % 40 in (1, 9, 17, 33) else self.hill)
        elif seed % 8 == 2 and is_plane:
            checks.append(self.keller if seed % 16 == 2 else self.hill)
        for check in checks:
            try:
                check()
            except AssertionError as error:
                self.outcome.faults.append(f"{check.__name__}: {str(error)[-400:]}")
        return self.outcome

    def equal_materials(self) -> None:
        """A uniform stress is in balance only if every piece is closed."""
        law = f"Young modulus = 1\nPoisson ratio = 0.25\nExact solution = {self._strained()}"
        run = self._solve(law, law, self._held()).last
        exact = self._exact_von_mises()
        peaks = [each.get("max_von_mises", exact) for each in run["materials"].values()]
        errors = [run["relative_errors"]["energy"], *(abs(peak / exact - 1) for peak in peaks)]
        self.outcome.unevenness = max(errors)
        assert max(errors) < UNIFORMITY, f"the stress is uneven by {max(errors):.1e}"

    def contrast(self) -> None:
        """Conjugate gradients stop at the first sign of an indefinite matrix."""
        physics, law = [
            ("diffusion", "Conductivity = {}"),
            ("elasticity", "Young modulus = {}\nPoisson ratio = 0.3"),
        ][self.rng.integers(2)]
        value = "x + 0.3*y" if physics == "diffusion" else self._strained()
        held = f"{'Value' if physics == 'diffusion' else 'Displacement'} = {value}"
        contrast = self.rng.choice([1e-6, 1e-3, 1e3, 1e6, 0])
        result = self._solve(
            law.format(contrast) if contrast else "Void = true",
            law.format(1),
            f"set Physics = {physics}\n{_section('Boundary all', held)}"
            + _section("Solver", "Type = iterative"),
        )
        self.outcome.iterations = result.last["iterations"]

    def keller(self) -> None:
        """In the plane, exchanging two conductivities turns the tensor and inverts it."""
        contrast = self.rng.choice([10, 1e2, 1e4, 1e6])
        laws = [f"Conductivity = {contrast}", "Conductivity = 1"]
        runs = [self._adapt(a, b, "set Physics = diffusion\n") for a, b in (laws, laws[::-1])]
        first, second = (np.array(run.last["effective_tensor"]) for run in runs)
        turn = np.array([[0, 1], [-1, 0]])
        ratios = np.linalg.eigvals(first @ turn @ second @ turn.T).real / contrast
        self._judge(runs, float(np.abs(ratios - 1).max()))

    def hill(self) -> None:
        """With one shear modulus the cell is isotropic, and 1 / (lambda + 2 mu) is averaged."""
        lambdas = {"a": self.rng.choice([-0.5, 5, 30]), "b": 1}
        laws = [f"Mu = 1\nLambda = {each}" for each in lambdas.values()]
        run = self._adapt(laws[0], laws[1], "")
        volumes = {name: each["volume"] for name, each in run.last["materials"].items()}
        exact = 1 / sum(volumes[name] / (each + 2) for name, each in lambdas.items())
        diagonal = np.diag(run.last["effective_tensor"])[: self.geometry.dim]
        self._judge([run], float(np.abs(diagonal / exact - 1).max()))

    def _judge(self, runs: list[Result], error: float) -> None:
        self.outcome.is_met = all(run.last["tolerance_met"] for run in runs)
        if self.outcome.is_met:
            self.outcome.error_over_tolerance = error / TOLERANCE
            assert error < 3 * TOLERANCE, f"a tolerance of {TOLERANCE} is met, {error:.2g} off"

    def _adapt(self, inside: str, outside: str, top: str) -> Result:
        limit = f"Maximum unknowns = {MOST_UNKNOWNS[self.geometry.dim]}"
        entries = f"Strategy = adaptive\nTolerance = {TOLERANCE}\n{limit}"
        return self._solve(
            inside,
            outside,
            f"{top}set Analysis = homogenization\n{_section('Refinement', entries)}",
        )

    def _strained(self) -> str:
        return STRAINED[self.geometry.dim]

    def _held(self) -> str:
        return _section("Boundary all", "Displacement = exact")

    def _exact_von_mises(self) -> float:
        gradient = np.array([[1, 0.3, 0], [0.2, -0.5, 0.4], [-0.1, 0, 0.7]])
        gradient[self.geometry.dim :] = gradient[:, self.geometry.dim :] = 0
        strain = (gradient + gradient.T) / 2
        mu = 0.4
        return float(2 * mu * 1.5**0.5 * np.linalg.norm(strain - np.trace(strain) / 3 * np.eye(3)))

    def _solve(self, inside: str, outside: str, rest: str) -> Result:
        shape = self.geometry
        return self.kerf(
            f"set Dimension = {shape.dim}\n{rest}"
            + _section("Mesh", f"Cells = {shape.cells}")
            + _section("Method ghost-penalty", f"Degree = {shape.degree}")
            + _section("Material a", f"{shape.entry}\n{inside}")
            + _section("Material b", outside)
            + _section("Output", "Fields = false")
        )


def _section(name: str, entries: str) -> str:
    body = "".join(f"  set {entry}\n" for entry in entries.splitlines())
    return f"subsection {name}\n{body}end\n"


def summary(outcomes: list[Outcome]) -> str:
    groups = defaultdict(list)
    for each in outcomes:
        groups[f"{each.geometry.kind} {each.geometry.dim}D"].append(each)
    lines = [
        "| Kind | Geometries | With faults | Most uneven | Iterations: median, most "
        "| Tolerance met | Most error over tolerance |",
        "|---|---|---|---|---|---|---|",
    ]
    for name, group in [*sorted(groups.items()), ("all", outcomes)]:
        iterations = [each.iterations for each in group]
        adapted = [each.is_met for each in group if each.is_met is not None]
        lines.append(
            f"| {name} | {len(group)} | {sum(bool(each.faults) for each in group)} "
            f"| {max(each.unevenness for each in group):.0e} "
            f"| {np.median(iterations):.0f}, {max(iterations)} | {sum(adapted)} of {len(adapted)} "
            f"| {max(each.error_over_tolerance for each in group):.2f} |"
        )
    return "\n".join(lines)


def try_seed(seed: int) -> Outcome:
    with tempfile.TemporaryDirectory() as scratch:
        outcome = Trial(Kerf(Path(scratch)), seed).run()
    for fault in outcome.faults:
        print(f"{outcome.geometry}\n  {fault}", flush=True)
    return outcome


def main(first: str = "0", end: str = "2000") -> int:
    with ThreadPoolExecutor(int(os.environ.get("KERF_JOBS", "1"))) as pool:
        outcomes = list(pool.map(try_seed, range(int(first), int(end))))
    print(summary(outcomes))
    return 1 if any(each.faults for each in outcomes) else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
