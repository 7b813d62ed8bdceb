"""Draws a field: all of it in 2D, a slice or a surface in 3D."""

import io
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .errors import KerfError
from .fields import Array, Fields, read_fields

try:
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.colors import Normalize
    from matplotlib.figure import Figure
except ImportError:
    raise ImportError("Plots need Matplotlib: pip install matplotlib") from None

# For a simplex of n corners, k of which are below a plane and come first: the edges that bear the
# corners of each piece of its section.
SECTIONS = {
    (3, 1): [[(0, 1), (0, 2)]],
    (3, 2): [[(0, 2), (1, 2)]],
    (4, 1): [[(0, 1), (0, 2), (0, 3)]],
    (4, 2): [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
    (4, 3): [[(0, 3), (1, 3), (2, 3)]],
}


class Picture(Figure):  # type: ignore[misc]
    """A figure that a notebook shows even if pyplot has not been imported."""

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        self.savefig(png, format="png")
        return png.getvalue()


def plane_of(text: str, points: Array) -> tuple[int, float]:
    """The axis and position that "z" or "z=0.1" stand for."""
    name, _, given = text.replace(" ", "").partition("=")
    if name not in ("x", "y", "z"):
        raise KerfError(f'The plane is {text!r}. Write "x", "y" or "z", or one such as "z=0.1".')
    axis = "xyz".index(name)
    return axis, float(given) if given else (points[:, axis].min() + points[:, axis].max()) / 2


def section(simplices: Array, axis: int, position: float) -> Array:
    """Where the simplices meet a plane, with the plane's two coordinates first."""
    n_corners = simplices.shape[1]
    order = np.argsort(simplices[:, :, axis], axis=1)
    simplices = np.take_along_axis(simplices, order[:, :, None], axis=1)
    n_below = (simplices[:, :, axis] <= position).sum(axis=1)
    pieces = [np.empty((0, n_corners - 1, 4))]
    for k in range(1, n_corners):
        for edges in SECTIONS.get((n_corners, k), []):
            low, high = (
                simplices[n_below == k][:, list(ends)] for ends in zip(*edges, strict=True)
            )
            share = (position - low[:, :, axis]) / (high - low)[:, :, axis]
            pieces.append(low + share[:, :, None] * (high - low))
    return np.concatenate(pieces)[:, :, [*(d for d in range(3) if d != axis), axis, 3]]


def layer_of(grid: Fields, axis: int, position: float) -> Fields:
    """The cells that a plane meets. As simplices, all of a large scan would not fit in memory."""
    corners = grid.cells["hexahedron"]
    lower, upper = (grid.points[corners[:, corner], axis] for corner in (0, 6))
    met = (lower <= position) & (position < upper)
    arrays = {name: values[met] for name, values in grid.cell_arrays.items()}
    return replace(grid, cells={"hexahedron": corners[met]}, cell_arrays=arrays)


def draw_surface(axes: Any, triangles: Array, norm: Normalize) -> Any:
    """Seen obliquely with z up, and painted from back to front."""
    view = np.array([[0.87, 0.5, 0], [-0.21, 0.36, 0.91], [0.45, -0.79, 0.42]])
    seen = triangles[:, :, :3] @ view.T
    order = np.argsort(seen[:, :, 2].mean(axis=1))
    values = triangles[order, :, 3].mean(axis=1)
    surface = PolyCollection(seen[order, :, :2], array=values, norm=norm, edgecolors="face")
    axes.add_collection(surface)
    axes.autoscale()
    axes.set_axis_off()
    return surface


def draw_plane(axes: Any, triangles: Array, lines: Array, norm: Normalize, names: str) -> Any:
    x, y, _, values = triangles.reshape(-1, 4).T
    corners = np.arange(len(x)).reshape(-1, 3)
    colours = axes.tripcolor(x, y, corners, values, shading="gouraud", norm=norm)
    axes.add_collection(LineCollection(lines[:, :, :2], colors="white", linewidths=0.6))
    axes.set(xlabel=names[0], ylabel=names[1], xlim=(x.min(), x.max()), ylim=(y.min(), y.max()))
    axes.ticklabel_format(scilimits=(-2, 4))
    return colours


def draw(
    file: Path,
    field: str | None = None,
    *,
    plane: str = "z",
    unit: float = 1,
    limits: Sequence[float] | None = None,
    window: Sequence[float] | None = None,
    label: str | None = None,
) -> Figure:
    """Draws von Mises's stress or the flux, unless another `field` is named; a vector by its size.

    In 3D, `plane` is "x", "y" or "z" for the middle, or one such as "z=0.1". The values are divided
    by `unit`, and the colours span `limits`. `window` is left, right, bottom and top.
    """
    fields = read_fields(file)
    field = field or next((n for n in ("von_mises", "flux") if n in fields), next(iter(fields)))
    if "hexahedron" in fields.cells and fields.cell_arrays:
        fields = layer_of(fields, *plane_of(plane, fields.points))
    shapes = fields.simplices(field)
    surfaces = file.with_name(file.name.replace("solution", "interface", 1))
    lines = read_fields(surfaces).simplices("material") if surfaces.exists() else shapes[:0, :2]
    names = "xy"
    is_surface = shapes.shape[1] == 3 and np.ptp(shapes[:, :, 2]) > 0
    if shapes.shape[1] == 4:
        axis, position = plane_of(plane, fields.points)
        shapes, names = section(shapes, axis, position), "xyz".replace("xyz"[axis], "")
        lines = section(lines, axis, position) if len(lines) else lines
    if shapes.shape[1] != 3 or len(shapes) == 0:
        raise KerfError("There is no area to draw. Choose a solution file, or another plane.")

    shapes[:, :, 3] /= unit
    norm = Normalize(*(limits or (shapes[:, :, 3].min(), shapes[:, :, 3].max())))
    figure = Picture(figsize=(6, 4.2), dpi=100, layout="compressed")
    axes = figure.subplots()
    axes.set_aspect("equal")
    colours = (
        draw_surface(axes, shapes, norm)
        if is_surface
        else draw_plane(axes, shapes, lines, norm, names)
    )
    if window:
        axes.axis(window)
    bar = axes.inset_axes([1.04, 0, 0.04, 1])
    figure.colorbar(colours, cax=bar, label=label or field)
    return figure
