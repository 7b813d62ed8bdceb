"""Multigrid takes few iterations, whatever the mesh, the cut, the contrast and the ranks."""

import numpy as np
import pytest

from harness import assert_same_results
from problems import BALL, DEGREE, DISC, LINEAR, ball, manufactured, problem, solid
from sample_data import write_balls

ITERATIVE = {"Solver/Type": "iterative", "Solver/Tolerance": 1e-8}


def counts(result):
    return [run["iterations"] for run in result.runs]


@pytest.mark.parametrize(
    ("dim", "degree", "contrast", "cells", "cycles", "ranks"),
    [
        (2, 1, 1e6, 48, 4, 3),
        (2, 2, 1e-6, 16, 4, 1),
        (2, 3, 1e6, 11, 4, 3),
        (3, 1, 1e-6, 8, 3, 3),
        (3, 2, 1e6, 4, 3, 1),
        (3, 3, 1e6, 3, 2, 3),
    ],
)
def test_iterations_do_not_grow(kerf, dim, degree, contrast, cells, cycles, ranks):
    overrides = {
        DEGREE: degree,
        "Constants": f"E_in={contrast}",
        "Mesh/Cells": cells,
        "Refinement/Cycles": cycles,
    }
    found = counts(kerf(BALL[dim], overrides | ITERATIVE, ranks=ranks))
    assert max(found) <= 25
    assert found[-1] <= max(found[:-1]) + 2


@pytest.mark.parametrize(
    ("dim", "degree", "level_set", "contrast"),
    [
        (2, 1, "x - 0.5 - 1e-10", 1e6),
        (2, 2, "x - 0.5 + 1e-10", 1e-6),
        (2, 3, "x + y", 1e6),
        (3, 1, "x - 0.5 + 1e-6", 1e6),
        (3, 2, "x - 0.5 - 1e-10", 1e-6),
    ],
)
def test_slivers(kerf, dim, degree, level_set, contrast):
    overrides = {DEGREE: degree, "Mesh/Cells": 64 if dim == 2 else 16 // degree}
    assert (
        counts(kerf(manufactured(dim, level_set, LINEAR, contrast), overrides | ITERATIVE))[0] <= 25
    )


@pytest.mark.parametrize(
    ("dim", "degree", "cells", "contrast"),
    [(2, 2, 16, 1e-3), (2, 3, 8, 1), (2, 3, 20, 1e3), (3, 3, 4, 1e3)],
)
def test_cusps_where_a_ball_touches_the_sides(kerf, dim, degree, cells, contrast):
    level_set = " + ".join(f"({axis} + 1)^2" for axis in "xyz"[:dim]) + " - 4"
    prm = manufactured(dim, level_set, LINEAR, contrast)
    assert counts(kerf(prm, {DEGREE: degree, "Mesh/Cells": cells} | ITERATIVE))[0] <= 25


@pytest.mark.parametrize(
    ("degree", "cells", "end"), [(2, "6, 12", 0), (3, "12", 0), (3, "8", 0.17), (3, "16, 8", 0)]
)
def test_film_that_leaves_the_bulk(kerf, degree, cells, end):
    """A block nearly touches the lower side."""
    prm = manufactured(2, f"max(x - {end}, -1 + 1e-6 - y)", LINEAR, 1)
    assert counts(kerf(prm, {DEGREE: degree, "Mesh/Cells": cells} | ITERATIVE))[0] <= 25


@pytest.mark.parametrize("ranks", [1, 3])
def test_stiff_discs_that_share_cells(kerf, tmp_path, ranks):
    write_balls(tmp_path / "discs.csv", dimension=2, count=60, fraction=0.4, gap=0.25)
    rows = np.loadtxt(tmp_path / "discs.csv", delimiter=",", skiprows=1)
    discs = f"min({', '.join(ball(r, x, y) for x, y, r in rows)})"
    sections = {
        "Material discs": solid(1e4, 1e4, discs),
        "Material matrix": solid(1, 1, Eigenstrain="0; 0; 1"),
        "Boundary xmin": {"Displacement": "0; 0"},
    }
    result = kerf(problem(2, 96, sections), {DEGREE: 1} | ITERATIVE, ranks=ranks)
    assert counts(result)[0] <= 25


def test_direct_and_iterative_agree(kerf):
    direct = kerf(DISC, {"Solver/Type": "direct"}, ranks=2)
    assert counts(direct) == [0]
    assert_same_results(direct, kerf(DISC, {"Solver/Type": "iterative"}), rel=1e-6)


@pytest.mark.parametrize("width", ["2", "4"])
def test_narrower_registers_agree(kerf, width):
    overrides = {"Mesh/Cells": 5, "Solver/Type": "iterative"}
    widest = kerf(BALL[3], overrides)
    kerf.environment["KERF_SIMD_WIDTH"] = width
    assert_same_results(widest, kerf(BALL[3], overrides), rel=1e-6)


def test_a_solve_that_does_not_converge_fails(kerf):
    overrides = {"Solver/Type": "iterative", "Solver/Maximum iterations": 2}
    assert "did not converge" in kerf.refuses(DISC, overrides, ranks=2, code=1)


@pytest.mark.parametrize(
    ("dim", "degree", "cells"), [(2, 1, "16, 128"), (2, 3, "64, 8"), (3, 2, "3, 3, 24")]
)
def test_stretched_cells(kerf, dim, degree, cells):
    overrides = {DEGREE: degree, "Mesh/Cells": cells, "Solver/Type": "iterative"}
    assert counts(kerf(BALL[dim], overrides))[0] <= 30


def large_cell(dim, level_set):
    sections = {"Material a": solid(100, 100, level_set), "Material b": solid(1, 1)}
    overrides = {"Analysis": "homogenization", DEGREE: 2 if dim == 2 else 1}
    return problem(dim, 64 if dim == 2 else 21, sections), overrides


@pytest.mark.parametrize(("dim", "ranks"), [(2, 1), (3, 3)])
def test_a_large_cell_stops_once_its_tensor_has_settled(kerf, dim, ranks):
    prm, overrides = large_cell(dim, " + ".join(f"abs({x})^0.8" for x in "xyz"[:dim]) + " - 0.9")
    rough = kerf(prm, overrides, ranks=ranks).last
    full = kerf(prm, overrides | {"Solver/Tolerance": 1e-10}).last
    assert rough["iterations"] < full["iterations"]
    tensor = np.array(full["effective_tensor"])
    assert np.array(rough["effective_tensor"]) == pytest.approx(tensor, abs=1e-6 * tensor.max())


def test_a_large_laminate_stays_exact(kerf):
    run = kerf(*large_cell(2, "abs(x - 0.513) - 0.25")).last
    assert run["effective_tensor"][2][2] == pytest.approx(2 / 1.01, rel=1e-10)
    assert run["estimate"] < 1e-7
