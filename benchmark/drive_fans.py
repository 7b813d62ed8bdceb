"""Prepares FANS's input, which is not timed, and runs it."""

import json
from dataclasses import dataclass
from typing import Any

import h5py
import numpy as np

from .cells import MANDEL, Array, Cell, isotropic
from .runs import FANS, SCRATCH, Run, measure

SAMPLES = 4  # Along each side of a voxel.
NORMAL_STEPS = 4  # Each phase has a matrix of 4.6 kB, so more normals would only miss the cache.
ORDER = [0, 1, 2, 5, 4, 3]  # FANS has the shears as xy, xz, yz.


@dataclass(frozen=True)
class FansSettings:
    cells: int
    tolerance: float  # Of the relative residual.
    rule: str = ""  # For the voxels that an interface cuts: laminate, Reuss or Voigt.
    element: str = "HEX8R"

    def __str__(self) -> str:
        rule = f", {self.rule}" if self.rule else ""
        return f"{self.cells} cells{rule}, {self.element}, CG to {self.tolerance:g}"


def _laminate(inside: Array, outside: Array, fraction: float, normal: Array) -> Array:
    x, y, z = normal
    jumps = np.array([[x, 0, 0], [0, y, 0], [0, 0, z], [0, z, y], [z, 0, x], [y, x, 0]])
    difference = (inside - outside) @ jumps
    acoustic = jumps.T @ ((1 - fraction) * inside + fraction * outside) @ jumps
    relief = fraction * (1 - fraction) * difference @ np.linalg.pinv(acoustic) @ difference.T
    return np.asarray(fraction * inside + (1 - fraction) * outside - relief)


def composite_voxels(cell: Cell, n: int, rule: str) -> tuple[Array, list[Array]]:
    """The phase of each voxel, by its fraction and its normal, and the stiffness of each phase."""
    places = (np.arange(n * SAMPLES) + 0.5) / (n * SAMPLES)
    offsets = np.indices(3 * [SAMPLES])[::-1].reshape(3, -1).T - (SAMPLES - 1) / 2
    keys = np.zeros((n, n * n, 4), "i1")
    for k, layer in enumerate(places.reshape(n, SAMPLES)):
        samples = cell.contains(layer, places).reshape(SAMPLES, n, SAMPLES, n, SAMPLES)
        samples = samples.transpose(1, 3, 0, 2, 4).reshape(n * n, -1)
        keys[k, :, 0] = samples.sum(axis=1)
        if rule == "laminate":
            moments = samples @ offsets
            greatest = np.take_along_axis(moments, abs(moments).argmax(axis=1)[:, None], axis=1)
            keys[k, :, 1:] = np.round(NORMAL_STEPS * moments / np.where(greatest == 0, 1, greatest))
    kinds, phases = np.unique(keys.view("i4"), return_inverse=True)

    inside, outside = isotropic(cell.young_modulus), isotropic(1)
    tensors = []
    for count, *normal in kinds.view("i1").reshape(-1, 4):
        f = count / SAMPLES**3
        if rule == "Reuss":
            tensors.append(isotropic(1 / (f / cell.young_modulus + 1 - f)))
        else:
            tensors.append(_laminate(inside, outside, f, np.array(normal, float)))
    return phases.reshape(n, n, n), tensors


def _in_mandel_form(tensor: Array) -> Array:
    return np.asarray((tensor * np.outer(MANDEL, MANDEL))[np.ix_(ORDER, ORDER)])


def _material(tensors: list[Array], *, is_isotropic: bool) -> dict[str, Any]:
    stack = np.array([_in_mandel_form(tensor) for tensor in tensors])
    if is_isotropic:
        moduli = {"bulk_modulus": stack[:, 0, :3].mean(axis=1), "shear_modulus": stack[:, 5, 5] / 2}
    else:
        moduli = {f"C_{i + 1}{j + 1}": stack[:, i, j] for i in range(6) for j in range(i, 6)}
    return {
        "phases": list(range(len(tensors))),
        "matmodel": "LinearElasticIsotropic" if is_isotropic else "LinearElasticTriclinic",
        "material_properties": {name: values.tolist() for name, values in moduli.items()},
    }


def run_fans(label: str, phases: Array, tensors: list[Array], settings: FansSettings) -> Run:
    """The answer has the `effective_tensor` as kerf would give it."""
    image, parameters, results = (SCRATCH / f"fans.{end}" for end in ("h5", "json", "results.h5"))
    with h5py.File(image, "w") as file:
        file["/ms"] = phases.astype("u2")
    results.unlink(missing_ok=True)
    entries = {
        "microstructure": {"filepath": str(image), "datasetname": "/ms", "L": [1, 1, 1]},
        "problem_type": "mechanical",
        "materials": [_material(tensors, is_isotropic=settings.rule != "laminate")],
        "reference_material": _in_mandel_form(isotropic(1)).tolist(),
        "FE_type": settings.element,
        "method": "cg",
        "error_parameters": {"measure": "L2", "type": "absolute", "tolerance": settings.tolerance},
        "n_it": 2000,
        # The load 0 costs no iteration. The tangent then solves the six unit strains.
        "macroscale_loading": [[6 * [0]]],
        "results": ["homogenized_tangent"],
    }
    parameters.write_text(json.dumps(entries))

    def read(output: str) -> dict[str, Any]:
        with h5py.File(results) as file:
            path = file.visit(lambda name: name if name.endswith("homogenized_tangent") else None)
            tensor = file[path][()][np.ix_(ORDER, ORDER)] / np.outer(MANDEL, MANDEL)
        return {"effective_tensor": tensor.tolist(), "iterations": round(output.count("\nit ") / 6)}

    # Like kerf on one rank, it need probe no network. Its Open MPI is its own.
    alone = [f"OMPI_MCA_{setting}" for setting in ("pml=ob1", "btl=self", "osc=sm")]
    return measure(
        f"FANS, {label}: {settings}", 1, ["env", *alone, FANS, parameters, results], read
    )
