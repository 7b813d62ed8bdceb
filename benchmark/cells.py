"""Synthetic periodic cells in the unit cube, and their converged stiffness."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

Array = Any

POISSON_RATIO = 0.3
MANDEL = np.sqrt([1, 1, 1, 2, 2, 2])


@dataclass(frozen=True)
class Cell:
    """Inclusions or pores in a matrix whose Young modulus is 1."""

    young_modulus: float  # 0 for pores.
    geometry: tuple[str, str]  # The entry of kerf's Material, and its text or its file's.
    contains: Callable[[Array, Array], Array]  # At all z, y and x, of which the last two are alike.
    triangle: str  # The upper one of the stiffness, in Voigt's order.

    @property
    def stiffness(self) -> Array:
        upper = np.zeros((6, 6))
        upper[np.triu_indices(6)] = np.array(self.triangle.split(), float)
        return upper + np.triu(upper, 1).T


def relative_error(tensor: Array, reference: Array) -> float:
    """In Frobenius's norm of the whole tensor."""
    weights = np.outer(MANDEL, MANDEL)
    return float(
        np.linalg.norm(weights * (tensor - reference)) / np.linalg.norm(weights * reference)
    )


def isotropic(young_modulus: float) -> Array:
    mu = young_modulus / (2 + 2 * POISSON_RATIO)
    tensor = mu * np.diag([2.0, 2, 2, 1, 1, 1])
    tensor[:3, :3] += 2 * mu * POISSON_RATIO / (1 - 2 * POISSON_RATIO)
    return tensor


def _spheres(young_modulus: float, triangle: str) -> Cell:
    """30 of them, a quarter of the volume, with gaps of at least 0.3 radii."""
    radius = (0.25 / 30 / (4 / 3 * np.pi)) ** (1 / 3)
    generator = np.random.RandomState(1)
    centres: list[Array] = []
    while len(centres) < 30:
        centre = generator.uniform(size=3)
        if all(
            np.linalg.norm((centre - other + 0.5) % 1 - 0.5) > 2.3 * radius for other in centres
        ):
            centres.append(centre)

    def contains(z: Array, across: Array) -> Array:
        inside = np.zeros((len(z), len(across), len(across)), bool)
        for centre in centres:
            dx, dy, dz = (
                ((t - c + 0.5) % 1 - 0.5) ** 2
                for t, c in zip((across, across, z), centre, strict=True)
            )
            if dz.min() < radius**2:
                inside |= dz[:, None, None] + dy[:, None] + dx < radius**2
        return inside

    rows = "".join(f"{x},{y},{z},{radius}\n" for x, y, z in centres)
    return Cell(young_modulus, ("Shapes file", "x,y,z,r\n" + rows), contains, triangle)


def _pores(triangle: str) -> Cell:
    """Where a random field with 2 to 4 waves across the cell is lowest: 35% of the volume."""
    generator = np.random.RandomState(2)
    waves = generator.standard_normal((9, 9, 9)) + 1j * generator.standard_normal((9, 9, 9))
    numbers = np.indices(waves.shape) - 4
    waves[abs(np.linalg.norm(numbers, axis=0) - 3) > 1] = 0
    pairs = waves + np.conj(waves[::-1, ::-1, ::-1])
    pairs *= 2 / np.linalg.norm(pairs)
    offset = 0.3853

    def contains(z: Array, across: Array) -> Array:
        along_z, along = (np.exp(2j * np.pi * np.outer(t, np.arange(-4, 5))) for t in (z, across))
        field = np.einsum("abc,zc,yb,xa->zyx", pairs / 2, along_z, along, along, optimize=True)
        return np.asarray(field.real + offset < 0)

    terms = [
        f"{abs(pair)}*cos(2*pi*({i}*x + ({j})*y + ({k})*z) + ({np.angle(pair)}))"
        for pair, (i, j, k) in zip(pairs.ravel(), numbers.reshape(3, -1).T, strict=True)
        if pair != 0 and (i, j, k) > (0, 0, 0)
    ]
    return Cell(0, ("Level set", " + ".join([*terms, str(offset)])), contains, triangle)


@cache
def cells() -> dict[str, Cell]:
    """Independent solutions agree with these tensors to 6e-4, 2e-4 and 1e-3."""
    return {
        "s10": _spheres(
            10,
            """1.99988 0.79914 0.80135 0.00066 -0.00846 -0.00416 2.00160 0.80028 0.00250 0.00194
            0.00353 1.99664 -0.00178 0.00181 -0.00138 0.59855 -0.00221 0.00167 0.60022 0.00054
            0.59874""",
        ),
        "s1000": _spheres(
            1000,
            """2.18907 0.83846 0.84295 0.00135 -0.01568 -0.00740 2.19168 0.84108 0.00432 0.00366
            0.00681 2.18158 -0.00348 0.00326 -0.00239 0.67261 -0.00426 0.00294 0.67607 0.00100
            0.67332""",
        ),
        "pore": _pores(
            """0.40884 0.13981 0.13701 -0.00486 0.00127 0.02367 0.43290 0.14291 -0.01229 0.00006
            0.02980 0.45660 -0.01847 0.00315 0.00709 0.14912 0.01049 -0.00253 0.14040 -0.00413
            0.14436"""
        ),
    }
