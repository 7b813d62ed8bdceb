"""Orders up to the incompressible limit, and what the pressure needs of the solver."""

import pytest

from harness import assert_same_results, orders
from mixed_problems import BALL, DIRECT, DISC, HARD_CUTS, INFINITE, ITERATIVE, drop, jump, swirl
from problems import SPHERE, ball, problem, solid, tensor_of

METHOD = "taylor-hood"
DEGREE = "Method taylor-hood/Degree"
# Held all round, a body could have its pressure from the compression of a mere sliver.
OPEN = {"Boundary ymax": {"Traction": "exact"}}
PRECISE = {"Solver/Tolerance": 1e-12}


def assert_orders(runs, degree):
    assert orders(runs, "l2")[-1] > degree + 0.75
    for norm in ("h1", "energy", "pressure"):
        assert orders(runs, norm)[-1] > degree - 0.25, norm


def lambdas(mu, ratio):
    return INFINITE if ratio == "inf" else [ratio * each for each in mu]


@pytest.mark.parametrize("mu", [(1e-6, 1), (1e6, 1)])
@pytest.mark.parametrize(
    ("level_set", "ratio", "degree"),
    [
        (DISC, 1, 2),
        (DISC, 1e4, 3),
        (DISC, "inf", 2),
        ("x - 0.25 - 1e-12", "inf", 3),
        ("x - 0.25 + 1e-8", 1e8, 2),
        ("x + y - 1e-9", "inf", 2),
    ],
)
def test_orders_in_2d(kerf, level_set, ratio, degree, mu):
    prm = jump(METHOD, level_set, mu, lambdas(mu, ratio), cells=16, cycles=2, sections=OPEN)
    assert_orders(kerf(prm, {DEGREE: degree} | PRECISE).runs, degree)


@pytest.mark.parametrize(
    ("level_set", "mu", "ratio", "degree", "cells"),
    [
        ("z - 1e-9", (1e-6, 1), "inf", 2, 4),
        pytest.param("z - 1e-9", (1e6, 1), 1, 3, 2, marks=pytest.mark.slow),
        pytest.param("x + y + z - 1e-9", (1e6, 1), "inf", 2, 4, marks=pytest.mark.slow),
        pytest.param(BALL, (1e6, 1), "inf", 2, 8, marks=pytest.mark.slow),
        pytest.param(BALL, (1e-6, 1), 1, 2, 8, marks=pytest.mark.slow),
    ],
)
def test_orders_in_3d(kerf, level_set, mu, ratio, degree, cells):
    prm = jump(METHOD, level_set, mu, lambdas(mu, ratio), cells=cells, cycles=2, sections=OPEN)
    assert_orders(kerf(prm, {DEGREE: degree} | PRECISE).runs, degree)


@pytest.mark.parametrize("cut", HARD_CUTS)
def test_hard_cuts_cost_neither_accuracy_nor_steps(kerf, cut):
    run = kerf(jump(METHOD, HARD_CUTS[cut], lam=INFINITE, sections=OPEN), ITERATIVE).last
    usual = kerf(jump(METHOD, "x - 0.3", lam=INFINITE, sections=OPEN), ITERATIVE).last
    assert run["errors"]["h1"] < 4 * usual["errors"]["h1"]
    assert run["iterations"] < 3 * usual["iterations"]


def test_iterations_stay_level(kerf):
    runs = kerf(swirl(METHOD, (1e3, 1), cells=16, cycles=3), ITERATIVE).runs
    assert 0 < runs[-1]["iterations"] <= 1.5 * runs[0]["iterations"]


@pytest.mark.parametrize(
    ("level_set", "pressure"), [("exp(x^2 + y^2) - exp(0.53^2)", 0.7 / 0.53), (BALL, 1.4 / 0.6)]
)
def test_drop_holds_the_young_laplace_pressure(kerf, level_set, pressure):
    errors = kerf(drop(METHOD, level_set, pressure, cells=4)).last["errors"]
    assert errors["l2"] < 1e-6
    assert errors["pressure"] < 1e-5


@pytest.mark.parametrize("lam", [(1e3, 1e8), INFINITE])
def test_ranks_and_solvers_agree(kerf, lam):
    prm = jump(METHOD, "(x - 0.7)^2 + y^2 - 0.3", lam=lam, cycles=2)
    refined = {"Refinement/Strategy": "interface"}
    assert_same_results(kerf(prm, refined | DIRECT), kerf(prm, refined | ITERATIVE, ranks=3))


def test_fibres_in_rubber_converge_as_an_energy_does(kerf):
    sections = {
        "Material glass": solid(2e4, 3e4, ball(0.35, 0.52, 0.47)),
        "Material rubber": solid(500, 1),
    }
    shears = [
        tensor_of(kerf(problem(2, cells, sections, Method=METHOD, Analysis="homogenization")))[2, 2]
        for cells in (12, 24, 48)
    ]
    assert abs(shears[0] - shears[1]) > 2**3 * abs(shears[1] - shears[2])


@pytest.mark.parametrize("ratio", [0.49, 0.5])
def test_is_the_advice_for_rubber(kerf, ratio):
    rubber = {"Young modulus": 1, "Poisson ratio": ratio}
    prm = problem(2, 2, {"Material a": rubber, "Boundary xmin": {"Displacement": "y; 0"}})
    assert "Set Method = taylor-hood" in (kerf.refuses(prm) if ratio == 0.5 else kerf(prm).stderr)


@pytest.mark.slow
def test_a_million_unknowns(kerf):
    """A stiff ball in an incompressible matrix, round which the flow is that of a point source."""
    flow = "; ".join(f"({x} - c{x})/((x-cx)^2 + (y-cy)^2 + (z-cz)^2)^1.5" for x in "xyz")
    overrides = {
        "Method": METHOD,
        "Manufactured solution": True,
        "Material matrix/Poisson ratio": 0.5,
        "Material matrix/Exact solution": flow,
        "Material matrix/Exact pressure": 0,
    }
    small, large = (
        kerf(SPHERE, overrides | {"Mesh/Cells": n}, ranks=2, timeout=1200).last for n in (17, 34)
    )
    for run in (small, large):
        print({key: run[key] for key in ("unknowns", "iterations", "seconds", "peak_memory_mb")})
    assert large["unknowns"] >= 1e6
    assert large["peak_memory_mb"] < 4e9 / 2**20
    assert 0 < large["iterations"] <= 1.5 * small["iterations"]
    assert_orders([small, large], 2)
