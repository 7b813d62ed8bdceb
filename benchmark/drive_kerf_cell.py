"""Runs kerf on a periodic cell, by any method."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .cells import POISSON_RATIO, Array, Cell
from .runs import BUILD, SCRATCH, Run, measure

Entries = dict[str, object]


@dataclass(frozen=True)
class CellSettings:
    cells: int | None = None  # By default an image's voxels.
    method: str = "voxel"
    degree: int | None = None
    tolerance: float | None = None
    ranks: int = 1

    def __str__(self) -> str:
        words = [f"{self.cells} cells" if self.cells else "own voxels", f"{self.ranks} rank(s)"]
        words += [f"degree {self.degree}"] if self.degree else []
        words += [f"CG to {self.tolerance:g}"] if self.tolerance else []
        return ", ".join(words)


def _solid(young_modulus: float) -> Entries:
    if young_modulus == 0:
        return {"Void": "true"}
    return {"Young modulus": young_modulus, "Poisson ratio": POISSON_RATIO}


def materials_of(cell: Cell) -> dict[str, Entries]:
    entry, text = cell.geometry
    if entry.endswith("file"):
        (SCRATCH / "cell.csv").write_text(text)
        text = "cell.csv"
    return {"inside": {entry: text, **_solid(cell.young_modulus)}, "matrix": _solid(1)}


def image_entries(labels: Array) -> Entries:
    np.save(SCRATCH / "cell.npy", labels)
    return {"Image file": "cell.npy"}


def labelled_materials(labels: Array, young_moduli: tuple[float, ...]) -> dict[str, Entries]:
    image = image_entries(labels)
    return {
        f"label{label}": {**image, "Image labels": label, **_solid(modulus)}
        for label, modulus in enumerate(young_moduli)
    }


def run_kerf_on(
    label: str,
    materials: dict[str, Entries],
    settings: CellSettings,
    program: Path = BUILD / "kerf",
) -> Run:
    output, parameters = SCRATCH / "output", SCRATCH / "cell.prm"
    sections: dict[str, Entries] = {
        "Mesh": {"Cells": settings.cells},
        f"Method {settings.method}": {"Degree": settings.degree},
        "Solver": {"Tolerance": settings.tolerance},
        "Output": {"Fields": "false", "Directory": output},
        **{f"Material {name}": entries for name, entries in materials.items()},
    }
    lines = [
        "set Dimension = 3",
        "set Analysis = homogenization",
        f"set Method = {settings.method}",
    ]
    for name, entries in sections.items():
        given = [
            f"  set {entry} = {value}" for entry, value in entries.items() if value is not None
        ]
        lines += [f"subsection {name}", *given, "end"] if given else []
    parameters.write_text("\n".join([*lines, ""]))
    return measure(
        f"{settings.method}, {label}: {settings}",
        settings.ranks,
        [program, parameters],
        lambda _: json.loads((output / "results.json").read_text())["runs"][-1],
    )
