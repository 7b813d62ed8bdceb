"""Peaks, statistics, lines and goals, against closed forms."""

import csv

import numpy as np
import pytest

from harness import assert_same_results
from kerf import read_fields
from problems import ball, conductor, problem, tensor_of, void

STEEL = {"Young modulus": 1000, "Poisson ratio": 0.3}
ROLLERS = {
    2: {"Boundary xmin": {"Displacement": "0; free"}, "Boundary ymin": {"Displacement": "free; 0"}},
    3: {
        "Boundary xmin": {"Displacement": "0; free; free"},
        "Boundary ymin": {"Displacement": "free; 0; free"},
        "Boundary zmin": {"Displacement": "free; free; 0"},
    },
}


def pulled(dim, cells, sections, size=1, **top):
    pull = {"Boundary xmax": {"Traction": "; ".join("100"[:dim])}}
    return problem(dim, cells, ROLLERS[dim] | pull | sections, (0, size), **top)


def goal(name, tolerance=1e-3):
    return {"Refinement": {"Strategy": "adaptive", "Goal": name, "Tolerance": tolerance}}


def singular_warnings(result):
    return [each for each in result.results["warnings"] if "singular" in each]


@pytest.mark.parametrize(
    ("dim", "size", "peak"), [(2, 200, 3), (3, 24, (27 - 15 * 0.3) / (14 - 10 * 0.3))]
)
def test_kirschs_and_goodiers_peaks_are_reached_on_request(kerf, dim, size, peak):
    sections = {"Material hole": void(ball(1, *[0] * dim)), "Material a": STEEL} | goal("probes")
    probe = {"Output/Probes": "0, 1" if dim == 2 else "0, 0.6, 0.8"}
    result = kerf(pulled(dim, 4, sections, size), probe)
    assert result.last["tolerance_met"]
    assert result.last["probe_estimate"] <= 1e-3
    assert result.last["probes"][0]["stress"][0][0] == pytest.approx(peak, rel=1e-3)
    place = result.last["materials"]["a"]["max_von_mises_at"]
    assert [place[0], np.linalg.norm(place)] == pytest.approx([0, 1], abs=0.1)
    assert not singular_warnings(result)


def test_rayleighs_array_is_reached_on_request(kerf):
    """The series of Perrins, McKenzie and McPhedran (1979)."""
    f, t = 0.6, (1 + 50) / (1 - 50)
    exact = 1 - 2 * f / (
        t + f - 0.305827 * f**4 * t / (t**2 - 1.402958 * f**8) - 0.013362 * f**8 / t
    )
    sections = {
        "Material disc": conductor(50, ball((f / np.pi) ** 0.5, 0.5, 0.5)),
        "Material rest": conductor(1),
    }
    prm = problem(2, 3, sections | goal("tensor"), Physics="diffusion", Analysis="homogenization")
    result = kerf(prm)
    assert result.last["tolerance_met"]
    assert result.last["tensor_estimate"] <= 1e-3 < result.last["estimate"]
    assert np.diag(tensor_of(result)) == pytest.approx([exact] * 2, rel=1e-3)


def test_a_probe_at_a_singular_point_does_not_meet_its_tolerance(kerf):
    sections = {"Material a": STEEL, "Boundary xmin": {"Displacement": "0; 0"}} | goal("probes")
    result = kerf(pulled(2, 4, sections), {"Output/Probes": "0, 1", "Refinement/Cycles": 8})
    assert not result.last["tolerance_met"]


def test_a_clamps_edge_is_singular_and_a_hole_settles_beside_it(kerf):
    sections = {
        "Material hole": void(ball(0.25, 1.2, 0)),
        "Material a": STEEL,
        "Boundary xmin": {"Displacement": "0; 0"},
        "Refinement": {"Strategy": "adaptive", "Tolerance": 5e-4},
    }
    prm = pulled(2, 8, sections, 2)
    result = kerf(prm)
    found = result.last["materials"]["a"]
    assert found["max_von_mises_trend"] == "singular"
    assert found["max_von_mises_at"] == pytest.approx([0, 2], abs=1e-2)
    assert found["settled_von_mises_at"] == pytest.approx([1.2, 0.25], abs=0.02)
    top = kerf(prm, {"Output/Probes": "1.2, 0.25"}, ranks=3).last
    assert found["settled_von_mises"] == pytest.approx(top["probes"][0]["von_mises"], rel=0.01)
    assert top["materials"]["a"]["settled_von_mises"] == pytest.approx(found["settled_von_mises"])
    for key in ("max_von_mises_at", "settled_von_mises_at"):
        assert top["materials"]["a"][key] == pytest.approx(found[key])
    (warning,) = singular_warnings(result)
    assert "edge of a support" in warning


@pytest.mark.parametrize("corner", [0.5, 0.437])
@pytest.mark.parametrize(("radius", "is_singular"), [(0, True), (0.1, False)])
def test_a_sharp_corner_is_singular_and_a_fillet_is_not(kerf, corner, radius, is_singular):
    x, y = (f"({corner + radius} - {axis})" for axis in "xy")
    notch = f"sqrt(max({x}, 0)^2 + max({y}, 0)^2) + min(max({x}, {y}), 0) - {radius}"
    sections = {
        "Material air": void(notch if radius else f"max({x}, {y})"),
        "Material a": STEEL,
        "Boundary xmax": {"Traction": "1; 0"},
        "Refinement": {"Cycles": 4},
    }
    result = kerf(pulled(2, 8, sections))
    assert result.last["materials"]["a"]["max_von_mises_at"] == pytest.approx(
        [corner] * 2, abs=0.11
    )
    assert bool(singular_warnings(result)) == is_singular


