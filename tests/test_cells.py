"""The sides of a cell, its one load, its expansion, and the section of a long one."""

import numpy as np
import pytest

from anisotropic import Orthotropic, as_vector, listed, parameters
from harness import assert_same_results

SIDES = ["uniform stress", "periodic", "uniform strain"]
PLY = Orthotropic.ply(20, 35, 4)
EXPANSION = np.array([-1.0, 20, 30])


def cell(top, cells=12, degree=2, x="x", y="y", **sections):
    """A turned ellipse of a turned material. `x` and `y` may mirror it."""
    is_diffusion = top.get("Physics") == "diffusion"
    dim = top.get("Dimension", 2)
    depth = " + (z - 0.4 - 0.2*x)^2" if dim == 3 and "Mesh" not in sections else ""
    shape = f"({x} + 0.4*{y} - 0.7)^2 + 1.5*({y} - 0.45)^2{depth} - 0.1"
    turn = "1" if x == "x" else "x*y/abs(x*y + 1e-300)"
    axes = {"Axis 1": f"{PLY.first[0]}; {PLY.first[1]}*{turn}; 0"}
    heat = {"Conductivity": listed([40, 5, 9][:dim])}, {"Conductivity": 1}
    solid = (
        {"Engineering constants": listed(PLY.constants), "Thermal expansion": listed(EXPANSION)},
        {"Young modulus": 1, "Poisson ratio": 0.35, "Thermal expansion": 60},
    )
    both = [{**a, **b} for a, b in zip(heat, solid, strict=True)]
    laws = heat if is_diffusion else both if "Physics" in top else solid
    return parameters(
        {"Analysis": "homogenization", **top},
        **{
            "Mesh": {"Cells": cells},
            "Material a": {"Level set": shape, **laws[0], **axes},
            "Material b": laws[1],
            "Method ghost-penalty": {"Degree": degree},
            **sections,
        },
    )


def distance(a, b):
    return np.max(np.abs(np.subtract(a, b))) / np.max(np.abs(b))


KINDS = [
    ({"Plane": "generalized"}, 12, 2),
    ({"Plane": "stress"}, 12, 1),
    ({"Physics": "diffusion"}, 12, 2),
    ({"Dimension": 3}, 5, 1),
]


@pytest.mark.parametrize(("top", "cells", "degree"), KINDS)
def test_the_sides_give_tensors_in_their_order(kerf, top, cells, degree):
    results = [kerf(cell({**top, "Sides": sides}, cells, degree)) for sides in SIDES]
    tensors = [np.array(result.last["effective_tensor"]) for result in results]
    chain = [results[0].last["reuss_bound"], *tensors, results[0].last["voigt_bound"]]
    for gap in np.diff(chain, axis=0):
        least, *_, most = np.linalg.eigvalsh(gap)
        assert least > -1e-6 * most
        assert most > 1e-3
    assert not any("nothing holds" in result.stderr for result in results)


@pytest.mark.parametrize("sides", [*SIDES, "mirrored"])
def test_a_uniform_cell_has_its_own_constants(kerf, sides):
    ply = Orthotropic.ply(20, 0 if sides == "mirrored" else 35)
    material = {**ply.entries(), "Thermal expansion": listed(EXPANSION)}
    prm = parameters(
        {"Analysis": "homogenization", "Plane": "generalized", "Sides": sides},
        Mesh={"Lower corner": "1, 2", "Upper corner": "2, 4", "Cells": "3, 5"},
        Material_a={"Level set": "x - 0.3*y - 0.2", **material},
        Material_b=material,
    )
    run = kerf(prm).last
    assert distance(run["effective_tensor"], ply.stiffness()) < 1e-9
    assert distance(run["effective_expansion"], ply.axes().T * EXPANSION @ ply.axes()) < 1e-8
    for case, stress in zip(run["load_cases"].values(), ply.stiffness(), strict=True):
        assert distance(as_vector(case["materials"]["b"]["mean_stress"]), stress) < 1e-8


@pytest.mark.parametrize("top", [{"Plane": "generalized"}, {"Physics": "diffusion"}])
def test_mirrored_sides_give_the_mirrored_cell(kerf, top):
    quarter = kerf(cell({**top, "Sides": "mirrored"}, 16)).last
    whole = kerf(
        cell(top, x="abs(x)", y="abs(y)", Mesh={"Lower corner": "-1, -1", "Cells": 32})
    ).last
    for key in {"effective_tensor", "effective_expansion", "voigt_bound", "reuss_bound"} & {*whole}:
        assert distance(quarter[key], whole[key]) < 1e-7


def test_mirrored_sides_may_cut_a_void(kerf):
    """The whole cell then has a ghost penalty across the mirrors, so the errors differ."""

    def run(sides, mesh):
        prm = parameters(
            {"Analysis": "homogenization", "Plane": "generalized", "Sides": sides},
            Mesh=mesh,
            Material_a={"Level set": "(abs(x) - 0.1)^2 + (abs(y) - 0.4)^2 - 0.1", "Void": "true"},
            Material_b={"Mu": 1, "Lambda": 2},
        )
        return kerf(prm).last["effective_tensor"]

    def gap(cells):
        whole = run("periodic", {"Lower corner": "-1, -1", "Cells": 2 * cells})
        return distance(run("mirrored", {"Cells": cells}), whole)

    assert gap(32) < gap(8) / 4


