"""Thermal expansion, convection and thermoelasticity against closed forms."""

import numpy as np
import pytest

from anisotropic import Orthotropic, as_vector, listed, parameters
from harness import assert_same_results, orders
from kerf import Result

STEEL = {"Young modulus": 1000, "Poisson ratio": 0.3, "Thermal expansion": 1e-5}
WARM = {"Temperature": 120, "Reference temperature": 20}


@pytest.mark.parametrize(
    ("top", "stress", "von_mises", "energy"),
    [
        ({"Plane": "strain"}, -1 / 0.4, 0, 1.5e-3 / 0.4),
        ({"Plane": "stress"}, -1 / 0.7, 1 / 0.7, 1e-3 / 0.7),
        ({"Plane": "generalized"}, -1 / 0.7, 1 / 0.7, 1e-3 / 0.7),
        ({"Dimension": 3}, -1 / 0.4, 0, 1.5e-3 / 0.4),
    ],
)
def test_a_clamped_block_has_its_closed_form_stress(kerf, top, stress, von_mises, energy):
    dim = top.get("Dimension", 2)
    prm = parameters(
        {**top, **WARM},
        Mesh={"Cells": 3},
        Material_a={"Level set": "x + 0.3*y - 0.5", **STEEL},
        Material_b=STEEL,
        Boundary_all={"Displacement": listed([0] * dim)},
    )
    run = kerf(prm).last
    for material in run["materials"].values():
        assert np.diag(material["mean_stress"])[:dim] == pytest.approx([stress] * dim, rel=1e-9)
        assert material["max_von_mises"] == pytest.approx(von_mises, abs=1e-8)
    assert run["energy"] == pytest.approx(energy, rel=1e-9)
    assert run["reactions"]["xmax"][0] == pytest.approx(stress, rel=1e-8)
    if top.get("Plane") == "generalized":
        assert run["axial_strain"] == pytest.approx(1e-3 * 1.3 / 0.7, rel=1e-9)


@pytest.mark.parametrize("plane", ["strain", "stress", "generalized"])
def test_a_clamped_ply_has_its_closed_form_stress(kerf, plane):
    ply = Orthotropic.ply(15, 30)
    own = np.array([-1e-6, 3e-5, 4e-5])
    prm = parameters(
        {"Plane": plane, **WARM},
        Mesh={"Cells": 2},
        Material_a={**ply.entries(), "Thermal expansion": listed(own)},
        Boundary_all={"Displacement": "0; 0"},
    )
    strain = 100 * as_vector(ply.axes().T * own @ ply.axes(), 2)
    expected = (
        -(ply.stiffness() @ strain)[[0, 1, 5]]
        if plane == "strain"
        else -ply.stiffness("stress") @ strain[[0, 1, 5]]
    )
    mean = np.array(kerf(prm).last["materials"]["a"]["mean_stress"])
    assert as_vector(mean[:2, :2]) == pytest.approx(expected, rel=1e-9)


