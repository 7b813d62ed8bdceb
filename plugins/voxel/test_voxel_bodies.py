"""Static problems on a grid, its files, and what it refuses."""

import numpy as np
import pytest

from harness import assert_same_results, orders
from kerf import read_fields
from problems import SMOOTH, ball, conductor, problem, solid, void

PLY = {"Engineering constants": "40; 2; 0.3; 0.4; 1", "Axis 1": "2 + y; x; 0.5"}


def body(dimension, cells, sections, **top):
    return problem(dimension, cells, sections, Method="voxel", **top)


@pytest.mark.parametrize(("dim", "plane"), [(2, "strain"), (2, "stress"), (3, "strain")])
def test_a_heated_ply_with_turning_axes_converges(kerf, dim, plane):
    field = "; ".join(SMOOTH[0][:dim]).replace("z", "z" if dim == 3 else "0")
    sections = {
        "Material ply": PLY | {"Thermal expansion": "0; 0.3; 0.3", "Exact solution": field},
        "Boundary xmax": {"Traction": "exact"},
        "Refinement": {"Cycles": 2},
    }
    top = {"Manufactured_solution": "true", "Temperature": "x*y", "Plane": plane}
    runs = kerf(body(dim, 48 // dim**2 * (4 - dim), sections, **top)).runs
    assert orders(runs, "l2")[0] > 1.8
    assert orders(runs, "energy")[0] > 0.9


def test_a_clamped_block_has_the_stress_of_its_expansion(kerf):
    sections = {
        "Material a": {"Young modulus": 1000, "Poisson ratio": 0.3, "Thermal expansion": 1e-4},
        "Boundary all": {"Displacement": "0; 0"},
    }
    run = kerf(body(2, 5, sections, Temperature=30, Reference_temperature=20)).last
    assert np.array(run["materials"]["a"]["mean_stress"]) == pytest.approx(-2.5 * np.eye(2))
    assert run["materials"]["a"]["max_von_mises"] < 1e-12
    assert run["energy"] == pytest.approx(3 * 2.5 * 1e-3 / 2)


def test_a_wall_of_layers_has_its_flux(kerf):
    sections = {
        "Material a": conductor(1, "x - 0.33"),
        "Material b": conductor(10),
        "Boundary xmin": {"Value": 300},
        "Boundary xmax": {"Value": 301},
        "Output": {"Probes": "0.25, 0.5, 0.3; 0.34, 1, 1"},
    }
    run = kerf(body(3, 8, sections, Physics="diffusion"), ranks=2).last
    flux = 1 / (0.33 + 0.067)
    assert run["reactions"] == pytest.approx({"xmin": -flux, "xmax": flux}, rel=1e-6)
    assert run["energy"] == pytest.approx(flux / 2, rel=1e-6)
    assert [probe["material"] for probe in run["probes"]] == ["a", "b"]
    assert run["probes"][0]["value"] == pytest.approx(300 + flux / 4, abs=1e-6)
    assert run["probes"][1]["flux"] == pytest.approx([-flux, 0, 0], abs=1e-6)


PLATE = {
    "Material hole": void(ball(0.25, 0.5, 0.5)),
    "Material plate": solid(1, 1, Source="0; -1"),
    "Boundary xmin": {"Displacement": "0; 0"},
    "Boundary xmax": {"Traction": "1; 0"},
}


def test_a_plate_with_a_hole_agrees_with_cut_cells_on_any_ranks(kerf):
    prm = body(2, 67, PLATE)
    result = kerf(prm)
    run, reference = result.last, kerf(prm, {"Method": "ghost-penalty", "Mesh/Cells": 32}).last
    assert abs(run["energy"] / reference["energy"] - 1) < run["estimate"] ** 2 < 0.02
    assert run["reactions"]["xmin"] == pytest.approx([-1, 1 - np.pi / 16], rel=1e-4)
    assert_same_results(result, kerf(prm, ranks=3))


def test_loose_pieces_are_solved_unless_loaded(kerf):
    island = {"Material island": solid(1, 1, ball(0.1, 0.5, 0.5), Eigenstrain="0.1; 0.1; 0")}
    prm = body(2, 32, island | PLATE | {"Output": {"Probes": "0.5625, 0.5"}})
    result = kerf(prm, ranks=2)
    assert "leave a rigid motion" in result.stderr
    assert result.last["probes"][0]["value"] == pytest.approx([0.00625, 0], abs=1e-7)
    message = kerf.refuses(prm, {"Material island/Source": "0; 1"}, ranks=2)
    assert "no support balances the loads on the piece of solid at (0.4" in message


def test_refines_to_a_tolerance(kerf):
    runs = kerf(body(2, 8, PLATE | {"Refinement": {"Cycles": 9, "Tolerance": 0.1}})).runs
    assert runs[-1]["estimate"] <= 0.1 < runs[-2]["estimate"]
    assert [run["tolerance_met"] for run in runs[-2:]] == [False, True]


@pytest.mark.parametrize(("dim", "ranks"), [(2, 1), (3, 3)])
def test_fields(kerf, dim, ranks):
    sections = {"Material a": solid(0, 1, "y - 1"), "Material b": solid(0, 3)}
    prm = body(
        dim, "3, 4" if dim == 2 else "3, 4, 2", sections, box=(-1, 3), Analysis="homogenization"
    )
    result = kerf(prm, {"Output/Fields": True}, ranks=ranks)
    (file,) = result.directory.glob("solution-voxel-0-xx." + ("vti" if ranks == 1 else "pvti"))
    fields = read_fields(file)
    assert fields.materials == ["a", "b"]
    assert fields["displacement"] == pytest.approx(fields.points * [1, 0, 0], abs=1e-6)
    (corners,) = fields.cells.values()
    is_stiff = fields.points[corners].mean(axis=1)[:, 1] > 1
    assert len(corners) == 12 * (dim - 1)
    assert (fields.cell_arrays["material"] == is_stiff).all()
    assert fields.cell_arrays["stress"][:, 0] == pytest.approx(2 + 4 * is_stiff)


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"Interface hole/Pressure": 1}, "wall of a void"),
        ({"Material plate/Lambda": "inf"}, "does not support a Poisson ratio of 0.5"),
        ({"Plane": "generalized"}, "does not support Plane = generalized"),
        ({"Solver/Type": "direct"}, "no direct solver"),
        ({"Refinement/Strategy": "adaptive", "Refinement/Cycles": 2}, "Strategy = uniform"),
        ({"Mesh/Cells": 40000}, "GB of memory"),
        ({"Material hole/Level set": -1}, "every cell is void"),
    ],
)
def test_refusals(kerf, settings, reason):
    assert reason in kerf.refuses(body(2, 8, PLATE), settings)


def test_too_few_iterations_fail_the_run(kerf):
    assert "did not converge" in kerf.refuses(
        body(2, 32, PLATE), {"Solver/Maximum iterations": 2}, ranks=2, code=1
    )


def test_cut_cells_point_to_the_grid_for_fine_geometry(kerf):
    sections = {
        "Material a": conductor(2, "sin(16*pi*x + 1)*sin(16*pi*y + 1) - 0.3"),
        "Material b": conductor(1),
        "Method ghost-penalty": {"Degree": 1},
    }
    prm = problem(2, 24, sections, Physics="diffusion", Analysis="homogenization")
    assert "Method = voxel" in kerf(prm).stderr
    assert "voxel" not in kerf(prm, {"Material a/Level set": ball(0.3, 0.5, 0.5)}).stderr
