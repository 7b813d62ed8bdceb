"""Supports and loads on parts of the surface, against exact areas and solutions."""

import numpy as np
import pytest

from harness import assert_same_results
from problems import COOKBOOK, ball, conductor, problem, void
from sample_data import band, write_facets

STEEL = {"Young modulus": 1000, "Poisson ratio": 0.25}
HOT = {"Heat flow": 3}


def block(dim, sections, cells=4, **top):
    zeros = "; ".join("0" * dim)
    return problem(
        dim,
        cells,
        {"Material a": STEEL, "Boundary xmin": {"Displacement": zeros}} | sections,
        **top,
    )


def cooled(dim, sections, hole=None, cells=4):
    materials = ({"Material hole": void(hole)} if hole else {}) | {"Material a": conductor(1)}
    sections = materials | {"Boundary xmin": {"Value": 0}} | sections
    return problem(dim, cells, sections, Physics="diffusion")


@pytest.mark.parametrize(
    ("dim", "hole", "where", "area", "error"),
    [
        (2, None, "y == 1 && x > 0.31 && x < 0.72", 0.41, 1e-9),
        (2, None, "ny > 0 && abs(x - 0.4) < 1e-4", 2e-4, 1e-6),
        (2, ball(0.3, 0.52, 0.5), "y > 0.1 && ny < -0.5", 0.2 * np.pi, 1e-3),
        (3, None, "nx > 0.5 && (y - 0.4)^2 + (z - 0.55)^2 < 0.3^2", np.pi * 0.09, 2e-4),
        (3, None, "x >= 1 && (y - 0.4)^2 + (z - 0.55)^2 < 0.004^2", np.pi * 0.004**2, 2e-4),
        (3, None, "z == 1 && abs(x - 0.53) < 0.2 && abs(y - 0.41) < 0.003", 0.0024, 1e-3),
        (
            3,
            ball(0.3, 0.5, 0.5, 0.5),
            f"{ball(0.4, 0.5, 0.5, 0.5)} < 0 && z > 0.6",
            0.12 * np.pi,
            1e-3,
        ),
        (3, ball(0.3, 0.5, 0.5), "nz == 1 && z == 1 && x > 0.5", 0.5 - 0.045 * np.pi, 1e-3),
    ],
)
def test_a_border_is_resolved_within_the_cells(kerf, dim, hole, where, area, error):
    result = kerf(cooled(dim, {"Boundary Heater 1": {"Where": where} | HOT}, hole))
    load = result.last["loads"]["Heater 1"]
    assert load["area"] == pytest.approx(area, rel=error)
    assert load["heat_flow"] == pytest.approx(3, rel=1e-12)
    assert result.last["reactions"]["xmin"] == pytest.approx(-3, rel=1e-7)
    assert "Heater 1" in result.stdout


@pytest.mark.parametrize(
    ("dim", "method"),
    [(2, "ghost-penalty"), (2, "cut-dg"), (2, "taylor-hood"), (3, "ghost-penalty")],
)
def test_a_uniform_stress_stays_exact_under_patches(kerf, dim, method):
    """The patches cross the box's sides and a curved wall."""
    field = "; ".join(["0.3 + x + 2*y", "0.1 - 3*x + 0.5*y", "x - y + 2*z"][:dim])
    sections = {
        "Material hole": void(ball(0.31, *[0.5, 0.52, 0.47][:dim])),
        "Material a": STEEL | {"Exact solution": field},
        "Boundary all": {"Traction": "exact"},
        "Boundary held": {"Where": "x + 0.3*y^2 < 0.47", "Displacement": "exact"},
    }
    run = kerf(problem(dim, 4, sections, Manufactured_solution="true", Method=method)).last
    assert run["relative_errors"]["energy"] < 1e-6
    applied = sum(np.array(load["force"]) for load in run["loads"].values())
    assert run["reactions"]["held"] == pytest.approx(-applied, abs=1e-3)


def test_supports_that_end_within_cells_have_the_known_conductance(kerf):
    """A quarter turn swaps the held and the free parts, so the conductance is 1."""
    sections = {
        "Material a": conductor(1),
        "Boundary in": {"Where": "x == 0 && y < 0.37 || y == 0 && x < 0.63", "Value": 1},
        "Boundary out": {"Where": "x == 1 && y > 0.63 || y == 1 && x > 0.37", "Value": 0},
        "Refinement": {"Strategy": "adaptive", "Tolerance": 0.03},
    }
    prm = problem(2, 4, sections, Physics="diffusion")
    result = kerf(prm)
    assert result.last["reactions"] == pytest.approx({"in": 1, "out": -1}, rel=2e-3)
    assert result.last["support_areas"] == pytest.approx({"in": 1, "out": 1})
    assert_same_results(result, kerf(prm, ranks=3))


def test_an_stl_patch_selects_a_bore_and_not_its_neighbours(kerf, tmp_path):
    """Its facets are far coarser than the true wall, and turned either way."""
    angles = np.linspace(0, np.pi, 13)
    arc = np.column_stack([0.5 + 0.3 * np.cos(angles), 0.5 + 0.3 * np.sin(angles), 0 * angles])
    facets = band(arc + np.array([0, 0, 0.37]), arc + np.array([0, 0, 1]))
    facets[::2] = facets[::2, ::-1].copy()
    write_facets(tmp_path / "half.stl", facets)
    patch = {"Surface file": tmp_path / "half.stl", "Force": "1; 2; 3"}
    prm = block(3, {"Material hole": void(ball(0.3, 0.5, 0.5)), "Boundary pin": patch})
    result = kerf(prm)
    assert result.last["loads"]["pin"]["area"] == pytest.approx(0.63 * 0.3 * np.pi, rel=5e-3)
    assert result.last["reactions"]["xmin"] == pytest.approx([-1, -2, -3], rel=1e-6)
    assert not [each for each in result.results["warnings"] if "pin" in each]
    assert_same_results(result, kerf(prm, ranks=2))


