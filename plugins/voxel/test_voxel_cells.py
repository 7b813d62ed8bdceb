"""Effective tensors on a grid against closed forms, bounds and cut cells."""

import numpy as np
import pytest

from harness import assert_same_results
from problems import ball, conductor, problem, solid, tensor_of, void
from sample_data import polycrystal, porous_scan, sphere, write_balls, write_stl

SIDES = ("uniform stress", "periodic", "uniform strain")
PAIRS = ((0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1))


def cell(dimension, cells, materials, sections=None, **top):
    named = {f"Material m{i}": material for i, material in enumerate(materials)}
    physics = "diffusion" if any("Conductivity" in each for each in materials) else "elasticity"
    top = {"Analysis": "homogenization", "Physics": physics, "Method": "voxel"} | top
    return problem(dimension, cells, named | (sections or {}), **top)


def labelled(path, array, materials):
    """The materials take the labels from 0."""
    np.save(path, array)
    return [each | {"Image file": path, "Image labels": n} for n, each in enumerate(materials)]


def error(tensor, reference):
    return np.linalg.norm(tensor - reference) / np.linalg.norm(reference)


def random_stiffness(seed):
    factor = np.random.default_rng(seed).normal(size=(6, 6))
    return factor @ factor.T + np.eye(6)


def laminate(fractions, tensors, across):
    """By exchanging strain and stress in the components that are continuous across the layers."""

    def exchanged(tensor):
        result = tensor.copy()
        for k in across:
            row, column, pivot = result[k].copy(), result[:, k].copy(), result[k, k]
            result -= np.outer(column, row) / pivot
            result[k], result[:, k], result[k, k] = -row / pivot, column / pivot, 1 / pivot
        return result

    return exchanged(sum(f * exchanged(t) for f, t in zip(fractions, tensors, strict=True)))


@pytest.mark.parametrize(("dim", "axis"), [(2, 0), (2, 1), (3, 1), (3, 2)])
def test_anisotropic_layers_along_the_axes_are_exact(kerf, dim, axis):
    """One is a film in the middle of a cell, and one has a curved level set."""
    tensors = [scale * random_stiffness(seed) for seed, scale in enumerate([0.01, 100, 1])]
    x = "xyz"[axis]
    regions = [
        {"Level set": f"abs({x} - 0.5) - 0.004"},
        {"Level set": f"sin(3*{x}) - sin(0.9) + ({x} > 0.6)"},
        {},
    ]
    materials = [
        {"Stiffness tensor": "; ".join(map(repr, tensor[np.triu_indices(6)]))} | region
        for tensor, region in zip(tensors, regions, strict=True)
    ]
    run = kerf(cell(dim, "7, 11" if dim == 2 else "3, 11, 7", materials)).last
    kept = [0, 1, 5] if dim == 2 else list(range(6))
    across = [place for place, k in enumerate(kept) if axis in PAIRS[k]]
    expected = laminate([0.008, 0.3, 0.692], [t[np.ix_(kept, kept)] for t in tensors], across)
    assert error(np.array(run["effective_tensor"]), expected) < 1e-8
    assert run["tensor_estimate"] < 1e-7
    # The traction is the same in all layers.
    for material in run["load_cases"][2 * x]["materials"].values():
        assert material["mean_stress"][axis][axis] == pytest.approx(expected[axis, axis], rel=1e-5)


def test_layers_in_single_precision(kerf):
    result = kerf(cell(3, 23, [conductor(100, "y - 0.37"), conductor(1)]))
    assert tensor_of(result) == pytest.approx(
        np.diag([37.63, 1 / 0.6337, 37.63]), rel=1e-5, abs=1e-5
    )


@pytest.mark.parametrize("half_width", [0.01, 0.21])
def test_a_void_layer_cuts_one_direction(kerf, half_width):
    run = kerf(cell(2, 9, [void(f"abs(x - 0.5) - {half_width}"), conductor(3)])).last
    assert run["effective_tensor"] == [[0, 0], [0, pytest.approx(3 * (1 - 2 * half_width))]]
    assert run["tortuosity"] == {"y": pytest.approx(1)}


@pytest.mark.parametrize(
    ("dim", "materials"),
    [
        (2, [solid(30, 20, ball(0.3, 0.4, 0.9)), solid(1, 1)]),
        (2, [void(ball(0.3, 0.4, 0.9)), solid(1, 1)]),
        (3, [conductor(0.01, ball(0.3, 0.4, 0.9, 0.5)), conductor(1)]),
    ],
)
def test_cut_cells_agree_within_the_estimate(kerf, dim, materials):
    prm = cell(dim, 96 if dim == 2 else 32, materials)
    run = kerf(prm).last
    reference = kerf(prm, {"Method": "ghost-penalty", "Mesh/Cells": 32 if dim == 2 else 6})
    assert (
        error(np.array(run["effective_tensor"]), tensor_of(reference))
        < run["tensor_estimate"]
        < 0.03
    )
    for name, material in reference.last["materials"].items():
        assert run["materials"][name]["volume"] == pytest.approx(material["volume"], rel=1e-3)
        assert run["materials"][name]["surface"] == pytest.approx(material["surface"], rel=0.01)
    assert np.array(run["voigt_bound"]) == pytest.approx(
        np.array(reference.last["voigt_bound"]), rel=1e-3
    )


