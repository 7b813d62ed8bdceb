"""Effective tensors against closed forms, bounds and each other."""

import numpy as np
import pytest

from harness import ROOT, assert_same_results
from kerf import read_fields
from problems import LINEAR_ELEMENTS, ball, conductor, problem, solid, tensor_of, void
from sample_data import sphere, write_balls, write_image, write_stl


def cell(dimension, cells, materials, sections=None, **top):
    named = {f"Material m{i}": material for i, material in enumerate(materials)}
    physics = "diffusion" if any("Conductivity" in each for each in materials) else "elasticity"
    top |= {"Analysis": "homogenization", "Physics": physics}
    return problem(dimension, cells, named | (sections or {}), **top)


def laminate_stiffness(layers):
    """Backus's averages for layers (fraction, lambda, mu) across x."""
    fraction, lam, mu = np.array(layers).T
    normal = 1 / (fraction @ (1 / (lam + 2 * mu)))
    coupling = fraction @ (lam / (lam + 2 * mu))
    along = fraction @ (2 * mu * lam / (lam + 2 * mu)) + normal * coupling**2
    tensor = np.diag([0, *2 * [2 * fraction @ mu], fraction @ mu, *2 * [1 / (fraction @ (1 / mu))]])
    tensor[1:3, 1:3] += along
    tensor[0, :3] = tensor[:3, 0] = [normal, normal * coupling, normal * coupling]
    return tensor


def assert_within_the_bounds_of_hashin_and_shtrikman(tensor, fraction, contrast):
    """For lambda = mu, which is 1 in the matrix."""

    def bound(moduli, reference):
        return 1 / (np.array([fraction, 1 - fraction]) @ (1 / (moduli + reference))) - reference

    assert np.array_equal(tensor, tensor.T)
    mu = np.array([contrast, 1])
    bulk = tensor[:3, :3].sum() / 9
    shear = (np.trace(tensor[:3, :3]) - 3 * bulk + 2 * np.trace(tensor[3:, 3:])) / 10
    assert bound(5 / 3 * mu, 4 / 3) < bulk < bound(5 / 3 * mu, 4 / 3 * contrast)
    assert bound(mu, 23 / 22) < shear < bound(mu, 23 / 22 * contrast)


@pytest.mark.parametrize(
    ("dimension", "level_set"),
    [(2, "x - 0.3"), (2, "1e6 * (0.7 - x)"), (2, "abs(x - 0.05) - 0.15"), (3, "x - 0.3")],
)
def test_laminate(kerf, dimension, level_set):
    cells = 8 if dimension == 2 else "7, 2, 2"
    result = kerf(cell(dimension, cells, [solid(30, 50, level_set), solid(2, 1)]))
    kept = [0, 1, 5] if dimension == 2 else range(6)
    exact = laminate_stiffness([(0.3, 30, 50), (0.7, 2, 1)])[np.ix_(kept, kept)]
    assert tensor_of(result) == pytest.approx(exact, rel=1e-8, abs=1e-8)
    assert not result.results["warnings"]
    assert result.last["reuss_bound"][-1][-1] == pytest.approx(exact[-1, -1])
    assert result.last["voigt_bound"][-1][-1] == pytest.approx(15.7)
    assert f"Young modulus y {1 / np.linalg.inv(exact)[1, 1]:.6g}" in " ".join(
        result.stdout.split()
    )


def test_three_layers_with_a_resistance(kerf):
    layers = [conductor(10, "y - 0.25"), conductor(3, "y - 0.6"), conductor(1)]
    result = kerf(cell(2, 8, layers, {"Interface m0": {"Conductance": 4}}), ranks=2)
    across = 1 / (0.25 / 10 + 0.35 / 3 + 0.4 + 2 / 4)
    assert tensor_of(result) == pytest.approx(np.diag([3.95, across]), abs=1e-8)


def test_wedge_ends_at_the_sides(kerf):
    """It is the same cell as one in which the wedge's ends are written out."""
    plain = kerf(cell(2, 32, [conductor(10, "max(0.3 - y, y - 0.45 - 0.3 * x)"), conductor(1)]))
    assert "not periodic along x" in plain.stderr
    written = "max(0.3 - y, min(max(y - 0.6 - 0.3 * x, min(x - 0.5, y - 0.45)), "
    written += "max(y - 0.3 - 0.3 * x, 0.4 - x)))"
    shifted = kerf(cell(2, 32, [conductor(10, written), conductor(1)]))
    assert tensor_of(plain) == pytest.approx(tensor_of(shifted), abs=2e-3)


