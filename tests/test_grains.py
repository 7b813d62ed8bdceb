"""Labelled images on cut cells."""

import numpy as np
import pytest

from anisotropic import parameters
from harness import assert_same_results


def centres(n, dim):
    """The voxels' coordinates x, y and z, in an array whose first row is at the top."""
    axes = list((np.indices((n,) * dim) + 0.5) / n)[::-1]
    axes[1] = 1 - axes[1]
    return np.array(axes)


def voronoi(n_grains, n, dim, seed=1):
    seeds = np.random.default_rng(seed).random((n_grains, dim) + (1,) * dim)
    return np.argmin((((centres(n, dim) - seeds + 0.5) % 1 - 0.5) ** 2).sum(axis=1), axis=0)


def cell(folder, image, materials, cells, **sections):
    np.save(folder / "labels.npy", image.astype("i4"))
    top = {"Dimension": image.ndim, "Physics": "diffusion", "Analysis": "homogenization"}
    for name, entries in materials.items():
        file = {"Image file": folder / "labels.npy"} if "Image labels" in entries else {}
        sections[f"Material {name}"] = {**file, **entries}
    return parameters(top, Mesh={"Cells": cells}, **sections)


def phases(*conductivities):
    return {f"m{i}": {"Image labels": i, "Conductivity": k} for i, k in enumerate(conductivities)}


def orientations(folder, angles):
    rows = "".join(f"{label},{angle},0,0\n" for label, angle in enumerate(angles))
    (folder / "turns.csv").write_text("label,phi1,Phi,phi2\n" + rows)
    return folder / "turns.csv"


@pytest.mark.parametrize(("dim", "cells"), [(2, 5), (2, 8), (3, 3)])
def test_layers_of_labels_are_exact(kerf, tmp_path, dim, cells):
    image = np.digitize(centres(32, dim)[0], [0.25, 0.625])
    image = np.array([2, 0, 1])[image]
    run = kerf(cell(tmp_path, image, phases(1e-3, 5, 1), cells)).last
    shares = np.array([0.375, 0.375, 0.25])
    assert [m["volume"] for m in run["materials"].values()] == pytest.approx(shares, abs=1e-7)
    assert run["effective_tensor"][0][0] == pytest.approx(1 / (shares @ [1e3, 0.2, 1]), rel=1e-6)
    assert run["effective_tensor"][1][1] == pytest.approx(shares @ [1e-3, 5, 1], rel=1e-6)


@pytest.mark.parametrize("by_thresholds", [False, True])
def test_two_labels_meet_without_a_film_of_the_one_between(kerf, tmp_path, by_thresholds):
    x, y = centres(128, 2)
    image = np.where(np.hypot(x - 0.3, y - 0.4) < 0.2, 2, np.hypot(x - 0.8, y - 0.9) < 0.08)
    materials = phases(1, 1e-3, 10)
    if by_thresholds:
        grey = {"Image file": tmp_path / "labels.npy", "Conductivity": 2}
        materials = {f"m{i}": {**grey, "Image threshold": i - 0.5} for i in (2, 1)}
        materials["m0"] = {"Conductivity": 1}
    materials = kerf(cell(tmp_path, image, materials, 32)).last["materials"]
    assert materials["m1"]["surface"] == pytest.approx(2 * np.pi * 0.08, rel=0.01)
    assert materials["m2"]["surface"] == pytest.approx(2 * np.pi * 0.2, rel=0.01)


@pytest.mark.parametrize("dim", [2, 3])
def test_two_labels_are_what_a_threshold_gives(kerf, tmp_path, dim):
    image = ((centres(32, dim) - 0.45) ** 2).sum(axis=0) < 0.1
    inside = {"Image file": tmp_path / "labels.npy", "Conductivity": 10}
    expected = kerf(cell(tmp_path, image, {"m1": inside, "m0": {"Conductivity": 1}}, 6)).last
    for materials in (phases(1, 10), {"m1": phases(1, 10)["m1"], "m0": {"Conductivity": 1}}):
        tensor = kerf(cell(tmp_path, image, materials, 6)).last["effective_tensor"]
        assert np.array(tensor) == pytest.approx(np.array(expected["effective_tensor"]), abs=1e-3)


def test_a_polycrystal_has_its_crystals_determinant_on_any_number_of_ranks(kerf, tmp_path):
    turns = orientations(tmp_path, np.random.default_rng(2).random(25) * 180)
    crystal = {"Image labels": "all", "Conductivity": "10; 1", "Orientations file": turns}
    prm = cell(tmp_path, voronoi(25, 128, 2), {"crystal": crystal}, 32)
    result = kerf(prm)
    assert np.linalg.det(result.last["effective_tensor"]) == pytest.approx(10, rel=0.01)
    assert_same_results(result, kerf(prm, ranks=3))


@pytest.mark.parametrize(("dim", "n", "cells"), [(2, 96, 13), (3, 12, 2)])
def test_equal_materials_are_uniform_through_their_junctions(kerf, tmp_path, dim, n, cells):
    run = kerf(cell(tmp_path, voronoi(5, n, dim), phases(*[2] * 5), cells)).last
    assert np.array(run["effective_tensor"]) == pytest.approx(2 * np.eye(dim), abs=1e-6)
    assert sum(m["volume"] for m in run["materials"].values()) == pytest.approx(1, abs=1e-7)


@pytest.mark.parametrize("dim", [2, 3])
def test_a_bond_lies_between_the_grains_of_its_material(kerf, tmp_path, dim):
    image = (centres(24, dim)[0] * 3).astype(int)
    materials = {"grains": {"Image labels": "all", "Conductivity": 2}}
    bond = {"Interface grains": {"Conductance": 6}}
    run = kerf(cell(tmp_path, image, materials, 4, **bond)).last
    assert run["effective_tensor"][0][0] == pytest.approx(1 / (1 / 2 + 3 / 6), rel=1e-6)


def test_a_bond_holds_whichever_material_is_listed_first(kerf, tmp_path):
    image = np.abs(centres(20, 2)[0] - 0.5) < 0.2
    run = kerf(cell(tmp_path, image, phases(1, 1), 4, **{"Interface m1": {"Conductance": 2}})).last
    assert run["effective_tensor"][0][0] == pytest.approx(0.5, rel=1e-6)


@pytest.mark.parametrize("method", ["taylor-hood", "cut-dg"])
def test_methods_on_deal_ii_take_bonded_grains(kerf, tmp_path, method):
    image = (centres(24, 2)[0] * 3).astype(int)
    materials = {"grains": {"Image labels": "all", "Lambda": 1, "Mu": 0.5}}
    prm = cell(tmp_path, image, materials, 4, **{"Interface grains": {"Stiffness": 6}})
    run = kerf(prm, {"Method": method, "Physics": "elasticity"}).last
    assert run["effective_tensor"][0][0] == pytest.approx(1 / (1 / 2 + 3 / 6), rel=1e-6)
