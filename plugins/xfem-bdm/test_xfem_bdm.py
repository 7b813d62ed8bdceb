"""The robust form of xfem-bdm."""

import pytest

from harness import assert_same_results, orders
from mixed_problems import (
    DIRECT,
    HARD_CUTS,
    ITERATIVE,
    assert_scales_to_a_million,
    dimension_of,
    on_gmsh_disc,
    two_materials,
)
from problems import conductor, problem, void

OBLIQUE = "x - y/2 - 0.1"
DISC = "x^2 + y^2 - (pi/6)^2"
BALL = "x^2 + y^2 + z^2 - (pi/6)^2"
ALL_FLUXES = {"Boundary all": {"Flux": "exact"}}
FLUXES = ALL_FLUXES | {"Boundary xmin": {"Value": "exact"}}


def conduction(level_set, inside, outside, **rest):
    return two_materials("xfem-bdm", level_set, inside, outside, Physics="diffusion", **rest)


def jumps(level_set=DISC, k=(1, 10), **rest):
    """Potential and flux both jump, and the flux does not depend on `k`."""
    z = "z" if dimension_of(level_set) == 3 else "0"
    inside = conductor(k[0], Exact_solution=f"(exp(x)*cos(y + {z}) + x^2)/({k[0]})")
    outside = conductor(k[1], Exact_solution=f"sin(2*x + y - {z})/({k[1]})")
    return conduction(level_set, inside, outside, **rest)


def assert_orders(result):
    assert orders(result.runs, "flux")[-1] > 1.8
    assert orders(result.runs, "l2")[-1] > 0.9


def assert_balanced(result):
    assert all(run["imbalance"] < 1e-12 for run in result.runs)


# The relative errors of flux and potential in an independent implementation.
REFERENCES = {
    "line": (jumps(OBLIQUE, cells=16, cycles=2), [(5.344e-3, 3.162e-2), (1.199e-3, 1.596e-2)]),
    "fluxes": (
        jumps(OBLIQUE, cells=16, cycles=2, sections=FLUXES),
        [(6.629e-3, 3.162e-2), (1.539e-3, 1.596e-2)],
    ),
    "disc": (jumps(cells=16, cycles=2), [(5.922e-3, 3.417e-2), (1.342e-3, 1.724e-2)]),
    "plane": (jumps(OBLIQUE + " + 0*z", cells=4), [(6.857e-2, 1.410e-1)]),
    "ball": (jumps(BALL, cells=4, cycles=2), [(8.926e-2, 1.246e-1), (1.837e-2, 6.258e-2)]),
}


@pytest.mark.parametrize("case", REFERENCES)
def test_errors_and_balance(kerf, case):
    prm, reference = REFERENCES[case]
    result = kerf(prm, DIRECT)
    for run, expected in zip(result.runs, reference, strict=True):
        errors = run["relative_errors"]
        assert errors["l2"] == pytest.approx(expected[1], rel=0.02)
        # On the coarsest ball the table also penalises faces that the material does not cross.
        if case == "ball" and run["cycle"] == 0:
            assert errors["flux"] < expected[0]
        else:
            assert errors["flux"] == pytest.approx(expected[0], rel=0.02)
    assert_balanced(result)


@pytest.mark.parametrize("cut", HARD_CUTS)
def test_any_cut_reproduces_constants(kerf, cut):
    inside, outside = conductor(1, Exact_solution=3), conductor(100, Exact_solution=-1)
    errors = kerf(conduction(HARD_CUTS[cut], inside, outside, sections=FLUXES)).last["errors"]
    assert errors["l2"] < 1e-9
    assert errors["energy"] < 1e-8


@pytest.mark.parametrize("k", [(1, 1e6), (1e6, 1)])
@pytest.mark.parametrize("level_set", [DISC, "x - 0.25 - 1e-12", "x - 0.25", "x + y"])
def test_orders_at_high_contrast(kerf, level_set, k):
    result = kerf(jumps(level_set, k, cycles=3, sections=FLUXES), DIRECT)
    assert_orders(result)
    assert_balanced(result)


@pytest.mark.parametrize("solver", [DIRECT, ITERATIVE])
def test_fluxes_all_round(kerf, solver):
    assert_orders(kerf(jumps(cells=16, cycles=2, sections=ALL_FLUXES), solver, ranks=2))