@pytest.mark.parametrize(("dim", "ranks"), [(2, 2), (3, 1)])
def test_tractions_on_an_oblique_plane(kerf, dim, ranks):
    sections = {"Material a": STEEL | {"Level set": "0.6*x + 0.8*y - 0.7"}, "Material b": STEEL}
    for found in (
        kerf(pulled(dim, 3, sections, **({"Plane": "stress"} if dim == 2 else {})), ranks=ranks)
        .last["materials"]
        .values()
    ):
        assert found["max_normal_traction"] == pytest.approx(0.36, rel=1e-6)
        assert found["max_shear_traction"] == pytest.approx(0.48, rel=1e-6)
        assert np.dot(found["max_shear_traction_at"][:2], [0.6, 0.8]) == pytest.approx(0.7)
        assert found["statistics"]["von_mises"] == pytest.approx(
            {"mean": 1, "deviation": 0, "p50": 1, "p95": 1, "p99": 1}, abs=1e-6
        )


@pytest.mark.parametrize("method", ["ghost-penalty", "voxel"])
def test_statistics_and_lines_of_a_flux_that_rises_evenly(kerf, method):
    name = '=HYPERLINK("x"), b'
    sections = {f"Material {name}": conductor(1, Source=1), "Boundary xmax": {"Value": 0}}
    prm = problem(2, "200, 2", sections, Physics="diffusion", Method=method)
    settings = {"Output/Lines": "0, 0.3; 1, 0.3; 0.2, 0; 0.2, 1", "Solver/Tolerance": 1e-11}
    result = kerf(prm, settings)
    assert result.last["materials"][name]["statistics"]["flux"] == pytest.approx(
        {"mean": 0.5, "deviation": 12**-0.5, "p50": 0.5, "p95": 0.95, "p99": 0.99}, abs=3e-3
    )
    assert_same_results(result, kerf(prm, settings, ranks=2), rel=1e-5)

    with (result.directory / f"line-1-{method}.csv").open() as file:
        rows = list(csv.DictReader(file))
    x, value, flux = np.array([[row[k] for k in ("x", "value", "flux_x")] for row in rows], float).T
    assert (x[0], x[-1]) == (0, 1)
    assert value == pytest.approx((1 - x**2) / 2, abs=1e-5)
    assert flux == pytest.approx(x, abs=3e-3)
    assert {row["material"] for row in rows} == {"'" + name}
    assert (result.directory / f"line-2-{method}.csv").exists()


@pytest.mark.parametrize(
    ("dim", "top", "strain", "middle"),
    [
        (2, {"Plane": "stress"}, [1, -0.3, -0.3], 0),
        (2, {"Plane": "stress", "Temperature": 2}, [3, 1.7, 1.7], 0),
        (2, {"Plane": "strain"}, [0.91, -0.39, 0], 0.3),
        (2, {"Plane": "generalized"}, [1, -0.3, -0.3], 0),
        (3, {}, [1, -0.3, -0.3], 0),
    ],
)
def test_strains_and_principal_stresses_of_a_bar(kerf, dim, top, strain, middle):
    prm = pulled(dim, 2, {"Material a": STEEL | {"Thermal expansion": 1e-3}}, **top)
    (file,) = kerf(prm, {"Output/Fields": True}).directory.glob("solution*.vtu")
    arrays = read_fields(file).arrays
    assert np.abs(1000 * arrays["strain"] - [*strain, 0, 0, 0]).max() < 1e-5
    assert np.abs(arrays["principal_stresses"] - [1, middle, 0]).max() < 1e-5


def test_principal_stresses_are_the_eigenvalues(kerf):
    sections = {"Material a": STEEL, "Boundary all": {"Displacement": "x*y + z; z^2 - x; x*z + y"}}
    (file,) = kerf(problem(3, 2, sections), {"Output/Fields": True}).directory.glob("sol*.vtu")
    arrays = read_fields(file).arrays
    exact = np.linalg.eigvalsh(arrays["stress"][:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]])[:, ::-1]
    assert arrays["principal_stresses"] == pytest.approx(exact, abs=1e-2)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"Refinement/Goal": "tensor"}, "only a homogenization"),
        ({"Refinement/Goal": "probes"}, "no probes"),
        ({"Refinement/Goal": "probes", "Output/Probes": "0.1, 0.1"}, "lie in voids"),
        ({"Refinement/Goal": "probes", "Output/Probes": "1, 1", "Method": "voxel"}, "cut cells"),
        ({"Output/Lines": "0, 0; 1, 1; 0, 1"}, "two for each line"),
        ({"Output/Lines": "0, 0; 0, 0"}, "no length"),
        ({"Output/Lines": "0, 0; 2, 1"}, "outside the box"),
    ],
)
def test_mistakes_are_refused(kerf, overrides, words):
    sections = {"Material hole": void(ball(0.3, 0, 0)), "Material a": STEEL}
    assert words in kerf.refuses(pulled(2, 4, sections), overrides)