def test_mirrored_sides_give_the_mirrored_cell_in_3d(kerf):
    """No cut cell touches a side, so the two discrete problems are the same."""

    def run(sides, mesh):
        prm = parameters(
            {"Analysis": "homogenization", "Dimension": 3, "Sides": sides},
            Mesh=mesh,
            Material_a={
                "Level set": "(abs(x) - 0.5)^2 + (abs(y) - 0.5)^2 + 2*(abs(z) - 0.55)^2 - 0.1",
                "Void": "true",
            },
            Material_b={"Mu": 1, "Lambda": 2},
            **{"Method ghost-penalty": {"Degree": 1}},
        )
        return kerf(prm).last["effective_tensor"]

    whole = run("periodic", {"Lower corner": "-1, -1, -1", "Cells": 12})
    assert distance(run("mirrored", {"Cells": 6}), whole) < 1e-6


@pytest.mark.parametrize(
    ("top", "cells", "degree"),
    [
        *KINDS,
        *(({"Plane": "generalized", "Sides": sides}, 12, 2) for sides in [*SIDES[::2], "mirrored"]),
    ],
)
def test_one_load_gives_what_the_tensor_does(kerf, top, cells, degree):
    whole = kerf(cell(top, cells, degree)).last
    tensor = np.array(whole["effective_tensor"])
    stress = np.array([3.0, -1, 2, 0.5, -0.7, 0.9])[: len(tensor)]
    strain = np.linalg.solve(tensor, stress)
    names = ("Mean gradient", "Mean flux") if "Physics" in top else ("Mean strain", "Mean stress")
    sign, heat, free_strain = -1, {}, 0
    if "Physics" not in top:
        sign, heat = 1, {"Temperature": 0.3, "Reference temperature": 0.35}
        free_strain = -0.05 * as_vector(whole["effective_expansion"], 2)
    strain += free_strain

    held = np.arange(len(tensor)) % 2 == 1
    mixed = {
        names[0]: "; ".join(str(e) if h else "free" for e, h in zip(strain, held, strict=True)),
        names[1]: listed(sign * stress * ~held),
    }
    for load in ({names[1]: listed(sign * stress)}, mixed):
        run = kerf(cell({**top, "Analysis": "cell", **heat}, cells, degree, Load=load)).last
        if "Physics" in top:
            means = run["mean_gradient"], -np.array(run["mean_flux"])
        else:
            means = as_vector(run["mean_strain"], 2), as_vector(run["mean_stress"])
        assert distance(means[0], strain) < 1e-6
        assert distance(means[1], stress) < 1e-6
        if top.get("Sides") != "mirrored" and degree > 1:  # The fields have those means too.
            key = "mean_flux" if "Physics" in top else "mean_stress"
            parts = [each["volume"] * np.array(each[key]) for each in run["materials"].values()]
            assert distance(sum(parts), run[key]) < 5e-3


@pytest.mark.parametrize("interface", [{}, {"Stiffness": "40; 3"}])
def test_a_section_is_a_slab(kerf, interface):
    """Under any strain, with a temperature and an eigenstrain that has every component."""
    slab = {"Upper corner": "1, 1, 0.125", "Cells": "8, 8, 1"}
    loaded = {
        "Analysis": "cell",
        "Temperature": "0.02*sin(2*pi*x)",
        "Material a/Eigenstrain": "0.1; 0; 0.3*y; 0.2; -0.4*x; 0.1",
        "Load/Mean strain": "0.1; free; free; free; 0.2; 0",
        "Load/Mean stress": "0; 1; 0; 0.5; 0; 0",
    }
    section = cell({"Plane": "generalized"}, 8, Interface_a=interface)
    solid = cell({"Dimension": 3}, Mesh=slab, Interface_a=interface)
    flat, deep = kerf(section).last, kerf(solid).last
    for key in ("effective_tensor", "effective_expansion"):
        assert distance(flat[key], deep[key]) < 1e-3
    for name, case in flat["load_cases"].items():
        other = deep["load_cases"][name]
        assert case["energy"] == pytest.approx(8 * other["energy"], rel=5e-3)
        assert distance(*(each["materials"]["b"]["mean_stress"] for each in (case, other))) < 5e-3

    flat, deep = kerf(section, loaded).last, kerf(solid, loaded).last
    for key in ("mean_strain", "mean_stress"):
        assert distance(flat[key], deep[key]) < 1e-3
    assert flat["energy"] == pytest.approx(8 * deep["energy"], rel=5e-3)
    assert flat["estimate"] == pytest.approx(deep["estimate"], rel=0.1)
    for name, material in flat["materials"].items():
        assert distance(material["mean_stress"], deep["materials"][name]["mean_stress"]) < 5e-3


