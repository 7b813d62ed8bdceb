"""Turned tensors, and exact solutions for anisotropic materials."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Array = Any

PAIRS = [(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)]
VOIGT = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
IN_PLANE = [0, 1, 5]


def listed(numbers: ArrayLike) -> str:
    return "; ".join(repr(float(number)) for number in np.ravel(numbers))


def parameters(top: Mapping[str, object], **sections: Mapping[str, object]) -> str:
    """A parameter file. An underscore in a section's name stands for a space."""
    lines = [f"set {name} = {value}" for name, value in top.items()]
    for title, entries in {"Output": {"Fields": "false"}, **sections}.items():
        lines.append(f"subsection {title.replace('_', ' ')}")
        lines += [*(f"  set {name} = {value}" for name, value in entries.items()), "end"]
    return "\n".join(lines) + "\n"


def as_vector(tensor: ArrayLike, shear: float = 1) -> Array:
    """In Voigt's order. A strain has `shear` = 2."""
    table = np.array(tensor)
    pairs = PAIRS if len(table) == 3 else [PAIRS[k] for k in IN_PLANE]
    return np.array([table[i, j] * (1 if i == j else shear) for i, j in pairs])


@dataclass
class Orthotropic:
    constants: Sequence[float]  # E1, E2, E3, nu12, nu13, nu23, G12, G13, G23.
    first: Sequence[float] = (1, 0, 0)
    second: Sequence[float] = (0, 1, 0)

    @classmethod
    def ply(cls, ratio: float, degrees: float, scale: float = 1) -> "Orthotropic":
        """With E1 / E2 = `ratio`, turned about z."""
        c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        moduli = scale * np.array([ratio, 1, 1, 0.5, 0.5, 0.35])
        return cls([*moduli[:3], 0.3, 0.3, 0.4, *moduli[3:]], (c, s, 0), (-s, c, 0))

    def entries(self) -> dict[str, str]:
        return {
            "Engineering constants": listed(self.constants),
            "Axis 1": listed(self.first),
            "Axis 2": listed(self.second),
        }

    def axes(self) -> Array:
        normal = np.cross(self.first, self.second)
        rows = np.array([self.first, np.cross(normal, self.first), normal], float)
        return np.array(rows / np.linalg.norm(rows, axis=1, keepdims=True))

    def stiffness(self, plane: str = "") -> Array:
        """In Voigt's order: 6 x 6, or 3 x 3 in plane "strain" or "stress"."""
        e1, e2, e3, nu12, nu13, nu23, g12, g13, g23 = self.constants
        compliance = np.diag(1 / np.array([e1, e2, e3, g23, g13, g12]))
        compliance[[0, 0, 1], [1, 2, 2]] = -nu12 / e1, -nu13 / e1, -nu23 / e2
        own = np.linalg.inv(np.triu(compliance) + np.triu(compliance, 1).T)
        turned = np.einsum("abcd,ai,bj,ck,dl->ijkl", own[VOIGT][..., VOIGT], *[self.axes()] * 4)
        whole = np.array([[turned[row + column] for column in PAIRS] for row in PAIRS])
        block = np.ix_(IN_PLANE, IN_PLANE)
        if plane == "stress":
            return np.array(np.linalg.inv(np.linalg.inv(whole)[block]))
        return whole[block] if plane == "strain" else whole


def laminate(tensors: Sequence[Array], shares: Sequence[float], jumps: Array) -> Array:
    """The effective tensor of layers whose strains differ by sums of the columns of `jumps`."""
    acoustic = [np.linalg.inv(jumps.T @ tensor @ jumps) for tensor in tensors]

    def mean(terms: Sequence[Array]) -> Array:
        return np.array(np.average(terms, axis=0, weights=shares))

    relieved = [a @ jumps.T @ c for a, c in zip(acoustic, tensors, strict=True)]
    within = mean([c - c @ jumps @ r for c, r in zip(tensors, relieved, strict=True)])
    return np.array(within + mean(relieved).T @ np.linalg.inv(mean(acoustic)) @ mean(relieved))


def strains_across(normal: Sequence[float]) -> Array:
    """Takes a to the strain of the gradient a (x) normal."""
    units = np.eye(len(normal))
    return np.array([as_vector(np.outer(a, normal) + np.outer(normal, a), 2) / 2 for a in units]).T


def disc_in_plate(
    plate: Array, disc: Array, strain: Array, center: Sequence[float], radius: float
) -> tuple[str, str]:
    """The displacements in and round a disc in an infinite plate under a remote `strain`, by the
    complex potentials of Lekhnitskii and Stroh. A hole has the stiffness 0."""
    index = np.array([[0, 2], [2, 1]])
    outer, inner = plate[index][..., index], disc[index][..., index]
    q, r, t = outer[:, 0, :, 0], outer[:, 0, :, 1], outer[:, 1, :, 1]
    slope = -np.linalg.solve(t, np.hstack([q, r + r.T]))
    roots, vectors = np.linalg.eig(np.vstack([np.hstack([np.zeros((2, 2)), np.eye(2)]), slope]))
    roots, a = roots[roots.imag > 0], vectors[:2, roots.imag > 0]
    b = r.T @ a + t @ a * roots

    def on_rim(gradient: Array, law: Array) -> Array:
        """The factors of cos and sin in the displacement and in the stress function."""
        stress = np.einsum("ijkl,kl->ij", law, gradient)
        return radius * np.concatenate([*gradient.T, stress[:, 1], -stress[:, 0]])

    columns = [on_rim(unit.reshape(2, 2), inner) for unit in np.eye(4)]
    for weights in [*np.eye(2), *(1j * np.eye(2))]:
        u, phi = a @ weights, b @ weights
        columns.append(-np.concatenate([u.real, u.imag, phi.real, phi.imag]))
    unknowns = np.linalg.solve(np.transpose(columns), on_rim(strain, outer))

    x, y = f"(x - {center[0]!r})", f"(y - {center[1]!r})"
    within, round_about = (
        [f"{g[0]}*{x} + {g[1]}*{y}" for g in gradient]
        for gradient in (unknowns[:4].reshape(2, 2), strain)
    )
    for p, amplitudes in zip(roots, (a * (unknowns[4:6] + 1j * unknowns[6:])).T, strict=True):
        # 1 / zeta = z (1 - sqrt(1 - c / z^2)) / (radius (1 + i p)), with z = x + p y.
        c = radius**2 * (1 + p * p)
        zr, zi = f"({x} + {p.real}*{y})", f"({p.imag}*{y})"
        sr, si, norm = f"({zr}^2 - {zi}^2)", f"(2*{zr}*{zi})", f"({zr}^2 + {zi}^2)^2"
        wr = f"(1 - ({c.real}*{sr} + {c.imag}*{si})/{norm})"
        wi = f"(({c.real}*{si} - ({c.imag})*{sr})/{norm})"
        root = f"sqrt((sqrt({wr}^2 + {wi}^2) + {wr})/2)"
        for i, amplitude in enumerate(amplitudes / (radius * (1 + 1j * p))):
            real = f"({amplitude.real}*{zr} - ({amplitude.imag})*{zi})"
            imaginary = f"({amplitude.real}*{zi} + {amplitude.imag}*{zr})"
            round_about[i] += f" + {real}*(1 - {root}) + {imaginary}*{wi}/(2*{root})"
    return "; ".join(within), "; ".join(round_about)