@pytest.mark.parametrize("wall", ["Flux", "Value"])
def test_void_in_a_varying_material(kerf, wall):
    outside = conductor("2 + sin(x*y)", Exact_solution="sin(2*x + y)")
    sections = {"Interface inside": {wall: "exact"}}
    result = kerf(conduction(DISC, void(), outside, cycles=3, sections=sections), DIRECT)
    assert_orders(result)
    assert_balanced(result)


def test_reactions_take_up_the_sources(kerf):
    sections = {
        "Interface inside": {"Flux jump": -2},
        "Boundary xmin": {"Value": 0},
        "Boundary ymax": {"Flux": 0.5},
    }
    inside, outside = conductor(1, Source=3), conductor(50)
    run = kerf(
        conduction(OBLIQUE, inside, outside, sections=sections, Manufactured_solution="false")
    ).last
    inflow = 3 * 2.2 + 2 * 5**0.5 + 0.5 * 2
    assert run["reactions"]["xmin"] == pytest.approx(-inflow, rel=1e-12)


@pytest.mark.parametrize("solver", [DIRECT, ITERATIVE])
def test_units_do_not_matter(kerf, solver):
    def relative_errors(length, k):
        x, y = f"(x/{length})", f"(y/{length})"
        inside = conductor(30 * k, Exact_solution=f"300 + exp({x})*cos({y})")
        outside = conductor(k, Exact_solution=f"300 + sin(2*{x} + {y})")
        corners = {
            "Mesh/Lower corner": f"-{length}, -{length}",
            "Mesh/Upper corner": f"{length}, {length}",
        }
        prm = conduction(f"{x} - {y}/2 - 0.1", inside, outside, sections=FLUXES)
        return kerf(prm, corners | solver).last["relative_errors"]

    assert relative_errors(1e-6, 1e-15) == pytest.approx(relative_errors(1, 1), rel=1e-6)


@pytest.mark.parametrize(("level_set", "cells"), [("(x - 0.7)^2 + y^2 - 0.3", 8), (BALL, 3)])
def test_ranks_and_solvers_agree_on_a_refined_forest(kerf, level_set, cells):
    prm = jumps(level_set, cells=cells, cycles=2, sections=FLUXES)
    refined = {"Refinement/Strategy": "interface"}
    reference = kerf(prm, refined | DIRECT)
    assert_balanced(reference)
    assert_same_results(reference, kerf(prm, refined | DIRECT, ranks=2))
    assert_same_results(reference, kerf(prm, refined | ITERATIVE, ranks=3))
    coarse, fine = reference.runs
    assert fine["errors"]["flux"] < 0.9 * coarse["errors"]["flux"]


def test_more_ranks_than_cells(kerf):
    prm = jumps(OBLIQUE, cells=1)
    assert_same_results(kerf(prm), kerf(prm, ITERATIVE, ranks=3))


@pytest.mark.parametrize("k", [(1, 1e6), (1e6, 1)])
def test_iterations_stay_level(kerf, k):
    coarse, _, fine = kerf(jumps(k=k, cells=16, cycles=3), ITERATIVE).runs
    assert 0 < fine["iterations"] <= 1.5 * coarse["iterations"]


@pytest.mark.parametrize("version", ["msh22", "msh41"])
def test_mesh_from_gmsh(kerf, tmp_path, version):
    prm = jumps(cycles=2, sections={"Boundary rim": {"Value": "exact"}})
    assert_orders(kerf(on_gmsh_disc(prm, tmp_path, version), ITERATIVE, ranks=2))


@pytest.mark.slow
def test_a_million_unknowns(kerf):
    assert_scales_to_a_million(kerf, jumps(), 384)


def test_uniform_flux_is_exact_across_a_mesh_line(kerf):
    sections = {
        "Material a": conductor(10, "x - 0.375"),
        "Material b": conductor(1),
        "Boundary xmin": {"Value": 0},
        "Boundary xmax": {"Value": 1},
    }
    run = kerf(problem(2, 8, sections, Method="xfem-bdm", Physics="diffusion")).last
    assert run["reactions"]["xmax"] == pytest.approx(1 / (0.0375 + 0.625), rel=1e-10)


@pytest.mark.parametrize(("dim", "cells"), [(2, "8, 64"), (3, "3, 3, 24")])
def test_flat_cells_do_not_slow_the_iteration(kerf, dim, cells):
    sections = {
        "Material a": conductor(1, Exact_solution="1 + x + 2*y"),
        "Boundary all": {"Value": "exact"},
    }
    result = kerf(problem(dim, cells, sections, Physics="diffusion", Method="xfem-bdm"), ITERATIVE)
    assert result.last["iterations"] <= 30
    assert result.results["warnings"] == []
