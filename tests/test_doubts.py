"""kerf says so where the mesh cannot hold the answer, and meets no tolerance there."""

import re

import numpy as np
import pytest

from problems import ball, conductor, problem, solid, tensor_of, void

CELL = {"Analysis": "homogenization"}
HEAT = {"Physics": "diffusion"}


def adaptive(tolerance, most=20000):
    return {
        "Refinement": {"Strategy": "adaptive", "Tolerance": tolerance, "Maximum unknowns": most}
    }


def warnings_of(result):
    return "\n".join(result.results["warnings"])


def checkerboard(contrast, shift):
    squares = conductor(contrast, f"sin(2*pi*(x - {shift}))*sin(2*pi*(y - {shift}))")
    return {"Material a": squares, "Material b": conductor(1)}


@pytest.mark.parametrize("shift", [0, 0.013])
def test_checkerboard_of_high_contrast_meets_no_tolerance(kerf, shift):
    result = kerf(problem(2, 16, checkerboard(1e4, shift) | adaptive(0.1), **CELL, **HEAT))
    assert result.last["tolerance_met"] is False
    assert "point contacts" in warnings_of(result)


def test_checkerboard_of_low_contrast_does(kerf):
    result = kerf(problem(2, 16, checkerboard(4, 0.013) | adaptive(0.02), **CELL, **HEAT))
    assert result.last["tolerance_met"] is True
    assert np.diag(tensor_of(result)) == pytest.approx([2, 2], rel=1e-3)


def test_narrow_gap_is_named_until_it_is_resolved(kerf):
    """Keller's limit for close cylinders that conduct perfectly: pi sqrt(r / gap) - 1.95."""
    discs = {"Material a": conductor(1e8, ball(0.4999, 0.53, 0.5)), "Material b": conductor(1)}
    assert "narrower than the cells" in warnings_of(kerf(problem(2, 7, discs, **CELL, **HEAT)))
    result = kerf(problem(2, 7, discs | adaptive(0.02), **CELL, **HEAT))
    assert result.last["tolerance_met"] is True
    assert tensor_of(result)[0, 0] == pytest.approx(np.pi * np.sqrt(0.4999 / 2e-4) - 1.95, rel=3e-3)


def test_film_between_the_vertices_of_simplices_is_reported_and_refined(kerf):
    film = solid(0, 5e-4, f"min(abs(x - 0.53) - 0.01, {ball(0.1, 0.2, 0.5)})")
    sections = {"Material a": film, "Material b": solid(0, 0.5)}
    top = CELL | {"Method": "nitsche-p1p0"}
    assert 'misses a film or a speck of material "a" near (0.53,' in warnings_of(
        kerf(problem(2, 16, sections, **top))
    )
    result = kerf(problem(2, 16, sections | adaptive(0.15, 60000), **top))
    assert 0.04 < tensor_of(result)[0, 0] < 0.05  # The film alone gives 0.0477.


@pytest.mark.parametrize(
    ("method", "words"), [("xfem", "xfem cannot follow a film"), ("ife", "misses a film|too small")]
)
@pytest.mark.parametrize(
    "region",
    ["abs(x - 0.52) - 0.002", f"min({ball(0.199, 0.33, 0.5)}, {ball(0.199, 0.73, 0.5)})"],
    ids=["film", "gap"],
)
def test_one_field_for_all_materials_says_what_it_cannot_see(kerf, method, words, region):
    sections = {"Material a": solid(0, 0.02, region), "Material b": solid(0, 1)}
    once = {"Refinement": {"Strategy": "adaptive", "Tolerance": 0.05, "Cycles": 1}}
    result = kerf(problem(2, 16, sections | once, Method=method, **CELL))
    assert re.search(words, warnings_of(result))
    assert result.last["tolerance_met"] is False


NARROW_DATA = {
    "flux": ({}, {"Boundary xmax": {"Flux": "abs(y - 0.3) < 0.01 ? 50 : 0"}}, "Flux"),
    "source": ({"Source": "exp(-((x - 0.3)^2 + (y - 0.61)^2)/0.003^2)/(pi*0.003^2)"}, {}, "Source"),
}


@pytest.mark.parametrize("case", NARROW_DATA)
def test_loads_between_quadrature_points(kerf, case):
    entries, boundary, name = NARROW_DATA[case]
    sections = {"Material a": conductor(1, **entries), "Boundary xmin": {"Value": 0}} | boundary
    warnings = warnings_of(kerf(problem(2, 16, sections, **HEAT)))
    assert f"{name} in" in warnings
    assert "varies between the quadrature points" in warnings
    run = kerf(problem(2, 16, sections | adaptive(0.02), **HEAT)).last
    assert run["tolerance_met"] is True
    assert run["reactions"]["xmin"] == pytest.approx(-1, rel=0.01)


def test_modulus_between_quadrature_points(kerf):
    sections = {"Material a": conductor("1/(1 + 100*exp(-((x - 0.515)/0.002)^2))")}
    assert "varies between" in warnings_of(kerf(problem(2, 8, sections, **CELL, **HEAT)))
    result = kerf(problem(2, 8, sections | adaptive(0.05, 60000), **CELL, **HEAT))
    assert result.last["tolerance_met"] is True
    assert tensor_of(result)[0, 0] == pytest.approx(1 / (1 + 0.2 * np.sqrt(np.pi)), rel=0.01)


@pytest.mark.parametrize("method", ["ghost-penalty", "xfem-bdm"])
def test_common_offset_costs_no_accuracy(kerf, method):
    def run(offset):
        sections = {
            "Material a": conductor(1e6, "max(abs(x - 0.5), abs(y - 0.5)) - 0.3"),
            "Material b": conductor(1),
            "Boundary xmin": {"Value": offset},
            "Boundary xmax": {"Value": offset + 2**-11},
        }
        return kerf(
            problem(2, 16, sections, Method=method, **HEAT), {"Output/Probes": "0.1, 0.4"}
        ).last

    cold, warm = run(0), run(300)
    assert warm["reactions"] == pytest.approx(cold["reactions"], rel=1e-8)
    assert warm["estimate"] == pytest.approx(cold["estimate"], rel=1e-6)
    assert warm["probes"][0]["value"] - 300 == pytest.approx(cold["probes"][0]["value"], rel=1e-6)


def test_large_estimate_draws_a_warning(kerf):
    sections = {
        "Material beam": solid(0, 0.5, "min(abs(y - 0.51) - 0.005, x - 0.2)"),
        "Material air": void(),
        "Boundary xmin": {"Displacement": "0; 0"},
        "Boundary xmax": {"Traction": "0; 100"},
    }
    assert "the mesh is too coarse" in warnings_of(kerf(problem(2, 16, sections)))
    result = kerf(problem(2, 16, sections | adaptive(0.05)), {"Output/Probes": "1, 0.51"})
    (warning,) = result.results["warnings"]  # The beam meets its block in a sharp corner.
    assert "is singular" in warning
    assert result.last["probes"][0]["value"][1] == pytest.approx(2.1e6, rel=0.02)
