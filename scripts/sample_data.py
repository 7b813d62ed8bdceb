#!/usr/bin/python3
"""Generates synthetic geometry from fixed seeds: the cookbook's files, or random balls.

scripts/sample_data.py cookbook prm/cookbook
scripts/sample_data.py balls spheres.csv --dimension 3 --count 200 --fraction 0.2
"""

import argparse
import math
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

Array = Any

TRIES_PER_BALL = 2000  # After so many, the packing is taken to have jammed.
SHAKES_PER_DISC = 1000  # Moves of up to a quarter of a radius, to lose the lattice.


def write_shapes(path: Path, centres: Array, radius: float) -> None:
    rows = np.column_stack([centres, np.full(len(centres), radius)])
    header = ",".join([*"xyz"[: centres.shape[1]], "r"])
    np.savetxt(path, rows, fmt="%.9g", delimiter=",", header=header, comments="")


def write_balls(
    path: Path, dimension: int, count: int, fraction: float, gap: float = 0.3, seed: int = 1
) -> None:
    """Equal balls at random in the periodic unit cell, at least `gap` radii apart."""
    unit_volume = math.pi if dimension == 2 else 4 * math.pi / 3
    radius = (fraction / count / unit_volume) ** (1 / dimension)
    generator = np.random.RandomState(seed)
    centres = np.empty((count, dimension))
    n_placed = 0
    for _ in range(TRIES_PER_BALL * count):
        centres[n_placed] = generator.random_sample(dimension)
        offsets = (centres[:n_placed] - centres[n_placed] + 0.5) % 1 - 0.5
        n_placed += bool(np.all((offsets**2).sum(axis=1) > ((2 + gap) * radius) ** 2))
        if n_placed == count:
            write_shapes(path, centres, radius)
            return
    raise SystemExit(f"Only {n_placed} balls fit. Lower the fraction or the gap.")


def write_dense_discs(path: Path, columns: int, rows: int, fraction: float, gap: float) -> None:
    """Discs placed one by one jam below 55%, so these are shaken out of a staggered lattice."""
    count = columns * rows
    radius = math.sqrt(fraction / count / math.pi)
    row, column = np.divmod(np.arange(count), columns)
    centres = np.column_stack([(column + row % 2 / 2) / columns, row / rows])
    generator = np.random.RandomState(1)
    for moved in np.tile(np.arange(count), SHAKES_PER_DISC):
        place = (centres[moved] + radius * (generator.random_sample(2) - 0.5) / 2) % 1
        offsets = (np.delete(centres, moved, axis=0) - place + 0.5) % 1 - 0.5
        if np.all((offsets**2).sum(axis=1) > ((2 + gap) * radius) ** 2):
            centres[moved] = place
    write_shapes(path, centres, radius)


def write_stl(path: Path, grid: Array) -> None:
    """The surface through a grid of points whose columns close up, as a binary STL file."""
    turned = np.roll(grid, -1, axis=1)
    a, b, c, d = grid[:-1], grid[1:], turned[1:], turned[:-1]
    write_facets(path, np.concatenate([np.stack(each, axis=2) for each in ((a, b, c), (a, c, d))]))