def test_a_load_on_the_bore_of_an_stl_part_arrives_on_coarse_cells(kerf):
    overrides = {"Refinement/Cycles": 1, "Output/Fields": False}
    run = kerf(COOKBOOK / "bracket.prm", overrides).last
    assert run["loads"]["pin"]["area"] == pytest.approx(2 * np.pi * 6 * 8, rel=5e-3)
    assert run["support_areas"]["bolts"] == pytest.approx(4 * np.pi * 4.5 * 8, rel=5e-3)
    assert run["reactions"]["bolts"] == pytest.approx([500, 0, 0], abs=1e-3)


@pytest.mark.parametrize("method", ["ghost-penalty", "nitsche-p1p0", "voxel"])
def test_a_total_on_a_side_is_spread_over_its_solid(kerf, method):
    sections = {
        "Material air": void("0.625 - y"),
        "Boundary xmin": {"Displacement": "0; free"},
        "Boundary ymin": {"Displacement": "free; 0"},
        "Boundary xmax": {"Force": "5; 0"},
    }
    run = kerf(block(2, sections, 8, Method=method)).last
    assert run["loads"]["xmax"]["area"] == pytest.approx(0.625, rel=1e-3)
    assert run["loads"]["xmax"]["force"] == pytest.approx([5, 0])
    assert run["materials"]["a"]["mean_stress"][0][0] == pytest.approx(8, rel=1e-3)


def test_heat_and_stress_have_patches_of_their_own(kerf):
    sections = {
        "Material a": STEEL | {"Conductivity": 2, "Thermal expansion": 1e-5},
        "Boundary air": {"Where": "x < 0.3", "Convection": "5; 20"},
        "Boundary end": {"Where": "nx > 0 && y < 0.4", "Force": "0; 2"} | HOT,
    }
    result = kerf(block(2, sections, 8, Physics="thermoelasticity"))
    assert result.last["heat_flows"] == pytest.approx({"air": -3})
    assert result.last["reactions"]["xmin"] == pytest.approx([0, -2], abs=1e-7)
    assert result.last["loads"]["end"]["heat_flow"] == pytest.approx(3)
    assert not [each for each in result.results["warnings"] if "overlap" in each]


def test_patches_that_overlap_are_named_and_keep_their_totals(kerf):
    sections = {
        "Boundary first": {"Where": "y == 1 && x > 0.6"} | HOT,
        "Boundary second": {"Where": "y == 1 && x > 0.3 && x < 0.7"} | HOT,
    }
    result = kerf(cooled(2, sections))
    assert '"first" and Boundary "second" overlap on an area of 0.1.' in result.stderr
    assert result.last["loads"]["second"] == pytest.approx({"area": 0.3, "heat_flow": 3})


@pytest.mark.parametrize(
    ("sections", "overrides", "words"),
    [
        ({"Boundary p": {"Where": "x > 2", "Force": "1; 0"}}, {}, '"p" selects no part'),
        ({"Boundary p": {"Where": "x - 0.5", "Force": "1; 0"}}, {}, "true or false"),
        ({"Boundary p": {"Where": "x > 0.5"}, "Boundary q": {"Where": "x > 0.7"}}, {}, "overlaps"),
        ({"Boundary p": {"Surface file": "absent.stl"}}, {}, "absent.stl"),
        ({"Boundary p": {"Force": "1; 0"}}, {}, "set Where or Surface file"),
        ({"Boundary xmax": {"Where": "y > 0.5"}}, {}, "a name of your own"),
        ({"Boundary xmax": {"Force": "x; 0"}}, {}, "Force"),
        ({"Boundary xmax": {"Displacement": "0; free", "Force": "1; 0"}}, {}, "do nothing"),
        ({"Material v": void("0.8 - x"), "Boundary xmax": {"Force": "1; 0"}}, {}, "nothing can"),
        ({"Boundary p": {"Where": "x > 0.5"}}, {"Method": "voxel"}, "a part of the surface"),
    ],
)
def test_mistakes_are_refused(kerf, sections, overrides, words):
    assert words in kerf.refuses(block(2, sections), overrides)


def test_a_bond_may_be_perfect_in_part(kerf):
    def energy(bond):
        sections = {
            "Material fibre": STEEL | {"Level set": ball(0.3, 0.5, 0.5)},
            "Interface fibre": {"Stiffness": bond},
            "Boundary xmax": {"Traction": "1; 0"},
        }
        return kerf(block(2, sections, 8)).last["energy"]

    partly = energy("nx > 0.8 ? 0 : inf")
    assert partly == pytest.approx(energy("nx > 0.8 ? 0 : 1e14"), rel=1e-6)
    assert partly > 1.05 * energy("inf")


def test_a_pin_in_a_faceted_bore_loads_all_of_it(kerf):
    """The pin's surface and the bore's are within 0.01 of each other, in cells of 5."""
    sections = {
        "Mesh": {"Lower corner": "-1, -11, 41", "Upper corner": "9, 9, 61", "Cells": "2, 4, 4"},
        "Material pin": void("sqrt(y^2 + (z - 50)^2) - 6"),
        "Material part": STEEL | {"Surface file": COOKBOOK / "bracket.stl"},
        "Material air": void(),
        "Interface pin": {"Traction": "1; 0; 0"},
        "Boundary zmin": {"Displacement": "0; 0; 0"},
    }
    run = kerf(problem(3, 1, sections)).last
    assert run["reactions"]["zmin"][0] == pytest.approx(-2 * np.pi * 6 * 8, rel=5e-3)
