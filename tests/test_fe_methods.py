"""What taylor-hood and cut-dg get from the core, and from the terms that they share."""

import re

import numpy as np
import pytest

from anisotropic import laminate, parameters, strains_across
from harness import orders
from problems import ball, problem, solid, tensor_of, void
from test_anisotropy import FLAT, LAYER, assert_close, turning_materials
from test_heat import coated_cylinder

METHODS = {
    "taylor-hood": {"Method": "taylor-hood"},
    "cut-dg": {"Method": "cut-dg"},
    "nonsymmetric": {"Method": "cut-dg", "Method cut-dg/Symmetry": "nonsymmetric"},
}


@pytest.fixture(params=METHODS)
def method(request):
    return METHODS[request.param]


def test_they_take_all_that_ghost_penalty_takes(kerf):
    entries = kerf.command("--list-methods").stdout.split("\n\n")
    supports = {
        entry.split()[0]: set(re.search(r"Supports: (.*?)\.?$", entry, re.M)[1].split(", "))
        for entry in entries
    }
    assert supports["ghost-penalty"] <= supports["cut-dg"] < supports["taylor-hood"]


def test_a_laminate_of_turned_layers_is_exact(kerf, method):
    prm = parameters(
        {"Analysis": "homogenization", "Plane": "generalized"},
        Mesh={"Cells": 9},
        Material_a={"Level set": LAYER, **FLAT[0].entries()},
        Material_b=FLAT[1].entries(),
    )
    tensors = [layer.stiffness() for layer in FLAT]
    expected = laminate(tensors, [0.3, 0.7], strains_across((1, 2, 0)))
    assert_close(tensor_of(kerf(prm, method | {"Solver/Tolerance": 1e-12})), expected, 1e-7)


def test_turning_axes_and_springs_keep_the_order(kerf, method):
    prm = turning_materials("elasticity", 2, 2, Stiffness="inf; 2")
    assert orders(kerf(prm, method | {"Refinement/Cycles": 2}).runs, "energy")[-1] > 1.75


def test_a_heated_coated_cylinder_converges(kerf, method):
    prm, temperature, axial_strain = coated_cylinder("generalized", 2)
    runs = kerf(prm, method | {"Refinement/Cycles": 2}).runs
    assert orders(runs, "energy")[-1] > 1.75
    last = runs[-1]
    assert last["probes"][0]["temperature"] == pytest.approx(temperature, rel=1e-4)
    assert last["axial_strain"] == pytest.approx(axial_strain, rel=1e-3)
    made = 400 * last["materials"]["rod"]["volume"]
    assert last["heat_flows"] == {"coat": pytest.approx(-made, rel=1e-6)}


@pytest.mark.parametrize("sides", ["mirrored", "uniform strain", "uniform stress"])
def test_a_loaded_cell_agrees_with_ghost_penalty(kerf, method, sides):
    sections = {
        "Material a": solid(5, 10, ball(0.3, 0.45, 0.52), Thermal_expansion=0.1),
        "Material b": solid(2, 1, Thermal_expansion=0.3),
        "Load": {"Mean stress": "1; 0; 0.5"},
    }
    prm = problem(2, 16, sections, Analysis="cell", Sides=sides, Temperature=1)
    expected = np.array(kerf(prm).last["mean_strain"])
    assert kerf(prm, method).last["mean_strain"] == pytest.approx(expected, abs=1e-3)


def test_loose_bodies_keep_no_mean_motion(kerf, method):
    """Two discs under an even pressure shrink towards their own centres."""
    centres = [(0.27, 0.3), (0.71, 0.68)]
    discs = f"min({ball(0.2, *centres[0])}, {ball(0.2, *centres[1])})"
    sections = {
        "Material discs": solid(3, 1, discs),
        "Material air": void(),
        "Interface discs": {"Pressure": 0.8},
    }
    probes = "; ".join(f"{x + 0.1}, {y - 0.05}" for x, y in centres)
    run = kerf(problem(2, 12, sections), method | {"Output/Probes": probes}, ranks=2).last
    for probe in run["probes"]:
        assert probe["value"] == pytest.approx([-0.01, 0.005], abs=1e-6)


@pytest.mark.parametrize("contrast", [1e-6, 1e6])
def test_a_film_is_a_laminate(kerf, method, contrast):
    thickness = 1e-4
    sections = {
        "Material film": solid(0, contrast, f"abs(x - 0.41) - {thickness / 2}"),
        "Material rest": solid(0, 1),
    }
    tensor = tensor_of(kerf(problem(2, 4, sections, Analysis="homogenization"), method))
    across, along = 1 / (1 - thickness + thickness / contrast), 1 + thickness * (contrast - 1)
    assert np.diag(tensor) == pytest.approx([2 * across, 2 * along, across], rel=1e-5)
