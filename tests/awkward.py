"""Seeded geometries that are thin, touching, noisy or finer than the mesh, in the unit box."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sample_data import Array, write_image


@dataclass
class Geometry:
    seed: int
    kind: str
    dim: int
    degree: int
    cells: int
    entry: str  # Of the material that it is the region of.


class Maker:
    """Each method makes a region of one kind, as an entry of a parameter file."""

    def __init__(self, rng: np.random.Generator, dim: int, cells: int, folder: Path) -> None:
        self.rng = rng
        self.dim = dim
        self.h = 1 / cells
        self.folder = folder

    def film(self) -> str:
        half = self.h * 10 ** self.rng.uniform(-5, 0) / 2
        middle = self._point()
        radius = self.rng.uniform(0.15, 0.35)
        band = f"abs(sin(pi*({self._wave(2)} + {self._place()})))/pi - {half}"
        ring = f"abs({self._distance(middle)} - {radius}) - {half}"
        ending = f"max({band}, {self._distance(middle)} - {radius})"
        wavy = f"abs(y - {middle[1]} - 0.1*sin(2*pi*(x + {self._place()}))) - {half}"
        rooted = f"min({ending}, {self._distance(middle)} - {radius / 2})"
        return f"Level set = {self.rng.choice([band, ring, ending, wavy, rooted])}"

    def cusp(self) -> str:
        gap = self.rng.choice([0, 1, -1]) * self.h * 10 ** self.rng.uniform(-8, -1)
        contact, way = self._point(), self._direction()
        radii = self.rng.uniform(0.08, 0.2, 2)
        balls = [(contact - radii[0] * way, radii[0]), (contact + (radii[1] + gap) * way, radii[1])]
        if self.rng.random() < 0.5:
            terms = [f"{self._distance(middle)} - {radius}" for middle, radius in balls]
            return f"Level set = min({', '.join(terms)})"
        rows = [",".join(map(str, [*middle, radius])) for middle, radius in balls]
        header = ",".join([*"xyz"[: self.dim], "r"])
        return f"Shapes file = {self._write('balls.csv', header, *rows)}"

    def checkerboard(self) -> str:
        axes = [f"{name} + {self.rng.choice([0, 0, 1])}*{other}" for name, other in ("xy", "yz")]
        waves = [axes[0], "y" if self.dim == 2 else axes[1], "z"][: self.dim]
        product = "*".join(f"sin(2*pi*({wave} + {self._place()}))" for wave in waves)
        return f"Level set = {product} + {self.rng.choice([0, 0, 1e-6, 1e-3])}"

    def waves(self) -> str:
        return self._field(2 if self.dim == 3 else 3, 4)

    def noise(self) -> str:
        return self._field(round(0.7 / self.h), 8)

    def image(self) -> str:
        n = int(self.rng.choice([1, 2, 3, 4] if self.dim == 3 else [1, 2, 3, 5, 8]) / self.h)
        field = self.rng.standard_normal([n] * self.dim)
        for _ in range(self.rng.integers(0, 6)):
            field = sum(np.roll(field, s, axis) for axis in range(self.dim) for s in (-1, 0, 1))
        field = (field - field.min()) / np.ptp(field)
        style = self.rng.integers(3)
        if style == 0:
            field = 1.0 * (field > np.quantile(field, self.rng.uniform(0.2, 0.8)))
        elif style == 1:  # Blocks, whose faces lie on mesh planes now and then.
            field = np.zeros_like(field)
            for _ in range(3):
                starts = self.rng.integers(0, n - 2, self.dim)
                field[tuple(slice(s, s + self.rng.integers(2, n // 2 + 1)) for s in starts)] = 1
        write_image(self.folder / "image.tif", (255 * field).astype(np.uint8).reshape(-1, n, n))
        return f"Image file = {self.folder / 'image.tif'}"

    def stl(self) -> str:
        """A prism: a block, a plate, a wedge, a star or a faceted rod."""
        n = int(self.rng.choice([3, 4, 4, 10, 24]))
        angles = 2 * np.pi * (np.arange(n) + 0.5) / n
        radii = np.where((np.arange(n) % 2 == 1) & (n == 10), 0.5, 1.0)
        sizes = self.rng.uniform(0.12, 0.28, 3)
        if self.rng.random() < 0.4:
            sizes[self.rng.integers(3)] = self.h * 10 ** self.rng.uniform(-3, -0.5)
        turn = np.linalg.qr(self.rng.standard_normal((3, 3)))[0]
        if self.rng.random() < 0.3:
            turn, sizes = np.eye(3), np.maximum(np.round(sizes / self.h), 1) * self.h
        rim = np.stack([radii * np.cos(angles), radii * np.sin(angles), 0 * angles], axis=1)
        axis = np.array([0, 0, 1.0])
        facets = []
        for a, b in itertools.pairwise([*rim, rim[0]]):
            facets += [(-axis, b - axis, a - axis), (axis, a + axis, b + axis)]
            facets += [(a - axis, b - axis, b + axis), (a - axis, b + axis, a + axis)]
        middle = self._point()
        lines = ["solid part"]
        for facet in facets:
            corners = [middle + np.linalg.det(turn) * turn @ (sizes * corner) for corner in facet]
            vertices = [f"vertex {x!r} {y!r} {z!r}" for x, y, z in np.array(corners).tolist()]
            lines += ["facet normal 0 0 0", "outer loop", *vertices, "endloop", "endfacet"]
        return f"Surface file = {self._write('part.stl', *lines, 'endsolid part')}"

    def _field(self, highest: int, n_terms: int) -> str:
        terms = [
            f"{self.rng.uniform(0.5, 1):.3f}*sin(2*pi*({self._wave(highest)} + {self._place()}))"
            for _ in range(n_terms)
        ]
        return f"Level set = {' + '.join(terms)} + {self.rng.uniform(-0.5, 0.5):.3f}"

    def _wave(self, highest: int) -> str:
        numbers = np.zeros(self.dim, int)
        while not numbers.any():
            numbers = self.rng.integers(-highest, highest + 1, self.dim)
        return " + ".join(f"({n})*{name}" for n, name in zip(numbers, "xyz", strict=False))

    def _place(self, low: float = 0, high: float = 1) -> float:
        """On a mesh plane, beside one or anywhere."""
        anywhere = self.rng.uniform(low, high)
        plane = round(anywhere / self.h) * self.h
        return float(self.rng.choice([anywhere, anywhere, plane, plane + 1e-7]))

    def _point(self) -> Array:
        return np.array([self._place(0.42, 0.58) for _ in range(self.dim)])

    def _direction(self) -> Array:
        way = self.rng.standard_normal(self.dim) if self.rng.random() < 0.6 else np.eye(self.dim)[0]
        return np.array(way / np.linalg.norm(way))

    def _distance(self, middle: Array) -> str:
        squares = [f"({name} - {place})^2" for name, place in zip("xyz", middle, strict=False)]
        return f"sqrt({' + '.join(squares)})"

    def _write(self, name: str, *lines: str) -> Path:
        (self.folder / name).write_text("\n".join(lines) + "\n")
        return self.folder / name


KINDS: list[Callable[[Maker], str]] = [
    Maker.film,
    Maker.cusp,
    Maker.checkerboard,
    Maker.waves,
    Maker.noise,
    Maker.image,
]


def awkward_geometry(seed: int, folder: Path) -> Geometry:
    """Every fifth is in 3D. Its files go to `folder`."""
    rng = np.random.default_rng(seed)
    dim = 3 if seed % 5 == 0 else 2
    kinds = [*KINDS, Maker.stl] if dim == 3 else KINDS
    make = kinds[seed // 5 % len(kinds) if dim == 3 else seed % len(kinds)]
    degree = int(rng.integers(1, 4))
    cells = int(rng.integers(6, 21) if dim == 2 else rng.integers(4, [9, 7, 5][degree - 1]))
    return Geometry(seed, make.__name__, dim, degree, cells, make(Maker(rng, dim, cells, folder)))
