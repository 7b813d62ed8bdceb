import pytest

from harness import assert_same_results, orders
from problems import BALL, DISC, ball, problem, solid

XFEM = {"Method": "xfem"}
MOST_ITERATIONS = 20


def layers(dimension, level_set, cells=4):
    """A kink along the level set's surface, in a solution that is linear where that is."""
    corner = ", ".join(["{0}"] * dimension)

    def law(modulus):
        slopes = [1, -0.5, 0.3][:dimension]
        exact = "; ".join(f"{slope}*({level_set})/{modulus} + 0.1*y" for slope in slopes)
        return f"set Mu = {modulus}\n set Lambda = 2*{modulus}\n set Exact solution = {exact}"

    return f"""
        set Dimension = {dimension}
        set Method = xfem
        set Manufactured solution = true
        subsection Mesh
          set Lower corner = {corner.format(-1)}
          set Upper corner = {corner.format(1)}
          set Cells = {cells}
        end
        subsection Material stiff
          set Level set = {level_set}
          {law(20)}
        end
        subsection Material soft
          {law(1)}
        end
        subsection Output
          set Fields = false
        end
        """


@pytest.mark.parametrize(("dimension", "cells", "cycles"), [(2, 16, 3), (3, 8, 2)])
def test_orders(kerf, dimension, cells, cycles):
    sizes = {"Mesh/Cells": cells, "Refinement/Cycles": cycles}
    runs = kerf(BALL[dimension], XFEM | sizes).runs
    assert orders(runs, "l2") == pytest.approx([2] * (cycles - 1), abs=0.2)
    assert orders(runs, "h1") == pytest.approx([1] * (cycles - 1), abs=0.15)
    assert 0 < runs[-1]["iterations"] <= MOST_ITERATIONS


@pytest.mark.parametrize(
    ("dimension", "l2", "h1"), [(2, 2.0247e-3, 3.7655e-2), (3, 7.8503e-3, 7.6333e-2)]
)
def test_is_as_accurate_as_release_0_1_0(kerf, dimension, l2, h1):
    errors = kerf(BALL[dimension], XFEM).last["relative_errors"]
    assert errors["l2"] < 1.01 * l2
    assert errors["h1"] < 1.01 * h1


@pytest.mark.parametrize(
    ("dimension", "cells", "cycles", "ranks"), [(2, 12, 4, [2, 3]), (3, 4, 2, [2, 3])]
)
def test_ranks_agree_on_adapted_meshes(kerf, dimension, cells, cycles, ranks):
    overrides = XFEM | {
        "Mesh/Cells": cells,
        "Refinement/Cycles": cycles,
        "Refinement/Strategy": "interface",
        "Solver/Type": "iterative",
    }
    prm = BALL[dimension]
    serial = kerf(prm, overrides)
    for n in ranks:
        assert_same_results(serial, kerf(prm, overrides, ranks=n))


@pytest.mark.parametrize(
    ("dimension", "level_set"),
    [
        (2, "x + 1 - 1e-9"),
        (2, "x + 1e-3*y + 1"),
        (2, "1e-20*(x - 0.3*y - 0.1)"),
        (3, "x - 0.5"),
        (3, "x + y + z - 1e-9"),
        (3, "x - 0.4*y + 0.3*z - 0.07"),
    ],
)
def test_is_exact_on_piecewise_linear_solutions(kerf, dimension, level_set):
    assert kerf(layers(dimension, level_set)).last["relative_errors"]["h1"] < 1e-8


@pytest.mark.parametrize(("dimension", "cycles"), [(2, 4), (3, 2)])
def test_ridge_is_continuous_between_cut_cells_of_different_levels(kerf, dimension, cycles):
    # The estimate of an exact solution is rounding, which refines all over the place.
    overrides = {"Refinement/Strategy": "adaptive", "Refinement/Cycles": cycles}
    runs = kerf(layers(dimension, "x - 0.4*y - 0.07"), overrides, ranks=2).runs
    assert runs[0]["cells"] < runs[-1]["cells"] < runs[0]["cells"] * 2 ** (dimension * (cycles - 1))
    assert max(run["relative_errors"]["h1"] for run in runs) < 1e-8


@pytest.mark.parametrize("level_set", ["x - 1e-10", "x - y - 1e-10", "x^2 + y^2 - 0.25"])
def test_slivers_need_few_iterations(kerf, level_set):
    assert 0 < kerf(layers(2, level_set, 48)).last["iterations"] <= MOST_ITERATIONS


@pytest.mark.parametrize(
    ("overrides", "feature"),
    [
        ({"Interface inclusion/Jump": "1; 0"}, "jumps of the value"),
        ({"Interface inclusion/Stiffness": 1}, "imperfect bonds"),
        (
            {"Manufactured solution": True, "Material inclusion/Exact solution": "x; y"},
            "jumps of the value",
        ),
    ],
)
def test_refuses_what_a_continuous_space_cannot_hold(kerf, overrides, feature):
    assert f"xfem does not support {feature}" in kerf.refuses(DISC, XFEM | overrides)


def test_equal_materials_have_a_uniform_stress(kerf):
    linear = {"Exact solution": "x + 0.3*y; 0.2*x - 0.5*y"}
    sections = {
        "Material disc": solid(0.4, 0.4, ball(0.198, 0.491, 0.529)) | linear,
        "Material rest": solid(0.4, 0.4) | linear,
        "Boundary all": {"Displacement": "exact"},
    }
    result = kerf(problem(2, 16, sections), XFEM)
    assert not result.results["warnings"]
    for material in result.last["materials"].values():
        assert material["max_von_mises"] == pytest.approx(1.24**0.5, rel=1e-4)


def test_warns_of_high_contrast(kerf):
    assert "contrast" in kerf(DISC, XFEM | {"Constants": "E_in=1e4"}).stderr
    assert not kerf(DISC, XFEM | {"Constants": "E_in=100"}).stderr
