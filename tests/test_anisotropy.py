"""Anisotropic stiffness and conductivity against exact solutions."""

import numpy as np
import pytest

from anisotropic import (
    IN_PLANE,
    Orthotropic,
    as_vector,
    disc_in_plate,
    laminate,
    listed,
    parameters,
    strains_across,
)
from awkward import awkward_geometry
from harness import assert_same_results, orders

CONSTANTS = [140, 10, 7, 0.3, 0.25, 0.45, 5, 4, 3]
TILTED = [Orthotropic(CONSTANTS, (1, 2, 0.7), (0, 1, -3)), Orthotropic.ply(100, -20, 0.3)]
FLAT = [Orthotropic(CONSTANTS, (1, 2, 0), (0, 1, 0)), Orthotropic.ply(100, -20, 0.3)]
# 30% of the cell. The formula is piecewise linear, so that the cut is exact.
LAYER = "abs(abs(abs(x + 2*y - 1.61) - 1) - 0.5) - 0.15"
SQUARE = {"Lower corner": "-1, -1", "Upper corner": "1, 1"}


def method(degree):
    return {"Method ghost-penalty": {"Degree": degree}}


def assert_close(computed, expected, tolerance):
    """Each entry, relative to the diagonal entries in its row and column."""
    roots = np.sqrt(np.diag(expected))
    assert np.max(np.abs(np.array(computed) - expected) / np.outer(roots, roots)) < tolerance


@pytest.mark.parametrize(
    ("plane", "layers", "degree"),
    [
        ("strain", TILTED, 1),
        ("stress", TILTED, 2),
        ("generalized", FLAT, 3),
        ("generalized", FLAT, 1),
        (None, TILTED, 1),
    ],
)
def test_a_laminate_of_turned_layers_is_exact(kerf, plane, layers, degree):
    prm = parameters(
        {"Analysis": "homogenization", **({"Plane": plane} if plane else {"Dimension": 3})},
        Mesh={"Cells": 9 if plane else "7, 7, 2"},
        Material_a={"Level set": LAYER, **layers[0].entries()},
        Material_b=layers[1].entries(),
        **method(degree),
    )
    tensors = [layer.stiffness(plane) for layer in layers]
    normal = (1, 2) if len(tensors[0]) == 3 else (1, 2, 0)
    run = kerf(prm).last
    assert_close(
        run["effective_tensor"], laminate(tensors, [0.3, 0.7], strains_across(normal)), 1e-8
    )
    assert_close(run["voigt_bound"], 0.3 * tensors[0] + 0.7 * tensors[1], 1e-8)
    reuss = np.linalg.inv(0.3 * np.linalg.inv(tensors[0]) + 0.7 * np.linalg.inv(tensors[1]))
    assert_close(run["reuss_bound"], reuss, 1e-8)
    assert run["estimate"] < 1e-6


@pytest.mark.parametrize("dim", [2, 3])
def test_a_laminate_of_turned_conductors_is_exact(kerf, dim):
    layers = FLAT if dim == 2 else TILTED
    own = [np.array([100, 1, 7]), np.array([0.2, 30, 3])]
    entries = [
        {**layer.entries(), "Conductivity": listed(k[:dim])}
        for layer, k in zip(layers, own, strict=True)
    ]
    for each in entries:
        del each["Engineering constants"]
    prm = parameters(
        {"Analysis": "homogenization", "Physics": "diffusion", "Dimension": dim},
        Mesh={"Cells": 7},
        Material_a={"Level set": LAYER, **entries[0]},
        Material_b=entries[1],
    )
    tensors = [
        (layer.axes().T * k @ layer.axes())[:dim, :dim]
        for layer, k in zip(layers, own, strict=True)
    ]
    exact = laminate(tensors, [0.3, 0.7], np.array([[1], [2], [0]])[:dim])
    assert_close(kerf(prm).last["effective_tensor"], exact, 1e-8)


def plate_with_disc(plate, disc, degree, center=(0.03, 0.02)):
    """Under a remote stress. `disc` is None for a hole."""
    xx, yy, xy = np.linalg.solve(plate.stiffness("stress"), [1, 0.3, 0.2])
    within, round_about = disc_in_plate(
        plate.stiffness("stress"),
        disc.stiffness("stress") if disc else np.zeros((3, 3)),
        np.array([[xx, xy / 2], [xy / 2, yy]]),
        center,
        0.5,
    )
    return parameters(
        {"Plane": "stress"},
        Mesh={**SQUARE, "Cells": 16},
        Material_disc={
            "Level set": f"sqrt((x - {center[0]})^2 + (y - {center[1]})^2) - 0.5",
            **({**disc.entries(), "Exact solution": within} if disc else {"Void": "true"}),
        },
        Material_plate={**plate.entries(), "Exact solution": round_about},
        Boundary_all={"Displacement": "exact"},
        Solver={"Type": "iterative"},
        **method(degree),
    )