def coated_cylinder(plane, degree, dim=2):
    """A rod of radius 0.4 that makes heat, in a coat up to 0.9 that convection cools. Returns the
    file, with the exact displacement, and the temperature as a function of the radius."""
    a, b, source, h, ambient, reference = 0.4, 0.9, 400.0, 7.0, 300.0, 293.0
    k, young, poisson, alpha = [20, 2], [200, 70], [0.3, 0.2], [1e-5, 3e-5]
    slope = source * a * a / (2 * k[1])
    rim = ambient + source * a * a / (2 * b * h)
    center = rim + slope * np.log(b / a) + source * a * a / (4 * k[0])

    def warming(layer, r):
        inside = center - source * r * r / (4 * k[0])
        return (rim + slope * np.log(b / r) if layer else inside) - reference

    def mean_warming(layer, r):
        """An integral of r times the warming, over r^2."""
        if layer:
            return (warming(1, r) + slope / 2) / 2
        return (center - reference) / 2 - source * r * r / (16 * k[0])

    is_thin = plane == "stress"
    gains = [x * (1 + n) / (1 if is_thin else 1 - n) for x, n in zip(alpha, poisson, strict=True)]

    def state(layer, r, unknowns):
        """u / r, the radial and the axial stress. The unknowns are A0, A1, B1 and the strain zz."""
        uniform, decaying = (unknowns[1], unknowns[2] / r**2) if layer else (unknowns[0], 0)
        hoop = gains[layer] * mean_warming(layer, r) + uniform + decaying
        radial = gains[layer] * warming(layer, r) + 2 * uniform - hoop
        free, n = alpha[layer] * warming(layer, r), poisson[layer]
        axial = free - n / (1 - n) * (radial + hoop - 2 * free) if is_thin else unknowns[3]
        elastic = np.array([radial, hoop, axial]) - free
        stress = young[layer] / (1 + n) * (elastic + n / (1 - 2 * n) * elastic.sum())
        return hoop, stress[0], stress[2]

    def conditions(unknowns):
        points, weights = np.polynomial.legendre.leggauss(30)
        force = sum(
            weight * (high - low) * r * state(layer, r, unknowns)[2]
            for layer, (low, high) in enumerate([(0, a), (a, b)])
            for r, weight in zip(low + (high - low) * (points + 1) / 2, weights, strict=True)
        )
        jumps = np.subtract(state(0, a, unknowns), state(1, a, unknowns))[:2]
        ends = force if plane == "generalized" else unknowns[3]
        return np.array([*jumps, state(1, b, unknowns)[1], ends])

    rest = conditions(np.zeros(4))
    unknowns = np.linalg.solve(np.array([conditions(e) - rest for e in np.eye(4)]).T, -rest)
    square = "((x - 0.03)^2 + (y - 0.02)^2)"
    hoops = [
        f"{unknowns[0]} + {gains[0]}*({(center - reference) / 2} - {source / 16 / k[0]}*{square})",
        f"{unknowns[1]} + {unknowns[2]}/{square}"
        f" + {gains[1] / 2}*({rim - reference} + {slope / 2}*(1 + ln({b * b}/{square})))",
    ]

    def material(layer, radius):
        exact = [f"({hoops[layer]})*(x - 0.03)", f"({hoops[layer]})*(y - 0.02)", "0"]
        return {
            "Level set": f"sqrt{square} - {radius}",
            "Young modulus": young[layer],
            "Poisson ratio": poisson[layer],
            "Thermal expansion": alpha[layer],
            "Conductivity": k[layer],
            "Exact solution": "; ".join(exact[:dim]),
        }

    ends = {"Displacement": "free; free; 0"}
    prm = parameters(
        {
            "Physics": "thermoelasticity",
            "Reference temperature": reference,
            **({"Plane": plane} if dim == 2 else {"Dimension": 3}),
        },
        Mesh={"Lower corner": "-1, -1", "Upper corner": "1, 1", "Cells": 12}
        if dim == 2
        else {"Lower corner": "-1, -1, 0", "Upper corner": "1, 1, 0.17", "Cells": "12, 12, 1"},
        Material_rod={**material(0, a), "Heat source": source},
        Material_coat=material(1, b),
        Material_air={"Void": "true"},
        Interface_coat={"Convection": f"{h}; {ambient}"},
        Refinement={"Cycles": 3 if dim == 2 else 2},
        Output={"Fields": "false", "Probes": "0.63, 0.02" + ", 0.1" * (dim - 2)},
        **({"Boundary zmin": ends, "Boundary zmax": ends} if dim == 3 else {}),
        **{"Method ghost-penalty": {"Degree": degree}},
    )
    return prm, warming(1, 0.6) + reference, unknowns[3]


@pytest.mark.parametrize(
    ("plane", "degree", "dim"),
    [("strain", 1, 2), ("stress", 3, 2), ("generalized", 2, 2), ("strain", 2, 3)],
)
def test_a_heated_coated_cylinder_converges(kerf, plane, degree, dim):
    prm, temperature, axial_strain = coated_cylinder(plane, degree, dim)
    runs = kerf(prm).runs
    assert orders(runs, "l2")[-1] > degree + 0.8
    assert orders(runs, "h1")[-1] > degree - 0.1
    assert orders(runs, "energy")[-1] > degree - 0.1
    last = runs[-1]
    assert last["probes"][0]["temperature"] == pytest.approx(temperature, rel=1e-4)
    made = 400 * last["materials"]["rod"]["volume"]
    assert last["heat_flows"] == {"coat": pytest.approx(-made, rel=1e-8)}
    assert 0.9 < last["estimate"] / last["relative_errors"]["energy"] < 4
    if plane == "generalized":
        assert last["axial_strain"] == pytest.approx(axial_strain, rel=1e-6)


def test_ranks_agree(kerf):
    prm = coated_cylinder("generalized", 2)[0]
    adaptive = {"Refinement/Strategy": "adaptive"}
    assert_same_results(kerf(prm, adaptive), kerf(prm, adaptive, ranks=3))