def test_every_source_gives_one_sphere(kerf, tmp_path):
    (tmp_path / "ball.csv").write_text("x,y,z,r\n0.5,0.5,0.5,0.3\n")
    write_stl(tmp_path / "ball.stl", sphere(0.3, 48) + 0.5)
    inside = (((np.indices(3 * [80]) + 0.5) / 80 - 0.5) ** 2).sum(axis=0) < 0.09
    np.save(tmp_path / "ball.npy", inside)

    def conductivity(**source):
        return tensor_of(kerf(cell(3, 19, [conductor(10, **source), conductor(1)])))

    # Maxwell's formula, which Rayleigh's next term changes by 2e-4.
    share = 4 / 3 * np.pi * 0.3**3 * 9 / 12
    formula = conductivity(Level_set=ball(0.3, 0.5, 0.5, 0.5))
    assert error(formula, (1 + 2 * share) / (1 - share) * np.eye(3)) < 4e-3
    for source in (
        {"Shapes_file": "ball.csv"},
        {"Surface_file": "ball.stl"},
        {"Image_file": "ball.npy"},
    ):
        assert error(conductivity(**source), formula) < 2e-3


def test_a_level_set_masks_an_image(kerf, tmp_path):
    first, second = labelled(
        tmp_path / "a.npy", np.array([[0, 1, 1]]), [conductor(2), conductor(3)]
    )
    run = kerf(cell(2, 4, [first, void("y - 0.3"), second])).last
    volumes = [material["volume"] for material in run["materials"].values()]
    assert volumes == pytest.approx([1 / 3, 0.2, 0.7 * 2 / 3])


@pytest.mark.parametrize("materials", [[solid(9, 6), solid(1, 1)], [conductor(9), conductor(1)]])
@pytest.mark.parametrize("dim", [2, 3])
def test_sides(kerf, tmp_path, dim, materials):
    """They are in order, and mirrored ones are those of the mirrored cell."""
    labels = np.random.default_rng(1).integers(0, 2, (7, 5, 6)[:dim])
    prm = cell(dim, "", labelled(tmp_path / "a.npy", labels, materials))
    tensors = [tensor_of(kerf(prm, {"Sides": sides})) for sides in SIDES]
    assert np.linalg.eigvalsh(np.diff(tensors, axis=0)).min() > 0

    mirrored = tensor_of(kerf(prm, {"Sides": "mirrored"}))
    np.save(tmp_path / "a.npy", np.pad(labels, [(0, n) for n in labels.shape], "symmetric"))
    assert error(mirrored, tensor_of(kerf(prm))) < 1e-9


def test_uniform_stress_finds_no_resistance_through_open_pores(kerf):
    prm = cell(3, 8, [void(ball(0.3, 0.5, 0.5)), conductor(1)], Sides="uniform stress")
    result = kerf(prm)
    assert np.diag(tensor_of(result)) == pytest.approx([0.55, 0.55, 0], abs=0.04)
    assert "no resistance in z" in result.stderr


def test_a_loose_island_changes_nothing(kerf):
    hole = [void(ball(0.4, 0.5, 0.5, 0.5)), solid(1, 1)]
    island = solid(50, 50, ball(0.2, 0.5, 0.5, 0.5))
    assert error(*(tensor_of(kerf(cell(3, 24, each))) for each in ([island, *hole], hole))) < 1e-4


@pytest.mark.parametrize("sides", [*SIDES, "mirrored"])
def test_expansion_obeys_levin(kerf, sides):
    """In any cell of two phases it follows from the compliance."""
    bulk, expansion = np.array([6 + 2 * 9 / 3, 1 + 2 / 3]), [1e-6, 5e-5]
    materials = [
        solid(6, 9, ball(0.45, 0.3, 0.4, 0.5), Thermal_expansion=expansion[0]),
        solid(1, 1, Thermal_expansion=expansion[1]),
    ]
    run = kerf(cell(3, 9, materials, Sides=sides)).last
    swelling = np.linalg.inv(run["effective_tensor"])[:3, :3].sum(axis=1)
    share = (3 * swelling - 1 / bulk[1]) / (1 / bulk[0] - 1 / bulk[1])
    expected = expansion[1] + (expansion[0] - expansion[1]) * share
    assert np.diag(run["effective_expansion"]) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("sides", ["periodic", "mirrored", "uniform stress"])