def test_a_thermoelastic_cell_has_its_conductivity(kerf):
    both = kerf(cell({"Physics": "thermoelasticity", "Plane": "generalized"})).last
    heat = kerf(cell({"Physics": "diffusion"})).last
    solid = kerf(cell({"Plane": "generalized"})).last
    expected = np.zeros((3, 3))
    expected[:2, :2] = heat["effective_tensor"]
    expected[2, 2] = 1 + 4 * heat["materials"]["a"]["volume"]
    assert distance(both["effective_conductivity"], expected) < 1e-9
    assert distance(both["effective_expansion"], solid["effective_expansion"]) < 1e-9


@pytest.mark.parametrize(
    "top",
    [
        {"Sides": "uniform stress", "Physics": "thermoelasticity"},
        {"Sides": "mirrored", "Analysis": "cell", "Temperature": 0.01},
    ],
)
def test_ranks_agree_on_adaptive_meshes(kerf, top):
    sections = {
        "Refinement": {"Strategy": "adaptive", "Cycles": 3},
        "Output": {"Probes": "0.3, 0.41"},
        "Load": {"Mean stress": "1; 0; 0; 2; 0; 1"} if "Analysis" in top else {},
    }
    prm = cell({"Plane": "generalized", **top}, **sections)
    assert_same_results(kerf(prm), kerf(prm, ranks=3))


def test_a_uniform_stress_needs_solid_sides(kerf):
    prm = parameters(
        {"Analysis": "homogenization", "Sides": "uniform stress"},
        Material_a={"Level set": "sqrt((x - 0.9)^2 + (y - 0.5)^2) - 0.3", "Void": "true"},
        Material_b={"Mu": 1, "Lambda": 1},
    )
    assert "of the side xmax" in kerf.refuses(prm, ranks=2)
    cracked = {"Material a/Void": "false", "Material a/Mu": 1, "Material a/Lambda": 1}
    assert "loose" in kerf.refuses(prm, {**cracked, "Interface a/Stiffness": 0}, ranks=2)


@pytest.mark.parametrize(
    ("ends", "depth", "length"),
    [
        ("0.4,0.9,0,0.4,0.9,1", 1, 1),
        ("0.4,0.9,-3,0.4,0.9,5", 0.125, 0.125),
        ("0,0.3,0.5,1,1.3,0.5", 1, np.sqrt(2)),
    ],
)
def test_a_fibre_that_runs_on_into_its_copy_is_a_cylinder(kerf, tmp_path, ends, depth, length):
    (tmp_path / "fibre.csv").write_text(f"x0,y0,z0,x1,y1,z1,r\n{ends},0.27\n")
    prm = parameters(
        {"Analysis": "homogenization", "Dimension": 3, "Physics": "diffusion"},
        Mesh={"Upper corner": f"1, 1, {depth}", "Cells": f"8, 8, {int(8 * depth)}"},
        Material_a={"Shapes file": "fibre.csv", "Conductivity": "50; 2; 2", "Axis 1": "fibre"},
        Material_b={"Conductivity": 1},
        **{"Method ghost-penalty": {"Degree": 1}},
    )
    run = kerf(prm).last
    volume = np.pi * 0.27**2 * length
    assert run["materials"]["a"]["volume"] == pytest.approx(volume, rel=1e-6)
    assert run["materials"]["a"]["surface"] == pytest.approx(2 * volume / 0.27, rel=1e-4)
    along = np.linalg.eigvalsh(run["effective_tensor"])[-1]
    assert along == pytest.approx(1 + 49 * volume / depth, rel=1e-6)


@pytest.mark.parametrize(
    ("feature", "entry", "overrides"),
    [
        ("anisotropy", "Conductivity", {"Physics": "diffusion", "Material a/Conductivity": "1; 2"}),
        ("thermal expansion", "Thermal expansion", {"Material a/Thermal expansion": 1}),
        (
            "thermoelasticity",
            "Physics",
            {"Physics": "thermoelasticity", "Material a/Conductivity": 1},
        ),
        ("Plane = generalized", "Plane", {"Plane": "generalized"}),
        ("Analysis = cell", "Analysis", {"Analysis": "cell", "Load/Mean stress": "1; 0; 0"}),
        ("Sides that are not periodic", "Sides", {"Sides": "mirrored"}),
        (
            "convection",
            "Convection",
            {
                "Analysis": "static",
                "Physics": "diffusion",
                "Material a/Conductivity": 1,
                "Boundary all/Convection": "1; 0",
            },
        ),
    ],
)
def test_a_method_refuses_by_name(kerf, feature, entry, overrides):
    law = {} if overrides.get("Physics") == "diffusion" else {"Mu": 1, "Lambda": 1}
    prm = parameters({"Analysis": "homogenization", "Method": "xfem"}, Material_a=law)
    place, remedy = kerf.refuses(prm, overrides).split(f"xfem does not support {feature}.")
    assert entry in place
    assert "ghost-penalty" in remedy