def test_the_peak_at_a_hole_is_lekhnitskiis(kerf):
    """It is 1 + sqrt(2 (sqrt(E1 / E2) - nu12) + E1 / G12) under a pull along the fibres."""
    ply = Orthotropic.ply(15, 0)
    xx, yy, _ = np.linalg.solve(ply.stiffness("stress"), [1, 0, 0])
    _, outside = disc_in_plate(
        ply.stiffness("stress"), np.zeros((3, 3)), np.diag([xx, yy]), (0.0, 0.0), 0.5
    )
    prm = parameters(
        {"Plane": "stress"},
        Mesh={**SQUARE, "Cells": 15},
        Material_hole={"Level set": "sqrt(x^2 + y^2) - 0.5", "Void": "true"},
        Material_plate=ply.entries(),
        Boundary_all={"Displacement": outside},
        Refinement={"Strategy": "adaptive", "Cycles": 30, "Tolerance": 2e-4},
        Output={"Fields": "false", "Probes": "0, 0.5000001"},
    )
    peak = 1 + np.sqrt(2 * (np.sqrt(15) - 0.3) + 15 / 0.5)
    assert kerf(prm).last["probes"][0]["stress"][0][0] == pytest.approx(peak, rel=3e-3)


@pytest.mark.parametrize(
    ("ratio", "degrees", "disc", "degree", "center"),
    [
        (100, 0, None, 2, (0.03, 0.02)),
        (100, 30, None, 3, (1e-9, 0.0)),  # Slivers.
        (100, 30, Orthotropic.ply(100, 100, 3), 2, (1e-9, 0.0)),
        (15, 0, Orthotropic.ply(100, 45, 1e3), 1, (0.03, 0.02)),
    ],
)
def test_a_hole_and_an_inclusion_converge(kerf, ratio, degrees, disc, degree, center):
    """The exact solution is singular 1/400 of the radius behind the rim if E1 / E2 = 100. Uniform
    meshes would show their order only below that."""
    prm = plate_with_disc(Orthotropic.ply(ratio, degrees), disc, degree, center)
    runs = kerf(
        prm,
        {
            "Refinement/Strategy": "adaptive",
            "Refinement/Cycles": 30,
            "Refinement/Maximum unknowns": 60000,
        },
    ).runs
    sizes = np.log([run["unknowns"] for run in runs[-3:]])
    errors = np.log([run["relative_errors"]["energy"] for run in runs[-3:]])
    assert -2 * np.polyfit(sizes, errors, 1)[0] > degree - 0.2
    assert all(0.9 < run["estimate"] / run["relative_errors"]["energy"] < 3 for run in runs)
    assert max(run["iterations"] for run in runs) <= 40


