"""The error estimate, and refinement to a tolerance."""

import math
import re

import numpy as np
import pytest

from harness import assert_same_results
from kerf import read_fields
from problems import DEGREE, DISC, METHODS, SPHERE, WEDGE, ball, conductor, problem, solid

ON_BOXES = {"ghost-penalty", "xfem"}


def adaptive(tolerance=None, unknowns=None, cycles=None):
    entries = {"Strategy": "adaptive", "Tolerance": tolerance}
    entries |= {"Maximum unknowns": unknowns, "Cycles": cycles}
    return {f"Refinement/{name}": value for name, value in entries.items() if value is not None}


def with_contrast(path, contrast):
    return re.sub(r"\b([Ek]_in)=\d+", rf"\1={contrast}", path.read_text(), count=1)


def error(run):
    return run["relative_errors"]["energy"]


def rate(runs):
    """The power of the unknowns by which the error falls."""
    return -np.polyfit(*np.log([(run["unknowns"], error(run)) for run in runs]).T, 1)[0]


def from_1000_unknowns(result):
    runs = [run for run in result.runs if run["unknowns"] >= 1000]
    assert runs
    return runs


def assert_honest(result):
    ratios = [run["estimate"] / error(run) for run in from_1000_unknowns(result)]
    assert min(ratios) > 0.5 and max(ratios) < 3, ratios


def stretched(method, level_sets, dim=2, cells=4):
    """A unit box with a stiff material in each of the level sets."""
    materials = {f"Material {name}": solid(10, 10, region) for name, region in level_sets.items()}
    rest = {
        "Material outside": solid(1, 1),
        "Boundary all": {"Displacement": "x" + "; 0" * (dim - 1)},
    }
    return problem(dim, cells, materials | rest, Method=method)


def conducting_ball(dim):
    """A ball that conducts ten times as well as the rest, in an even gradient."""
    centre = (0.53, 0.52, 0.51)[:dim]
    inside = f"{dim}/(9+{dim})*(x-0.53)"
    outside = f"(1 - 9/(9+{dim})*(0.25/({ball(0, *centre)}))^{dim})*(x-0.53)"
    sections = {
        "Material inside": conductor(10, ball(0.25, *centre), Exact_solution=inside),
        "Material outside": conductor(1, Exact_solution=outside),
        "Boundary all": {"Value": "exact"},
    }
    return problem(dim, 4, sections, Physics="diffusion")


@pytest.mark.parametrize(("degree", "least_rate"), [(1, 0.45), (2, 0.85)])
def test_singular_wedge_regains_the_rate(kerf, degree, least_rate):
    result = kerf(WEDGE, {DEGREE: degree, "Solver/Type": "iterative", **adaptive(1e-6, 12000)})
    assert rate(result.runs[-4:]) > least_rate
    assert max(run["iterations"] for run in result.runs) <= 30
    assert_honest(result)

    cycles = {"Refinement/Strategy": "uniform", "Refinement/Cycles": 6 - degree}
    uniform = kerf(WEDGE, {DEGREE: degree, **cycles})
    assert 0.3 < rate(uniform.runs) < 0.45
    assert_honest(uniform)


@pytest.mark.parametrize("placing", ["cx=-0.137", "cx=0.4113, cy=0.1307, c=cos(4), s=sin(4)"])
def test_counts_the_tip_that_triangles_cut_off(kerf, placing):
    settings = {"Method": "xfem-bdm", "Constants": placing, **adaptive(unknowns=3000)}
    assert_honest(kerf(WEDGE, settings))


@pytest.mark.parametrize("contrast", [1e-6, 1e6])
@pytest.mark.parametrize(("degree", "tolerance"), [(1, 3e-2), (2, 3e-3), (3, 1e-3)])
@pytest.mark.parametrize("path", [WEDGE, DISC], ids=["wedge", "disc"])
def test_stops_at_its_tolerance(kerf, path, degree, tolerance, contrast):
    tolerance /= 4 if path == WEDGE else 1
    settings = {DEGREE: degree, "Mesh/Cells": 8, **adaptive(tolerance)}
    result = kerf(with_contrast(path, contrast), settings)
    assert result.last["estimate"] <= tolerance < result.runs[-2]["estimate"]
    assert error(result.last) < 2 * tolerance
    assert not result.results["warnings"]
    assert_honest(result)


