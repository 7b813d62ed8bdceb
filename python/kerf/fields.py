"""Reads the fields that kerf writes for ParaView."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from .errors import KerfError

Array = Any

# Of the files that one rank writes, and of those that several do.
SUFFIXES = ((".vtu", ".vti"), (".pvtu", ".pvti"))

# VTK's cell types, under meshio's names, and how each divides into simplices.
CELL_NAMES = {3: "line", 5: "triangle", 9: "quad", 10: "tetra", 12: "hexahedron"}
SIMPLICES = {
    "line": [[0, 1]],
    "triangle": [[0, 1, 2]],
    "quad": [[0, 1, 2], [0, 2, 3]],
    "tetra": [[0, 1, 2, 3]],
    "hexahedron": [[0, 6, a, b] for a, b in [(1, 2), (2, 3), (3, 7), (7, 4), (4, 5), (5, 1)]],
}


@dataclass(frozen=True, repr=False, eq=False)
class Fields(Mapping[str, Array]):
    """By name, arrays with one row for each of the `points`. A scalar's has one dimension."""

    points: Array
    cells: dict[str, Array]
    """By the kind of cell, the indices of each one's points."""
    arrays: dict[str, Array]
    materials: list[str]
    """The names that the field "material" counts."""
    cell_arrays: dict[str, Array] = field(default_factory=dict)
    """Of a grid: the fields with one row for each cell, x running fastest. They are indexed too."""

    def __getitem__(self, name: str) -> Array:
        if name not in self.arrays | self.cell_arrays:
            raise KeyError(f"There is no field {name}. Choose from {', '.join(self)}.")
        return (self.arrays | self.cell_arrays)[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.arrays | self.cell_arrays)

    def __len__(self) -> int:
        return len(self.arrays | self.cell_arrays)

    def __repr__(self) -> str:
        return f"<kerf.Fields at {len(self.points)} points: {', '.join(self)}>"

    def simplices(self, name: str) -> Array:
        """For each simplex and corner: x, y, z and the field, or its magnitude."""
        values = self[name]
        sizes = values if values.ndim == 1 else np.linalg.norm(values, axis=1)
        if name in self.cell_arrays:
            ((kind, cells),) = self.cells.items()
            own = np.broadcast_to(sizes[:, None, None], (*cells.shape, 1))
            corners = np.concatenate([self.points[cells], own], axis=2)
            return np.concatenate([corners[:, s] for s in SIMPLICES[kind]])
        rows = np.column_stack([self.points, sizes])
        parts = [rows[cells[:, s]] for kind, cells in self.cells.items() for s in SIMPLICES[kind]]
        return np.concatenate(parts) if parts else np.empty((0, 2, 4))


class Piece:
    """One rank's file."""

    def __init__(self, path: Path) -> None:
        contents = path.read_bytes()
        end = contents.find(b"<AppendedData")
        if end < 0:
            raise KerfError(f"{path} is not a file of fields that kerf has written.")
        self.xml = ElementTree.fromstring(contents[:end] + b"</VTKFile>")
        self.data = memoryview(contents)[contents.index(b"_", end) + 1 :]

    def arrays(self, where: str) -> dict[str, Array]:
        return {
            entry.get("Name", ""): self._values(entry.attrib)
            for entry in self.xml.iterfind(f".//{where}/DataArray")
        }

    def points(self) -> Array:
        if (grid := self.xml.find("ImageData")) is None:
            return self.arrays("Points")[""]
        origin, spacing = (
            np.array(grid.attrib[key].split(), float) for key in ("Origin", "Spacing")
        )
        first, sizes = self._extent(grid)
        return origin + spacing * (first + np.indices(sizes[::-1]).reshape(3, -1).T[:, ::-1])

    @staticmethod
    def _extent(grid: ElementTree.Element) -> tuple[Array, Array]:
        """The first point's indices, and the number of points along each axis."""
        first, last = np.array(grid.attrib["WholeExtent"].split(), int).reshape(3, 2).T
        return first, last - first + 1

    def cells(self) -> dict[str, Array]:
        if (grid := self.xml.find("ImageData")) is not None:
            nx, ny, nz = self._extent(grid)[1]
            firsts = np.arange(nx * ny * nz).reshape(nz, ny, nx)[: max(nz - 1, 1), :-1, :-1]
            square = firsts.reshape(-1, 1) + np.array([0, 1, nx + 1, nx])
            return (
                {"hexahedron": np.hstack([square, square + nx * ny])}
                if nz > 1
                else {"quad": square}
            )
        arrays = self.arrays("Cells")
        ends, types = arrays["offsets"].astype(int), arrays["types"]
        cells = {}
        for kind in np.unique(types):
            name = CELL_NAMES[kind]
            places = ends[types == kind, None] + np.arange(-1 - np.max(SIMPLICES[name]), 0)
            cells[name] = arrays["connectivity"][places].astype(int)
        return cells

    def materials(self) -> list[str]:
        return [entry.attrib["Name"] for entry in self.xml.iterfind(".//FieldData/DataArray")]

    def _values(self, entry: Mapping[str, str]) -> Array:
        start = int(entry["offset"]) + 8
        size = int.from_bytes(self.data[start - 8 : start], "little")
        values = np.frombuffer(self.data[start : start + size], entry["type"].lower())
        width = int(entry.get("NumberOfComponents", 1))
        return values.reshape(-1, width) if width > 1 else values


def read_fields(file: str | os.PathLike[str]) -> Fields:
    """Reads a .vtu or .vti file, or a .pvtu or .pvti file with all its pieces."""
    path = Path(file)
    paths = [path]
    if path.suffix in SUFFIXES[1]:
        paths = [path.parent / e.attrib["Source"] for e in ElementTree.parse(path).iter("Piece")]
    pieces = [Piece(each) for each in paths]

    points = [piece.points() for piece in pieces]
    cells: dict[str, list[Array]] = {}
    for piece, first in zip(pieces, np.cumsum([0, *map(len, points[:-1])]), strict=True):
        for kind, corners in piece.cells().items():
            cells.setdefault(kind, []).append(corners + first)

    def joined(where: str) -> dict[str, Array]:
        arrays = [piece.arrays(where) for piece in pieces]
        return {name: np.concatenate([each[name] for each in arrays]) for name in arrays[0]}

    return Fields(
        np.concatenate(points),
        {kind: np.concatenate(parts) for kind, parts in cells.items()},
        joined("PointData"),
        pieces[0].materials(),
        joined("CellData"),
    )
