"""Orders, reactions and iterations of both forms."""

import pytest

from harness import assert_same_results, orders
from problems import SMOOTH, ball, manufactured, problem, solid, void

FORMS = ["symmetric", "nonsymmetric"]
# It crosses two sides of the box, one with values and one with loads.
CORNER = "(x - 0.7)^2 + (y - 0.5)^2 + z^2 - 0.8^2"


def method(form, degree=2):
    return {
        "Method": "cut-dg",
        "Method cut-dg/Symmetry": form,
        "Method cut-dg/Degree": degree,
        "Solver/Type": "iterative",
    }


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("dim", "degree", "physics", "contrast"),
    [
        (2, 1, "elasticity", 1e-6),
        (2, 2, "elasticity", 10),
        (2, 3, "diffusion", 1e6),
        (3, 1, "diffusion", 10),
    ],
)
def test_orders(kerf, form, dim, degree, physics, contrast):
    load = "Boundary xmax/" + ("Flux" if physics == "diffusion" else "Traction")
    overrides = method(form, degree) | {load: "exact", "Refinement/Cycles": 3}
    overrides |= {"Solver/Tolerance": 1e-12}
    runs = kerf(manufactured(dim, CORNER, SMOOTH, contrast, physics), overrides).runs
    lacks_duality = form == "nonsymmetric" and degree % 2 == 0
    assert orders(runs, "l2")[-1] > degree + (0 if lacks_duality else 1) - 0.25
    assert orders(runs, "h1")[-1] > degree - 0.15
    assert 0 < runs[-1]["iterations"] <= 1.5 * runs[-2]["iterations"]


def bracket(dim):
    """Its weight and its load give 20,000 downwards. A stiff insert crosses the support."""
    rest = "; 0" * (dim - 2)
    weight = {"Source": f"0; -5000{rest}"}
    sections = {
        "Material insert": solid(1e3, 1e3, ball(0.3, *[0.1, 0.45, 0.4][:dim]), **weight),
        "Material plate": solid(2, 1, **weight),
        "Boundary xmin": {"Displacement": f"0; 0{rest}"},
        "Boundary xmax": {"Traction": f"0; -15000{rest}"},
    }
    return problem(dim, 8 if dim == 2 else 3, sections)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("dim", "degree"), [(2, 2), (3, 1)])
def test_reactions_balance_on_adapted_meshes_and_any_ranks(kerf, form, dim, degree):
    overrides = method(form, degree) | {"Refinement/Strategy": "adaptive", "Refinement/Cycles": 2}
    result = kerf(bracket(dim), overrides, ranks=3)
    for run in result.runs:
        assert run["iterations"] > 0
        assert run["reactions"]["xmin"] == pytest.approx([0, 20000, 0][:dim], abs=0.02)
    assert_same_results(kerf(bracket(dim), overrides | {"Solver/Type": "direct"}), result)


@pytest.mark.parametrize("form", FORMS)
def test_a_slit_thinner_than_a_cell_stays_open(kerf, form):
    sections = {
        "Material slit": void("abs(x - 0.52 - 0.1*sin(5*y)) - 0.002"),
        "Material plate": solid(2, 1),
        "Boundary xmin": {"Displacement": "0; 0"},
        "Boundary xmax": {"Displacement": "1; 0"},
    }
    run = kerf(problem(2, 8, sections), method(form)).last
    assert run["reactions"]["xmax"] == pytest.approx([0, 0], abs=1e-6)
