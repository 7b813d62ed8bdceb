"""Bodies that nothing holds: solved if their loads balance, and refused otherwise."""

import numpy as np
import pytest

from harness import assert_same_results, orders
from problems import ball, conductor, problem, solid, void

PULLED = {"Boundary xmin": {"Traction": "-1; 0"}, "Boundary xmax": {"Traction": "1; 0"}}
CLAMPED = {"Boundary xmin": {"Displacement": "0; 0"}, "Boundary xmax": {"Traction": "1; 0"}}


def plate(sections, cells=8):
    materials = {"Material core": solid(3, 5, ball(0.25, 0.45, 0.52)), "Material rest": solid(1, 1)}
    return problem(2, cells, materials | sections)


def island(**entries):
    """A disc in a hole, and touching nothing."""
    sections = {
        "Material chip": solid(1, 1, ball(0.12, 0.5, 0.5), **entries),
        "Material gap": void(ball(0.35, 0.5, 0.5)),
        "Material frame": solid(1, 1),
        "Output": {"Probes": "0.5, 0.5; 0.6, 0.5", "Fields": "false"},
    }
    return problem(2, 16, sections | CLAMPED)


def test_pulled_cube_has_no_mean_motion(kerf):
    sections = {
        "Material cube": solid(0, 0.5),
        "Boundary all": {"Traction": "nx; 0; 0"},
        "Output": {"Probes": "1, 1, 1"},
    }
    result = kerf(problem(3, 2, sections))
    assert result.last["probes"][0]["value"] == pytest.approx([0.5, 0, 0], abs=1e-10)
    assert "translation along z, rotation about x" in result.stderr
    assert "reactions" not in result.last


def test_ranks_and_solvers_agree(kerf):
    prm = plate(PULLED | {"Output": {"Probes": "0.1, 0.9; 0.5, 0.5"}}, cells=24)
    iterative = kerf(prm, {"Solver/Type": "iterative"}, ranks=3)
    assert_same_results(kerf(prm, {"Solver/Type": "direct"}), iterative, rel=1e-7)
    assert iterative.last["iterations"] <= 25


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        (
            {
                "Boundary xmin": {"Displacement": "0; free"},
                "Boundary xmax": {"Traction": "1; 0.01"},
            },
            "translation along y, and its loads do not balance: the net force is 0.01",
        ),
        (
            {"Boundary xmin": {"Traction": "0; -1"}, "Boundary xmax": {"Traction": "0; 1"}},
            "rotation about z, and its loads do not balance: the net moment is 1",
        ),
        (
            {
                "Boundary xmin": {"Displacement": "free; 0"},
                "Boundary ymin": {"Displacement": "0; free"},
                "Boundary xmax": {"Traction": "0; 1"},
            },
            "rotation about z",
        ),
    ],
)
def test_unbalanced_load_is_refused(kerf, sections, words):
    assert words in kerf.refuses(plate(sections))


def test_rollers_hold(kerf):
    rollers = {
        "Boundary xmin": {"Displacement": "0; free"},
        "Boundary ymin": {"Displacement": "free; 0"},
    }
    assert not kerf(plate(PULLED | rollers)).results["warnings"]


def test_insulated_body(kerf):
    sections = {
        "Material core": conductor(5, ball(0.3, 0.45, 0.52), Exact_solution="sin(x + y)"),
        "Material rest": conductor(1, Exact_solution="2 + x * exp(y)"),
        "Boundary all": {"Flux": "exact"},
        "Refinement": {"Cycles": 3},
    }
    prm = problem(2, 8, sections, Physics="diffusion", Manufactured_solution="true")
    assert orders(kerf(prm).runs, "l2")[-1] > 2.8
    assert "net inflow" in kerf.refuses(prm, {"Boundary all/Flux": 0})


def test_loose_piece(kerf):
    result = kerf(island(Eigenstrain=0.5), ranks=2)
    assert 'piece of material "chip" round (0.5, 0.5)' in result.stderr
    values = [probe["value"] for probe in result.last["probes"]]
    assert np.allclose(values, [[0, 0], [0.05, 0]], atol=1e-8)
    message = kerf.refuses(island(Source="0; -1"), ranks=3)
    assert '"chip" round (0.5, 0.5) against translation along y' in message


def test_load_on_a_side_that_no_solid_reaches(kerf):
    materials = {"Material air": void("0.8 - x"), "Material bar": solid(1, 1)}
    (warning,) = kerf(problem(2, 8, materials | CLAMPED), ranks=2).results["warnings"]
    assert "no solid reaches xmax" in warning


def test_piece_does_not_hang_by_a_node(kerf):
    """The chip's cell and the block's have one corner in common."""
    shapes = f"min(max(x, y) - 0.45, {ball(0.08, 0.62, 0.62)})"
    sections = {"Material steel": solid(1, 1, shapes), "Material air": void()}
    pressed = {"Boundary xmin": {"Displacement": "0; 0"}, "Boundary ymin": {"Pressure": 1}}
    result = kerf(problem(2, 4, sections | pressed))
    assert "against translation along x, translation along y, rotation about z." in result.stderr


@pytest.mark.parametrize(
    ("stiffness", "motions"),
    [("0", "translation along x, translation along y, rotation about z"), ("9; 0", "rotation")],
)
def test_inclusion_without_a_bond(kerf, stiffness, motions):
    springs = {"Interface core": {"Stiffness": stiffness}, "Output": {"Probes": "0.5, 0.6"}}
    prm = plate(CLAMPED | springs, cells=16)
    result = kerf(prm)
    assert f"against {motions}" in result.stderr
    assert_same_results(result, kerf(prm, ranks=2), rel=1e-5)


def test_layer_that_slides(kerf):
    sections = {
        "Material top": solid(1, 1, "0.55 + 0.2 * x - y", Source="0; -1"),
        "Material base": solid(1, 1),
        "Interface top": {"Stiffness": "inf; 0"},
        "Boundary ymin": {"Displacement": "0; 0"},
    }
    assert "translation along (0.981, 0.196)" in kerf.refuses(problem(2, 8, sections))
