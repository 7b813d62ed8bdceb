"""Errors against an independent implementation, and orders against exact solutions."""

import pytest

from harness import assert_same_results, orders
from problems import BALL, DEGREE, FACES, SMOOTH, manufactured

# Relative L2 and H1 errors of an independent implementation with all faces, from 8 cells a side.
INDEPENDENT = {
    (2, 1): [
        (1.283e-2, 9.004e-2),
        (2.719e-3, 4.013e-2),
        (6.186e-4, 1.981e-2),
        (1.405e-4, 9.933e-3),
    ],
    (2, 2): [
        (1.894e-3, 1.818e-2),
        (1.530e-4, 3.217e-3),
        (1.769e-5, 7.881e-4),
        (2.223e-6, 1.996e-4),
    ],
    (2, 3): [
        (2.963e-4, 4.422e-3),
        (1.086e-5, 2.723e-4),
        (5.900e-7, 3.194e-5),
        (3.413e-8, 3.965e-6),
    ],
    (3, 1): [(1.205e-2, 9.297e-2), (2.726e-3, 4.180e-2), (6.162e-4, 2.054e-2)],
    (3, 2): [(1.845e-3, 2.116e-2), (1.687e-4, 4.123e-3)],
    (3, 3): [(3.712e-4, 6.272e-3), (1.448e-5, 4.174e-4)],
}


def assert_orders(runs, degree):
    assert orders(runs, "l2")[-1] > degree + 0.8
    assert orders(runs, "h1")[-1] > degree - 0.15


@pytest.mark.parametrize(("dim", "degree"), INDEPENDENT)
def test_ball(kerf, dim, degree):
    expected = INDEPENDENT[dim, degree]
    overrides = {DEGREE: degree, "Mesh/Cells": 8, "Refinement/Cycles": len(expected)}
    runs = kerf(BALL[dim], overrides | {FACES: "all"}).runs
    for run, (l2, h1) in zip(runs, expected, strict=True):
        errors = run["relative_errors"]
        if run["cycle"] > 0:
            assert (errors["l2"], errors["h1"]) == pytest.approx((l2, h1), rel=0.02)
        else:  # There the table also has the penalty on faces that the material does not cross.
            assert errors["l2"] < 1.02 * l2
            assert errors["h1"] < 1.02 * h1
    assert_orders(runs, degree)


@pytest.mark.parametrize(("dim", "degree"), INDEPENDENT)
def test_sparing_faces_costs_no_accuracy(kerf, dim, degree):
    expected = INDEPENDENT[dim, degree]
    overrides = {DEGREE: degree, "Mesh/Cells": 8, "Refinement/Cycles": len(expected)}
    runs = kerf(BALL[dim], overrides | {FACES: "needed"}).runs
    for run, (l2, h1) in zip(runs, expected, strict=True):
        assert run["relative_errors"]["l2"] < 1.02 * l2
        assert run["relative_errors"]["h1"] < 1.02 * h1
    assert runs[0]["relative_errors"]["l2"] < 0.8 * expected[0][0]
    assert_orders(runs, degree)


@pytest.mark.parametrize("dim", [2, 3])
def test_ranks_spare_the_same_faces(kerf, dim):
    overrides = {
        FACES: "needed",
        "Mesh/Cells": 6,
        "Refinement/Strategy": "adaptive",
        "Refinement/Cycles": 8 - 2 * dim,
    }
    assert_same_results(kerf(BALL[dim], overrides), kerf(BALL[dim], overrides, ranks=3), rel=1e-6)


# It crosses two sides of the box, one with values and one with loads.
CORNER = "(x - 0.7)^2 + (y - 0.5)^2 + z^2 - 0.8^2"
VARYING = {
    "Material inner/Young modulus": "10 + 5*sin(x*y)",
    "Material outer/Poisson ratio": "0.2 + 0.1*x",
    "Material inner/Eigenstrain": "x*y; 0.3; sin(x)",
    "Material outer/Eigenstrain": "0.1*y",
}


@pytest.mark.parametrize(
    ("degree", "overrides"),
    [
        (1, {"Boundary xmax/Traction": "exact"}),
        (2, {"Boundary xmax/Displacement": "exact; free", **VARYING}),
        (3, {"Boundary ymax/Traction": "exact", "Plane": "stress", **VARYING}),
        (2, {"Mesh/Cells": "20, 5"}),
    ],
)
def test_elasticity_in_2d(kerf, degree, overrides):
    overrides = {DEGREE: degree, "Refinement/Cycles": 4, **overrides}
    assert_orders(kerf(manufactured(2, CORNER, SMOOTH), overrides).runs, degree)


@pytest.mark.parametrize(("dim", "degree"), [(2, 1), (2, 3), (3, 2)])
def test_diffusion(kerf, dim, degree):
    overrides = {DEGREE: degree, "Refinement/Cycles": 6 - dim, "Boundary xmax/Flux": "exact"}
    problem = manufactured(dim, CORNER, SMOOTH, "100*(2 + x*y)", "diffusion")
    assert_orders(kerf(problem, overrides).runs, degree)


@pytest.mark.parametrize("degree", [4, 5, 6])
def test_high_degrees(kerf, degree):
    runs = kerf(BALL[2], {DEGREE: degree, "Mesh/Cells": 12, "Refinement/Cycles": 2}).runs
    assert_orders(runs, degree)


def test_degree_4_is_the_highest_in_3d(kerf):
    assert "degrees 1 to 4" in kerf.refuses(BALL[3], {DEGREE: 5})