def write_facets(path: Path, corners: Array) -> None:
    """A binary STL file, from nine coordinates for each facet."""
    facets = np.zeros(corners.size // 9, [("normal", "<3f4"), ("corners", "<9f4"), ("extra", "u2")])
    facets["corners"] = corners.reshape(-1, 9)
    path.write_bytes(b"synthetic".ljust(80) + struct.pack("<I", len(facets)) + facets.tobytes())


def revolved(radii: Array, heights: Array, n_turns: int) -> Array:
    """A grid for write_stl(): a profile, running downward on its outside, turned about z."""
    angles = 2 * np.pi * np.arange(n_turns) / n_turns
    x, y = np.outer(radii, np.cos(angles)), np.outer(radii, np.sin(angles))
    return np.stack([x, y, np.outer(heights, np.ones(n_turns))], axis=2)


def sphere(radius: float, n_rings: int) -> Array:
    """A grid with about 4 n_rings^2 facets."""
    angles = np.pi * np.arange(n_rings + 1) / n_rings
    return revolved(radius * np.sin(angles), radius * np.cos(angles), 2 * n_rings)


def band(first: Array, second: Array) -> Array:
    """The facets between two rows of points."""
    a, b, c, d = first[:-1], first[1:], second[1:], second[:-1]
    return np.concatenate([np.stack(each, axis=1) for each in ((a, b, c), (a, c, d))])


def pierced(outline: Array, circle: Array) -> Array:
    """The facets between a convex polygon and a closed circle in it, which run the same way."""
    centre = circle[:-1].mean(axis=0)
    towards = (outline - centre) / np.linalg.norm(outline - centre, axis=1, keepdims=True)
    seen_from = outline[np.argmax((circle[:-1] + circle[1:] - 2 * centre) @ towards.T, axis=1)]
    fans = np.stack([seen_from, circle[1:], circle[:-1]], axis=1)
    sides = np.stack([np.roll(seen_from, 1, axis=0), seen_from, circle[:-1]], axis=1)
    return np.concatenate([fans, sides[np.any(sides[:, 0] != sides[:, 1], axis=1)]])


def bracket() -> tuple[Array, Array]:
    """The facets of an angle bracket with a fillet and three holes, and those of its pin's bore."""
    angles = np.linspace(0, np.pi / 2, 33)
    fillet = zip(16 - 8 * np.sin(angles), 16 - 8 * np.cos(angles), strict=True)
    foot, top = [(0, 0), (40, 0), (60, 0), (60, 8), (40, 8)], [(8, 40), (8, 60), (0, 60), (0, 40)]
    x, z = np.array([*foot, *fillet, *top, (0, 0)]).T
    rows = [np.column_stack([x, np.full_like(x, y), z]) for y in (-20, 0, 20)]
    skin = np.concatenate([band(rows[1], rows[0]), band(rows[2], rows[1])])
    is_pierced = [(skin[:, :, d].min(axis=1) == 40) for d in (0, 2)]
    facets = [skin[~(is_pierced[0] | is_pierced[1])]]
    for row in (rows[0], rows[2][::-1]):
        hub = np.tile([4, row[0, 1], 4], (len(row) - 1, 1))
        facets.append(np.stack([hub, row[:-1], row[1:]], axis=1))

    turn = 2 * np.pi * (np.arange(65) % 64) / 64
    circle = np.column_stack([np.cos(turn), np.sin(turn), np.zeros(65)])
    square = 10 * np.array([(1, 1, 0), (-1, 1, 0), (-1, -1, 0), (1, -1, 0)])
    oblong = 10 * np.array([(2, 1, 0), (0, 1, 0), (-2, 1, 0), (-2, -1, 0), (0, -1, 0), (2, -1, 0)])
    for centre, radius, outline, axes in (
        ((50, -10, 0), 4.5, square, [0, 1, 2]),
        ((50, 10, 0), 4.5, square, [0, 1, 2]),
        ((0, 0, 50), 6, oblong, [2, 0, 1]),
    ):
        face, depth = pierced(outline, radius * circle), np.array([0, 0, 8])
        bore = band(radius * circle + depth, radius * circle)
        facets += [each[:, :, axes] + centre for each in (face[:, ::-1], face + depth, bore)]
    return np.concatenate(facets), facets[-1]


def write_image(path: Path, pages: Array) -> None:
    first, *others = (Image.fromarray(page) for page in pages.astype(np.uint8))
    stack = {"save_all": True, "append_images": others, "compression": "tiff_adobe_deflate"}
    first.save(path, **(stack if others else {}))


def random_field(generator: Any, shape: Sequence[int], width: float) -> Array:
    """Periodic white noise, blurred over `width` voxels, with a deviation of 1."""
    squares = sum(
        k**2 for k in np.meshgrid(*map(np.fft.fftfreq, shape), indexing="ij", sparse=True)
    )
    spectrum = np.fft.fftn(generator.standard_normal(shape))
    field = np.fft.ifftn(spectrum * np.exp(-2 * (np.pi * width) ** 2 * squares)).real
    return field / field.std()


def porous_scan(shape: Sequence[int], width: float = 4) -> Array:
    """Like an electrode: 45% pores (0), 40% coarse particles (1) and 15% fine binder (2)."""
    generator = np.random.RandomState(3)
    coarse = random_field(generator, shape, width)
    is_particle = coarse > np.quantile(coarse, 0.6)
    fine = random_field(generator, shape, 1) + coarse / 2
    is_binder = fine > np.quantile(fine[~is_particle], 0.75)
    return np.where(is_particle, 1, 2 * is_binder).astype("u1")


def polycrystal(shape: Sequence[int], n_grains: int) -> tuple[Array, str]:
    """Periodic Voronoi cells, and a table of random orientations; in 2D, round z."""
    generator = np.random.RandomState(4)
    labels, least = np.zeros(shape, "u2"), np.full(shape, np.inf)
    places = np.meshgrid(*((np.arange(n) + 0.5) / n for n in shape), indexing="ij", sparse=True)
    table = "label,phi1,Phi,phi2\n"
    for label in range(n_grains):
        squares = sum(((x - generator.rand() + 0.5) % 1 - 0.5) ** 2 for x in places)
        labels[squares < least] = label
        least = np.minimum(least, squares)
        angles = [360 * generator.rand(), np.degrees(np.arccos(2 * generator.rand() - 1))]
        angles = [*angles, 360 * generator.rand()] if len(shape) == 3 else [angles[0], 0, 0]
        table += f"{label}," + ",".join(f"{angle:.1f}" for angle in angles) + "\n"
    return labels, table


def noisy_section(discs: Array, n: int) -> Array:
    """Discs of grey 160 on 96, with a noise of deviation 24. The first row is at the top."""
    places = (np.arange(n) + 0.5) / n
    x, y = (
        (along - centres[:, None, None] + 0.5) % 1 - 0.5
        for along, centres in ((places, discs[:, 0]), (places[::-1, None], discs[:, 1]))
    )
    depth = (discs[:, 2, None, None] - np.hypot(x, y)).max(axis=0)
    grey = 128 + 32 * np.clip(2 * n * depth, -1, 1)
    return np.clip(np.random.RandomState(5).normal(grey, 24).round(), 0, 255)


def write_scans(directory: Path) -> None:
    foam = random_field(np.random.RandomState(6), (96, 96, 96), 3)[:48, :48, :48]
    write_image(directory / "foam.tif", 255 * (abs(foam) < 0.6))
    write_image(directory / "electrode.tif", porous_scan((48, 48, 48)))
    labels, table = polycrystal((48, 48, 48), 200)
    write_image(directory / "grains.tif", labels)
    (directory / "grains.csv").write_text(table)
    discs = np.loadtxt(directory / "fibres.csv", delimiter=",", skiprows=1)
    write_image(directory / "noisy.png", noisy_section(discs, 192)[None])


def write_cookbook(directory: Path) -> None:
    write_balls(directory / "fibres.csv", dimension=2, count=12, fraction=0.35, gap=0.45)
    write_dense_discs(directory / "ply.csv", columns=5, rows=6, fraction=0.58, gap=0.1)
    write_scans(directory)

    # Periodic noise without short waves looks like a two-phase blend.
    waves = np.hypot(*np.meshgrid(*2 * [np.fft.fftfreq(128, 1 / 128)]))
    noise = np.fft.fft2(np.random.RandomState(3).standard_normal((128, 128)))
    blend = np.fft.ifft2(noise * np.exp(-(((waves - 3.5) / 1.2) ** 2))).real
    write_image(directory / "scan.png", 128 + 110 * np.tanh(blend / blend.std())[None])

    angles = -2 * np.pi * np.arange(21) / 20
    ring = revolved(40 + 10 * np.cos(angles), 10 * np.sin(angles), 40)
    write_stl(directory / "ring.stl", ring[:, :, [1, 2, 0]])

    for name, facets in zip(("bracket.stl", "bracket-pin.stl"), bracket(), strict=True):
        write_facets(directory / name, facets)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["cookbook", "balls"])
    parser.add_argument("path", type=Path, help="the cookbook's directory, or a shapes file")
    parser.add_argument("--dimension", type=int, choices=[2, 3], default=3)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--fraction", type=float, default=0.2, help="of the volume")
    parser.add_argument("--gap", type=float, default=0.3, help="the least, in radii")
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    if given.kind == "cookbook":
        write_cookbook(given.path)
    else:
        write_balls(given.path, given.dimension, given.count, given.fraction, given.gap, given.seed)


if __name__ == "__main__":
    main()
