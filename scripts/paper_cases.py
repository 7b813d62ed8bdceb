"""Reads the cases of prm/papers/PLUGIN/values.csv, runs them and checks them.

A row of that file has these columns:

    table        Where the paper has the value: a table's number, or "Figure 3".
    case         CASE.prm beside the file. Its first line, a comment, is the case's title.
    cells        "16" or "8x16" for Mesh/Cells, or "cycle 2" of a mesh file. Each of a case's
                 meshes halves the cells of the one before.
    quantity     A key of `errors` in results.json.
    published    With the digits that the paper prints; empty if it has only a plot.
    independent  From an implementation that shares no code with kerf.
    verdict      One of VERDICTS.
    divisor      Optional: what the paper divides the error by.
"""

import csv
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

from harness import ROOT, Kerf

PAPERS = ROOT / "prm" / "papers"

# A paper leaves details open, such as its quadrature, so it gets more room than the independent
# implementation does.
OF_PUBLISHED = 0.05
OF_INDEPENDENT = 0.02
OF_ORDER = 0.15  # An order from just two meshes scatters.
VERDICTS = {
    "agrees": f"within {OF_PUBLISHED:.0%} of the paper or {OF_INDEPENDENT:.0%} of the independent "
    "value",
    "digits": "equal to the paper in every digit that it prints",
    "misprint": f"within {OF_INDEPENDENT:.0%} of the independent value",
    "rate-only": f"of an order at most {OF_ORDER} below the paper's or the independent one",
}


@dataclass(frozen=True)
class Row:
    table: str
    cells: str
    quantity: str
    published: str
    independent: str
    verdict: str
    divisor: float = 1
    computed: float = math.nan

    def is_near(self, value: str, share: float) -> bool:
        return bool(value) and abs(self.computed / float(value) - 1) <= share


@dataclass(frozen=True)
class Case:
    prm: Path
    rows: Sequence[Row]

    @property
    def name(self) -> str:
        return f"{self.prm.parent.name}/{self.prm.stem}"

    @property
    def title(self) -> str:
        return self.prm.read_text().partition("\n")[0].removeprefix("# ")

    @property
    def meshes(self) -> list[str]:
        return sorted({row.cells for row in self.rows}, key=_fineness)

    def coarser(self, n_meshes: int) -> "Case":
        kept = self.meshes[:n_meshes]
        return replace(self, rows=[row for row in self.rows if row.cells in kept])

    def solved(self, kerf: Kerf, ranks: int = 1) -> "Case":
        """With the computed values, from one run whose cycles are the meshes."""
        first = self.meshes[0]
        is_box = not first.startswith("cycle")
        start = _fineness(first) if is_box else 1
        cycles = {mesh: round(math.log2(_fineness(mesh) / start)) for mesh in self.meshes}
        if any(start * 2**cycle != _fineness(mesh) for mesh, cycle in cycles.items()):
            raise ValueError(f"{self.name}: the meshes {self.meshes} do not come by halving.")
        overrides: dict[str, object] = {"Refinement/Cycles": max(cycles.values()) + 1}
        if is_box:
            overrides["Mesh/Cells"] = first.replace("x", ", ")
        runs = kerf(self.prm, overrides, ranks, timeout=3600).runs
        rows = [
            replace(row, computed=runs[cycles[row.cells]]["errors"][row.quantity] / row.divisor)
            for row in self.rows
        ]
        return replace(self, rows=rows)

    def holds(self, row: Row) -> bool:
        if row.verdict == "digits":
            printed = Decimal(row.published)
            return Decimal(row.computed).quantize(printed) == printed
        if row.verdict == "rate-only":
            return self._has_order(row)
        is_like_paper = row.verdict == "agrees" and row.is_near(row.published, OF_PUBLISHED)
        return is_like_paper or row.is_near(row.independent, OF_INDEPENDENT)

    def failures(self) -> list[str]:
        return [
            f"{self.name}, mesh {row.cells}: {row.quantity} = {row.computed:.5e} is not "
            f"{VERDICTS[row.verdict]} (published {row.published or 'none'}, "
            f"independent {row.independent or 'none'})."
            for row in self.rows
            if not self.holds(row)
        ]

    def _has_order(self, row: Row) -> bool:
        """On the step from the mesh before, or for the first mesh on the step to the next."""
        series = sorted(
            (other for other in self.rows if other.quantity == row.quantity),
            key=lambda other: _fineness(other.cells),
        )
        step = max(series.index(row), 1)
        coarse, fine = series[step - 1], series[step]
        known = [(coarse.independent, fine.independent)]
        if "misprint" not in (coarse.verdict, fine.verdict):
            known.append((coarse.published, fine.published))
        least = min(math.log2(float(a) / float(b)) for a, b in known if a and b)
        return math.log2(coarse.computed / fine.computed) >= least - OF_ORDER


def plugins() -> list[str]:
    return sorted(values.parent.name for values in PAPERS.glob("*/values.csv"))


def cases_of(plugin: str) -> list[Case]:
    values = PAPERS / plugin / "values.csv"
    rows: dict[str, list[Row]] = {}
    for line in csv.DictReader(values.read_text().splitlines()):
        if line["verdict"] not in VERDICTS:
            raise ValueError(f"{values}: {line['verdict']!r} is none of {list(VERDICTS)}.")
        case, divisor = line.pop("case"), float(line.pop("divisor", None) or 1)
        rows.setdefault(case, []).append(Row(**line, divisor=divisor, computed=math.nan))
    return [Case(values.with_name(f"{case}.prm"), rows[case]) for case in rows]


def _fineness(cells: str) -> int:
    if cells.startswith("cycle"):
        return 1 << int(cells.removeprefix("cycle"))
    return int(cells.partition("x")[0])