def turning_materials(physics, dim, degree, **interface):
    """A ball in a box, with axes that turn, moduli that vary and data that fit a smooth field."""
    is_elastic = physics == "elasticity"
    z = "z" if dim == 3 else "0"

    def material(stiffness, shift):
        fields = [f"sin({shift} + {c}*x + y - {z})" for c in range(1, dim + 1)]
        law = (
            {"Engineering constants": f"{stiffness}*(2 + x); 1; 0.3; 0.4; 0.5"}
            if is_elastic
            else {"Conductivity": "; ".join([f"{stiffness}*(2 + x)", "1", "2"][:dim])}
        )
        return {
            **law,
            "Axis 1": f"cos({shift} + x*y); sin({shift} + x*y); 0.5*{z}",
            "Exact solution": "; ".join(fields if is_elastic else fields[:1]),
        }

    return parameters(
        {"Physics": physics, "Dimension": dim, "Manufactured solution": "true"},
        Mesh={"Cells": 8 if dim == 2 else 8 // degree},
        Material_ball={
            "Level set": f"sqrt((x - 0.6)^2 + (y - 0.52)^2 + ({z} - 0.1)^2) - 0.45",
            **material(50, 1),
        },
        Material_rest=material(10, 2),
        Interface_ball=interface,
        Boundary_ymax={"Traction" if is_elastic else "Flux": "exact"},
        Refinement={"Cycles": 3 if dim == 2 else 2},
        **method(degree),
    )


@pytest.mark.parametrize(
    ("physics", "dim", "degree", "interface"),
    [
        ("elasticity", 2, 2, {}),
        ("elasticity", 2, 3, {"Stiffness": "inf; 2"}),
        ("elasticity", 2, 1, {"Stiffness": "1e9; 1e-3"}),
        ("diffusion", 2, 2, {"Conductance": 5}),
        ("elasticity", 3, 1, {}),
        ("diffusion", 3, 2, {}),
    ],
)
def test_turning_axes_keep_the_orders(kerf, physics, dim, degree, interface):
    runs = kerf(turning_materials(physics, dim, degree, **interface)).runs
    assert orders(runs, "energy")[-1] > degree - 0.2
    assert orders(runs, "l2")[-1] > degree + 0.6


def test_ranks_agree(kerf):
    prm = turning_materials("elasticity", 2, 2, Stiffness="30; 2")
    adaptive = {"Refinement/Strategy": "adaptive"}
    assert_same_results(kerf(prm, adaptive), kerf(prm, adaptive, ranks=3))


def test_axes_follow_each_fibre(kerf, tmp_path):
    """Two fibres of one file give what two materials with their own axes do."""
    rows = {"1; 0; 0": "0.1,0.3,0.25,0.9,0.3,0.25,0.15", "0; 3; 1": "0.5,0.2,0.6,0.5,0.8,0.8,0.12"}
    carbon = {"Engineering constants": "230; 15; 0.2; 0.07; 15", "Thermal expansion": "-1; 10; 10"}

    def fibres(name, axis, *lines):
        (tmp_path / f"{name}.csv").write_text("\n".join(["x0,y0,z0,x1,y1,z1,r", *lines]))
        return {f"Material {name}": {"Shapes file": f"{name}.csv", **carbon, "Axis 1": axis}}

    def run(**materials):
        prm = parameters(
            {"Dimension": 3, "Analysis": "homogenization"},
            Mesh={"Cells": 6},
            **materials,
            Material_resin={"Young modulus": 3, "Poisson ratio": 0.35, "Thermal expansion": 50},
            **method(1),
        )
        return kerf(prm).last

    together = run(**fibres("both", "fibre", *rows.values()))
    (first, one), (second, other) = rows.items()
    apart = run(**fibres("one", first, one), **fibres("other", second, other))
    for key in ("effective_tensor", "effective_expansion", "voigt_bound"):
        assert_close(together[key], np.array(apart[key]), 1e-7)


def test_plane_strain_has_the_stress_that_holds_the_plane(kerf):
    strain = np.array([0.3, -0.2, 0, 0, 0, 0.5])
    prm = parameters(
        {},
        Mesh={"Cells": 2},
        Material_a=TILTED[0].entries(),
        Boundary_all={"Displacement": "0.3*x + 0.5*y; -0.2*y"},
    )
    stress = TILTED[0].stiffness() @ strain
    deviator = stress - np.mean(stress[:3]) * np.array([1, 1, 1, 0, 0, 0])
    run = kerf(prm).last
    assert as_vector(run["materials"]["a"]["mean_stress"]) == pytest.approx(stress[IN_PLANE])
    assert run["materials"]["a"]["max_von_mises"] == pytest.approx(
        np.sqrt(1.5 * deviator**2 @ [1, 1, 1, 2, 2, 2])
    )
    assert run["energy"] == pytest.approx(stress @ strain / 2)


@pytest.mark.parametrize("seed", [2, 6, 7, 11, 12])
def test_equal_materials_are_homogeneous_on_awkward_geometry(kerf, tmp_path, seed):
    geometry = awkward_geometry(seed, tmp_path)
    ply = Orthotropic.ply(100, 23 * seed)
    prm = parameters(
        {"Analysis": "homogenization", "Plane": "generalized"},
        Mesh={"Cells": geometry.cells},
        Material_a={**dict([geometry.entry.split(" = ")]), **ply.entries()},
        Material_b=ply.entries(),
        **method(geometry.degree),
    )
    assert_close(kerf(prm).last["effective_tensor"], ply.stiffness(), 1e-6)


def test_a_generalized_plane_needs_z_as_an_axis(kerf):
    prm = parameters(
        {"Analysis": "homogenization", "Plane": "generalized"}, Material_a=TILTED[0].entries()
    )
    message = kerf.refuses(prm, ranks=2)
    assert "Axis 1 in Material a" in message
    assert "Dimension = 3" in message


def test_a_kink_in_the_axes_between_the_points_is_named(kerf):
    prm = parameters(
        {},
        Mesh={"Cells": 4},
        Material_a={
            "Engineering constants": listed(CONSTANTS),
            "Axis 1": "1; abs(x - 0.375) < 0.02 ? 1 : 0; 0",
        },
        Boundary_all={"Displacement": "x; 0"},
    )
    result = kerf(prm)
    assert "Axis 1 in Material a: it varies between the quadrature points" in result.stderr
    assert result.last["estimate"] > 0.1