@pytest.mark.parametrize(
    ("centre", "sign"), [((0.5, 0.5), 1), ((0, 0), 1), ((0.13, 0.91), 1), ((0.8, 0.4), -1)]
)
def test_square_array_of_discs(kerf, centre, sign):
    """Rayleigh's series, as Perrins, McKenzie and McPhedran (1979) carry it on."""
    f, t = np.pi * 0.3**2, (1 + 10) / (1 - 10)
    exact = 1 - 2 * f / (
        t + f - 0.305827 * f**4 * t / (t**2 - 1.402958 * f**8) - 0.013362 * f**8 / t
    )
    first, rest = (10, 1)[::sign]
    materials = [conductor(first, f"{sign} * ({ball(0.3, *centre)})"), conductor(rest)]
    result = kerf(cell(2, 32, materials))
    assert tensor_of(result) == pytest.approx(exact * np.eye(2), abs=1e-6)
    assert not result.results["warnings"]


def test_holes_on_any_ranks_and_meshes(kerf):
    sections = {
        "Refinement": {"Strategy": "interface", "Cycles": 2},
        "Output": {"Probes": "0.5, 0.5"},
    }
    prm = cell(2, 16, [void(ball(0.3, 0.1, 0.85)), solid(1, 1)], sections)
    result = kerf(prm, ranks=3)
    assert_same_results(kerf(prm), result)
    assert not result.results["warnings"]
    assert len(list(result.directory.glob("solution-*-1-??.pvtu"))) == 3
    centred = kerf(prm, {"Material m0/Level set": ball(0.3, 0.5, 0.5)})
    assert tensor_of(result) == pytest.approx(tensor_of(centred), abs=2e-4)
    energy = result.last["load_cases"]["xy"]["energy"]
    assert 2 * energy == pytest.approx(tensor_of(result)[2, 2], rel=1e-4)


def test_loose_fibres_are_stiff_only_along_them(kerf):
    result = kerf(cell(3, "8, 8, 2", [solid(0, 1, ball(0.3, 0.1, 0.9)), void()], LINEAR_ELEMENTS))
    exact = np.diag([0, 0, 2 * np.pi * 0.3**2, 0, 0, 0])
    assert tensor_of(result) == pytest.approx(exact, abs=1e-4)
    assert "rotation about z" in result.stderr
    assert "Engineering constants" not in result.stdout


def test_random_spheres_lie_within_the_bounds_of_hashin_and_shtrikman(kerf, tmp_path):
    write_balls(tmp_path / "spheres.csv", dimension=3, count=4, fraction=0.15, gap=0.8)
    materials = [solid(10, 10, Shapes_file="spheres.csv"), solid(1, 1)]
    tensor = tensor_of(kerf(cell(3, 12, materials, LINEAR_ELEMENTS)))
    assert_within_the_bounds_of_hashin_and_shtrikman(tensor, 0.15, 10)


def test_one_sphere_from_every_source(kerf, tmp_path):
    centre = np.array([0.5, 0.45, 0.8])
    (tmp_path / "sphere.csv").write_text("x,y,z,r\n0.5,0.45,0.8,0.3\n")
    write_stl(tmp_path / "sphere.stl", sphere(0.3, 48) + centre)
    x, y, z = (((np.arange(128) + 0.5) / 128 - c + 0.5) % 1 - 0.5 for c in centre)
    inside = z[:, None, None] ** 2 + y[::-1, None] ** 2 + x**2 < 0.3**2
    write_image(tmp_path / "sphere.tif", 255 * inside)

    def stiffness(**source):
        return tensor_of(kerf(cell(3, 8, [solid(10, 10, **source), solid(1, 1)], LINEAR_ELEMENTS)))

    formula = stiffness(Level_set=ball(0.3, *centre))
    assert stiffness(Shapes_file="sphere.csv") == pytest.approx(formula, abs=1e-5)
    assert stiffness(Surface_file="sphere.stl") == pytest.approx(formula, rel=0.01, abs=1e-3)
    assert stiffness(Image_file="sphere.tif") == pytest.approx(formula, rel=0.01, abs=1e-3)