def test_a_mixed_load_follows_the_tensor(kerf, sides):
    materials = [
        solid(6, 9, "abs(x + y - 0.9) + abs(x - y) / 3 - 0.25", Thermal_expansion=1e-3),
        solid(1, 1),
    ]
    prm = cell(2, 20, materials, Sides=sides, Plane="stress")
    whole = kerf(prm).last
    load = {
        "Load/Mean strain": "0.01; free; free",
        "Load/Mean stress": "0; 0.02; 0.03",
        "Temperature": 7,
    }
    run = kerf(prm, {"Analysis": "cell"} | load).last
    strain = np.array(run["mean_strain"]) - 7 * np.array(whole["effective_expansion"])
    stress = np.array(whole["effective_tensor"]) @ [strain[0, 0], strain[1, 1], 2 * strain[0, 1]]
    assert run["mean_strain"][0][0] == 0.01
    assert stress == pytest.approx([run["mean_stress"][0][0], 0.02, 0.03], rel=1e-6)
    if sides != "mirrored":  # There the box is only a part of the cell.
        total = sum(
            each["volume"] * np.array(each["mean_stress"]) for each in run["materials"].values()
        )
        assert total == pytest.approx(np.array(run["mean_stress"]), rel=1e-6)


def grains(tmp_path, shape, n_grains, law):
    labels, table = polycrystal(shape, n_grains)
    np.save(tmp_path / "grains.npy", labels)
    (tmp_path / "grains.csv").write_text(table)
    files = {"Image file": "grains.npy", "Image labels": "all", "Orientations file": "grains.csv"}
    return cell(len(shape), "", [law | files])


def test_a_polycrystal_in_2d_has_the_determinant_of_its_crystal(kerf, tmp_path):
    """Dykhne's theorem."""
    tensor = tensor_of(kerf(grains(tmp_path, (128, 128), 25, conductor("10; 1"))))
    assert np.linalg.det(tensor) == pytest.approx(10, rel=0.01)


@pytest.mark.parametrize("cells", ["", 17])
def test_cubic_grains_keep_their_bulk_modulus(kerf, tmp_path, cells):
    prm = grains(tmp_path, (40, 40, 40), 1000, {"Stiffness tensor": "168; 121; 75"})
    run = kerf(prm, {"Mesh/Cells": cells}).last
    assert np.array(run["effective_tensor"])[:3, :3].mean() == pytest.approx(
        (168 + 2 * 121) / 3, rel=1e-6
    )
    # Hashin's and Shtrikman's bounds on the shear modulus of copper.
    assert 45.9 < np.diag(run["effective_tensor"])[3:].mean() < 49.5


def test_axes_follow_fibres(kerf, tmp_path):
    write_balls(tmp_path / "fibres.csv", dimension=2, count=3, fraction=0.3)
    fibre = conductor("100; 2", Shapes_file="fibres.csv", Axis_1="fibre")
    assert tensor_of(kerf(cell(2, 16, [fibre, conductor(2)]))) == pytest.approx(2 * np.eye(2))


@pytest.mark.parametrize(
    ("shape", "settings"),
    [
        ((29, 23, 19), {}),
        ((29, 23, 19), {"Sides": "mirrored", "Mesh/Cells": "11, 13, 2"}),
        ((101, 97), {"Sides": "uniform strain", "Output/Probes": "0.3, 0.5"}),
    ],
)
def test_ranks_agree_on_prime_sizes(kerf, tmp_path, shape, settings):
    materials = labelled(
        tmp_path / "a.npy", porous_scan(shape, 2), [void(), solid(6, 4), solid(1, 0.5)]
    )
    prm = cell(len(shape), "", materials)
    alone = kerf(prm, settings)
    for ranks in (2, 3):
        assert_same_results(alone, kerf(prm, settings, ranks=ranks))


def test_the_default_tolerance_leaves_four_digits(kerf, tmp_path):
    materials = labelled(
        tmp_path / "a.npy", porous_scan(3 * [30], 2), [void(), solid(6, 4), solid(1, 0.5)]
    )
    prm = cell(3, "", materials)
    result = kerf(prm)
    assert error(tensor_of(result), tensor_of(kerf(prm, {"Solver/Tolerance": 1e-5}))) < 2e-4
    assert result.last["iterations"] <= 30


@pytest.mark.parametrize(("cells", "is_coarse"), [(8, True), (128, False)])
def test_warns_of_a_large_estimate(kerf, cells, is_coarse):
    result = kerf(cell(2, cells, [conductor(1000, ball(0.45, 0.5, 0.5)), conductor(1)]))
    assert (result.last["estimate"] > 0.2) == is_coarse
    warnings = result.results["warnings"]
    assert ["estimated error" in text for text in warnings] == [True] * is_coarse