def test_the_fields_hold_the_heat(kerf):
    prm, temperature, _ = coated_cylinder("generalized", 2)
    result = kerf(prm, {"Output/Fields": "true", "Refinement/Cycles": 1})
    fields = Result(result.directory).fields()
    radius = np.hypot(fields.points[:, 0] - 0.03, fields.points[:, 1] - 0.02)
    coat = radius > 0.45
    heat, flux = fields["temperature"], fields["heat_flux"]
    assert heat[coat] == pytest.approx(temperature - 16 * np.log(radius[coat] / 0.6), abs=0.05)
    assert np.linalg.norm(flux[coat], axis=1) == pytest.approx(32 / radius[coat], rel=0.05)


@pytest.mark.parametrize("h", [1e-4, 3, 1e12])
def test_convection_keeps_the_order_at_any_h(kerf, h):
    """On a void's wall and on the sides, with a Flux on top."""
    exact = "300 + sin(2*x + y)"
    convection = {
        "Convection": f"{h}; {exact} + (2*cos(2*x + y)*(2*nx + ny) - 0.5)/{h}",
        "Flux": 0.5,
    }
    prm = parameters(
        {"Physics": "diffusion"},
        Mesh={"Cells": 8},
        Material_hole={"Level set": "sqrt((x - 0.2)^2 + (y - 0.52)^2) - 0.31", "Void": "true"},
        Material_a={"Conductivity": 2, "Source": "10*sin(2*x + y)", "Exact solution": exact},
        Interface_hole=convection,
        Boundary_all=convection,
        Refinement={"Cycles": 3},
    )
    result = kerf(prm)
    assert not result.results["warnings"]
    assert orders(result.runs, "h1")[-1] > 1.9
    assert 1 < result.last["estimate"] / result.last["relative_errors"]["energy"] < 2.5


def test_a_cooled_wall_is_exact(kerf):
    """1 / (1 / 5 + 1 / 2 + 1 / 10) flows for each degree between the two sides' ambient values."""
    prm = parameters(
        {"Physics": "diffusion"},
        Mesh={"Cells": 40},
        Material_a={"Conductivity": 2},
        Boundary_xmin={"Convection": "5; 1e6 + 1"},
        Boundary_xmax={"Convection": "10; 1e6"},
    )
    reactions = kerf(prm).last["reactions"]
    assert reactions == pytest.approx({"xmin": 1.25, "xmax": -1.25}, rel=1e-8)


def test_a_piece_that_no_heat_reaches_stays_at_the_reference(kerf):
    solid = {**STEEL, "Conductivity": 1}
    prm = parameters(
        {"Physics": "thermoelasticity", "Reference temperature": 20},
        Material_core={"Level set": "sqrt((x - 0.5)^2 + (y - 0.5)^2) - 0.3", **solid},
        Material_rest=solid,
        Interface_core={"Conductance": 0},
        Boundary_xmin={"Value": 90, "Displacement": "0; 0"},
        Output={"Fields": "false", "Probes": "0.5, 0.5; 0.9, 0.9"},
    )
    result = kerf(prm)
    assert [probe["temperature"] for probe in result.last["probes"]] == pytest.approx([20, 90])
    assert "at the Reference temperature" in result.stderr


def test_a_hot_spot_between_the_points_is_named(kerf):
    prm = parameters(
        {
            "Temperature": "293 + 500*exp(-((x - 0.375)^2 + (y - 0.375)^2)/1e-4)",
            "Reference temperature": 293,
        },
        Mesh={"Cells": 4},
        Material_a=STEEL,
        Boundary_all={"Displacement": "0; 0"},
    )
    assert "Temperature: it varies between the quadrature points" in kerf(prm).stderr


def test_refusals(kerf):
    wall = parameters({"Physics": "diffusion"}, Material_a={"Conductivity": 1})
    assert "h is negative" in kerf.refuses(wall, {"Boundary all/Convection": "x - 0.5; 1"}, ranks=2)
    assert "do not balance" in kerf.refuses(
        wall, {"Boundary all/Convection": "0; 1", "Material a/Source": 1}
    )
    sheared = parameters(
        {"Plane": "generalized"},
        Material_a={**STEEL, "Eigenstrain": "0; 0; 0; 1; 0; 0"},
        Boundary_all={"Displacement": "0; 0"},
    )
    assert "Dimension = 3" in kerf.refuses(sheared)