@pytest.mark.parametrize(
    ("degree", "contrast"),
    [
        (1, 1e-6),
        (2, 1e6),
        pytest.param(1, 1e6, marks=pytest.mark.slow),
        pytest.param(2, 1e-6, marks=pytest.mark.slow),
    ],
)
def test_sphere(kerf, degree, contrast):
    settings = {DEGREE: degree, "Mesh/Cells": 8 // degree, "Solver/Type": "iterative"}
    result = kerf(with_contrast(SPHERE, contrast), settings | adaptive(cycles=4 - degree))
    assert_honest(result)
    assert max(run["iterations"] for run in result.runs) <= 30


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("method", [method for method in METHODS if method != "voxel"])
def test_every_method_keeps_its_order(kerf, method, dim):
    prm = conducting_ball(dim) if method == "xfem-bdm" else DISC if dim == 2 else SPHERE
    # A cycle adds fewer cells to boxes than to simplices, which also divide their neighbours.
    cycles = ({2: 7, 3: 4} if method in ON_BOXES else {2: 4, 3: 2})[dim]
    settings = {"Method": method, "Mesh/Cells": 8 if dim == 2 else 4, DEGREE: 1}
    result = kerf(prm, settings | adaptive(cycles=cycles))
    assert rate(result.runs) > 0.9 * (2 if method == "xfem-bdm" else 1) / dim
    assert_honest(result)


@pytest.mark.parametrize(("dim", "ranks"), [(2, [2, 3]), (3, [3])])
def test_ranks_build_the_same_meshes(kerf, dim, ranks):
    """The inclusion is central, so that many cells tie."""
    prm = stretched("ghost-penalty, ife", {"inside": ball(0.3, *[0.5] * dim)}, dim)
    settings = {DEGREE: 4 - dim, **adaptive(cycles=5 if dim == 2 else 2)}
    serial = kerf(prm, settings)
    for n in ranks:
        assert_same_results(serial, kerf(prm, settings, ranks=n))


@pytest.mark.parametrize(
    ("method", "dim", "others"),
    [
        ("ghost-penalty", 2, {}),
        ("ghost-penalty", 3, {}),
        ("ife", 2, {}),
        ("weak-galerkin", 2, {"neighbour": "x + 0.1*y - 0.38"}),
    ],
    ids=["squares", "cubes", "triangles", "in a cut triangle"],
)
def test_finds_an_inclusion_between_the_vertices(kerf, method, dim, others):
    radius = 0.25 / 20
    prm = stretched(method, {"speck": ball(radius, *(0.41, 0.58, 0.34)[:dim]), **others}, dim)
    result = kerf(prm, adaptive(0.1))
    volume = math.pi * radius**dim * (1 if dim == 2 else 4 / 3)
    assert result.last["materials"]["speck"]["volume"] == pytest.approx(volume, rel=0.01)
    assert "absent" not in result.stderr


def test_interface_strategy_finds_a_thin_layer(kerf):
    prm = stretched("ife", {"inside": "abs(y - 0.4) - 0.004"})
    runs = kerf(prm, {"Refinement/Strategy": "interface", "Refinement/Cycles": 7}).runs
    assert runs[0]["materials"]["inside"]["volume"] == 0
    assert runs[0]["estimate"] > 0.05  # The solution is linear, so that is the geometry's share.
    assert runs[-1]["materials"]["inside"]["volume"] == pytest.approx(0.008)


@pytest.mark.parametrize("method", ["ghost-penalty", "ife"])
@pytest.mark.parametrize("motion", ["x; 0", "1 - y; x"], ids=["stretch", "rigid"])
def test_an_exact_solution_needs_no_refinement(kerf, method, motion):
    prm = stretched(method, {"inside": "y - 0.4"})
    settings = {"Boundary all/Displacement": motion, "Material inside/Lambda": 1}
    assert len(kerf(prm, settings | adaptive(1e-7, cycles=2)).runs) == 1


@pytest.mark.parametrize(
    ("limit", "settings"),
    [("Cycles", adaptive(1e-4, cycles=3)), ("Maximum unknowns", adaptive(1e-4, unknowns=500))],
)
def test_says_when_a_limit_comes_first(kerf, limit, settings):
    result = kerf(WEDGE, settings)
    (warning,) = result.results["warnings"]
    assert limit in warning and "Tolerance" in warning and warning in result.stderr
    assert len(result.runs) >= 3
    assert result.last["unknowns"] <= 500


def test_fields_have_each_cells_share_of_the_estimate(kerf):
    sections = {"Material plate": conductor(1, Source="x^4"), "Boundary all": {"Value": 0}}
    settings = {DEGREE: 1, "Output/Fields": True, **adaptive(cycles=2)}
    result = kerf(problem(2, 8, sections, Physics="diffusion"), settings)
    fields = read_fields(result.directory / "solution-ghost-penalty-1.vtu")
    at_corners = fields["estimate"]
    assert at_corners.size == 4 * result.last["cells"]
    assert np.linalg.norm(at_corners) / 2 == pytest.approx(result.last["estimate"], rel=1e-5)


def test_uniform_refinement_stops_at_a_tolerance(kerf):
    settings = {"Mesh/Cells": 4, "Refinement/Cycles": 30, "Refinement/Tolerance": 5e-3}
    assert [run["cells"] for run in kerf(DISC, settings).runs] == [16, 64, 256]


def test_a_cycle_starts_from_the_last_solution(kerf):
    """That is exact here, so nothing is left to do. It holds on hanging nodes and across ranks."""
    settings = {"Solver/Type": "iterative", "Material inside/Lambda": 1}
    settings |= {"Refinement/Strategy": "interface", "Refinement/Cycles": 3}
    prm = stretched("ghost-penalty", {"inside": "y - 0.4"}, cells=16)
    first, *later = kerf(prm, settings, ranks=2).runs
    assert max(run["iterations"] for run in later) <= 2 < first["iterations"]
