"""What a run has written."""

import html
import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .errors import KerfError
from .fields import SUFFIXES, Fields, read_fields

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Run = dict[str, Any]


class Result:
    """The files in an output directory. `solve` returns one; an earlier run's can be read too."""

    def __init__(self, directory: str | os.PathLike[str]) -> None:
        self.directory = Path(directory).absolute()
        self.results: dict[str, Any] = json.loads((self.directory / "results.json").read_bytes())
        """All of results.json, as it is."""
        self.runs: list[Run] = [_with_arrays(run) for run in self.results["runs"]]
        """One for each method and cycle, with vectors and tensors as NumPy arrays."""
        self.warnings: list[str] = self.results["warnings"]

    @property
    def last(self) -> Run:
        return self.runs[-1]

    def fields(
        self,
        kind: str = "solution",
        *,
        method: str | None = None,
        cycle: int | None = None,
        load_case: str | None = None,
    ) -> Fields:
        """Those of the "solution" or the "interface", by default in the last run."""
        return read_fields(self._file(kind, method, cycle, load_case))

    def plot(
        self,
        field: str | None = None,
        *,
        method: str | None = None,
        cycle: int | None = None,
        load_case: str | None = None,
        **options: Any,
    ) -> "Figure":
        """Draws a field of the solution with Matplotlib. `options` are those of plotting.draw."""
        from .plotting import draw

        load_case = load_case or next(iter(self._run(method, cycle).get("load_cases", [])), None)
        return draw(self._file("solution", method, cycle, load_case), field, **options)

    def __repr__(self) -> str:
        return f"kerf.Result({str(self.directory)!r})"

    def _repr_html_(self) -> str:
        """The report, in a frame that keeps its style from the notebook."""
        page = html.escape((self.directory / "report.html").read_text("utf-8", "replace"))
        style = "width: 100%; height: 36rem; border: none"
        return f'<iframe sandbox title="kerf report" style="{style}" srcdoc="{page}"></iframe>'

    def _run(self, method: str | None, cycle: int | None) -> Run:
        for run in reversed(self.runs):
            if method in (None, run["method"]) and cycle in (None, run["cycle"]):
                return run
        runs = ", ".join(f"{run['method']} {run['cycle']}" for run in self.runs)
        raise KerfError(f"There is no such run. The methods and cycles are: {runs}.")

    def _file(self, kind: str, method: str | None, cycle: int | None, case: str | None) -> Path:
        if kind not in ("solution", "interface"):
            raise KerfError(f'The kind of fields is "solution" or "interface", not {kind!r}.')
        run = self._run(method, cycle)
        cases = list(run.get("load_cases", []))
        if case not in (cases or [None]):
            raise KerfError(
                f"Choose a load_case of {', '.join(cases)}." if cases else "There is no load_case."
            )
        stem = f"{kind}-{run['method']}-{run['cycle']}" + (f"-{case}" if case else "")
        # A run on another number of ranks may have left its files too.
        for suffix in SUFFIXES[self.results["ranks"] > 1]:
            if (path := self.directory / (stem + suffix)).exists():
                return path
        raise KerfError(
            f"There is no file {stem} in {self.directory}. Output/Fields is false, or there was "
            "nothing to draw."
        )


def _with_arrays(node: Any) -> Any:
    if isinstance(node, dict):
        return {key: _with_arrays(child) for key, child in node.items()}
    if not isinstance(node, list):
        return node
    items = [_with_arrays(child) for child in node]
    shapes = {np.shape(x) if isinstance(x, int | float | np.ndarray) else None for x in items}
    return np.array(items) if len(shapes) == 1 and None not in shapes else items