def test_close_shapes_are_solved_as_if_of_different_materials(kerf, tmp_path):
    """The gap lies across the cell's side. The last two discs overlap, and so are one body."""
    rows = ["0.2,0.5,0.195\n", "0.8,0.5,0.195\n0.7,0.7,0.1\n"]
    for name, text in {"all": "".join(rows), "left": rows[0], "right": rows[1]}.items():
        (tmp_path / f"{name}.csv").write_text(f"x,y,r\n{text}")
    together, left, right = (
        solid(1e3, 1e3, Shapes_file=f"{name}.csv") for name in ("all", "left", "right")
    )
    apart = kerf(cell(2, 24, [left, right, solid(1, 1)]))
    result = kerf(cell(2, 24, [together, solid(1, 1)]), {"Output/Fields": True}, ranks=2)
    assert tensor_of(result) == pytest.approx(tensor_of(apart), abs=1e-6)
    assert not result.results["warnings"]

    whole, _ = result.last["load_cases"]["xx"]["materials"].values()
    *parts, _ = apart.last["load_cases"]["xx"]["materials"].values()
    assert whole["surface"] == pytest.approx(sum(part["surface"] for part in parts))
    assert whole["max_von_mises"] == pytest.approx(max(p["max_von_mises"] for p in parts), rel=1e-4)
    force = sum(part["volume"] * np.array(part["mean_stress"]) for part in parts)
    assert whole["volume"] * np.array(whole["mean_stress"]) == pytest.approx(force, abs=1e-6)
    drawn = read_fields(result.directory / "solution-ghost-penalty-0-xx.pvtu")
    assert set(drawn["material"]) == {0, 1}


def test_fibres_that_cross_closely_are_not_glued(kerf, tmp_path):
    rows = "0,0.5,0.3,1,0.5,0.3,0.19\n0.5,0,0.7,0.5,1,0.7,0.19\n"
    (tmp_path / "fibres.csv").write_text(f"x0,y0,z0,x1,y1,z1,r\n{rows}")
    materials = [conductor(1e3, Shapes_file="fibres.csv"), conductor(1)]
    result = kerf(cell(3, 10, materials, LINEAR_ELEMENTS))
    assert tensor_of(result)[2, 2] < 3  # Joined, the fibres would conduct across the gap.
    assert result.last["materials"]["m0"]["volume"] == pytest.approx(2 * np.pi * 0.19**2, rel=2e-3)


def test_slit_parts_the_solid(kerf):
    parted = kerf(cell(2, 8, [void("abs(x - 0.53) - 0.06"), solid(0, 1)]))
    assert tensor_of(parted) == pytest.approx(np.diag([0, 2 * 0.88, 0]), abs=1e-8)
    assert not parted.results["warnings"]


def test_overlapping_discs_wherever_the_cell_is_cut(kerf, tmp_path):
    """The disc overlaps its own copies, and leaves islands of the other material."""
    (tmp_path / "disc.csv").write_text("x,y,r\n0.23,-0.39,0.6\n")
    shifted = kerf(cell(2, "31, 37", [conductor(1, Shapes_file="disc.csv"), conductor(3)]))
    centred = kerf(cell(2, 32, [conductor(1, ball(0.6, 0.5, 0.5)), conductor(3)]))
    assert tensor_of(shifted) == pytest.approx(tensor_of(centred), abs=1e-3)
    area = 0.36 * (np.pi - 4 * np.arccos(0.5 / 0.6)) + 2 * np.sqrt(0.36 - 0.25)
    assert shifted.last["materials"]["m0"]["volume"] == pytest.approx(area, abs=1e-6)


def test_thin_coat_acts_as_a_resistance(kerf):
    """Both are a disc of the apparent conductivity, in an array so dilute that Maxwell holds."""
    share, core, coat = (0.2 / 0.201) ** 2, 10, 0.01
    contrast = share * (core - coat) / (core + coat)
    apparent = coat * (1 + contrast) / (1 - contrast)
    inner, outer = ball(0.2, 0.1, 0.9), ball(0.201, 0.1, 0.9)
    coated = kerf(cell(2, 32, [conductor(core, inner), conductor(coat, outer), conductor(1)]))
    bond = {"Interface m0": {"Conductance": 1 / 0.201 / (1 / apparent - 1 / core)}}
    bonded = kerf(cell(2, 32, [conductor(core, outer), conductor(1)], bond))
    dipole = np.pi * 0.201**2 * (apparent - 1) / (apparent + 1)
    for result in (coated, bonded):
        assert tensor_of(result) == pytest.approx((1 + dipole) / (1 - dipole) * np.eye(2), abs=1e-4)


@pytest.mark.parametrize(
    ("count", "cells"), [pytest.param(200, 64, marks=pytest.mark.slow), (3, 16)]
)
def test_stiff_spheres(kerf, tmp_path, count, cells):
    write_balls(tmp_path / "spheres.csv", dimension=3, count=count, fraction=0.2)
    settings = {"Material spheres/Shapes file": tmp_path / "spheres.csv", "Mesh/Cells": cells}
    result = kerf(ROOT / "prm" / "benchmarks" / "spheres.prm", settings, ranks=2, timeout=3600)
    assert result.last["materials"]["spheres"]["volume"] == pytest.approx(0.2, abs=1e-4)
    assert 0 < result.last["iterations"] <= 40
    assert result.last["peak_memory_mb"] < 8000
    assert_within_the_bounds_of_hashin_and_shtrikman(tensor_of(result), 0.2, 1000)
