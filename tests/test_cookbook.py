"""The checks that doc/cookbook.md gives for its cases."""

import numpy as np
import pytest
import tifffile
from PIL import Image

import picture
from anisotropic import Orthotropic, as_vector
from problems import COOKBOOK, tensor_of
from sample_data import write_cookbook

NO_FIELDS = {"Output/Fields": False}


def pressure_in(result, material):
    stress = np.array(result.last["materials"][material]["mean_stress"])
    return -np.trace(stress) / len(stress)


def test_plate_with_hole(kerf):
    result = kerf(COOKBOOK / "plate-with-hole.prm", NO_FIELDS)
    top, side = (probe["stress"] for probe in result.last["probes"])
    assert [top[0][0], side[1][1]] == pytest.approx([300, -100], abs=3)
    assert not result.results["warnings"]


def test_thermal_mismatch_and_its_picture(kerf, tmp_path):
    result = kerf(COOKBOOK / "thermal-mismatch.prm")
    compliance = ((20**2 + 10**2) / (20**2 - 10**2) + 0.33) / 70e3 + (1 - 0.3) / 210e3
    assert pressure_in(result, "steel") == pytest.approx(11e-6 * 100 / compliance, rel=1e-4)

    png = tmp_path / "stress.png"
    picture.main([str(result.directory / "solution-ghost-penalty-0.vtu"), str(png)])
    with Image.open(png) as image:
        assert len(image.getcolors()) > 100


def test_coated_particle(kerf):
    result = kerf(COOKBOOK / "coated-particle.prm", NO_FIELDS)
    f, bead, coat, shear = (5 / 8) ** 3, 40, 2, 4 / 3 * 0.75
    core = bead * (coat + shear)
    concentration = core / (f * core + (1 - f) * coat * (bead + shear))
    assert pressure_in(result, "bead") == pytest.approx(0.1 * concentration, rel=1e-3)
    assert result.last["materials"]["matrix"]["max_von_mises"] < 0.01 * 0.1


def test_fibre_cell(kerf):
    """With equal shear moduli the bulk modulus does not depend on the arrangement (Hill)."""
    mu, ratios, shares = 3 / 2.7, np.array([0.2, 0.35]), np.array([0.35, 0.65])
    result = kerf(
        COOKBOOK / "fibre-cell.prm", NO_FIELDS | {"Material glass/Young modulus": 2.4 * mu}
    )
    bulk = 1 / (shares @ (1 / (mu / (1 - 2 * ratios) + mu))) - mu
    assert tensor_of(result)[:2, :2].mean() == pytest.approx(bulk, rel=1e-5)
    assert not result.results["warnings"]


CARBON = Orthotropic(
    [230e3, 15e3, 15e3, 0.2, 0.2, 0.07, 15e3, 15e3, 15e3 / 2.14], (0, 0, 1), (1, 0, 0)
).stiffness()
EPOXY = Orthotropic([3.5e3] * 3 + [0.35] * 3 + [3.5e3 / 2.7] * 3).stiffness()


def test_ply_and_its_cure(kerf):
    ply = kerf(COOKBOOK / "ply.prm", NO_FIELDS)
    tensor = tensor_of(ply)
    assert not ply.results["warnings"]
    assert ply.last["tensor_estimate"] < 1e-4

    # Hill: one uniform strain is in balance in both materials, so the mixture's rule holds for it.
    gap = CARBON - EPOXY
    uniform = np.array([*[-gap[0, 2] / (gap[0, 0] + gap[0, 1])] * 2, 1, 0, 0, 0])
    assert tensor @ uniform == pytest.approx((0.58 * CARBON + 0.42 * EPOXY) @ uniform, abs=0.01)

    # Levin: the stiffness gives the phases' mean stresses, and so the mean of any free strains.
    soft = np.linalg.inv(EPOXY)
    share = (np.linalg.inv(tensor) - soft) @ np.linalg.inv(np.linalg.inv(CARBON) - soft)
    resin, fibre = np.array([1, 1, 1, 0, 0, 0]), np.array([12e-6, 12e-6, -0.5e-6, 0, 0, 0])
    expansion = 55e-6 * resin + share @ (fibre - 55e-6 * resin)
    assert as_vector(ply.last["effective_expansion"], 2) == pytest.approx(expansion, abs=1e-11)

    cure = kerf(COOKBOOK / "ply-cure.prm", NO_FIELDS).last
    strain = -100 * expansion - 0.002 * (resin - share @ resin)
    assert as_vector(cure["mean_strain"], 2) == pytest.approx(strain, abs=1e-9)
    assert not np.any(cure["mean_stress"])
    misfit = strain + 0.58 * 100 * fibre + 0.42 * (100 * 55e-6 + 0.002) * resin
    stress = np.linalg.solve(0.42 * (soft - np.linalg.inv(CARBON)), misfit)
    assert as_vector(cure["materials"]["epoxy"]["mean_stress"]) == pytest.approx(stress, abs=0.01)


@pytest.mark.slow
def test_ply_as_a_slab(kerf, tmp_path):
    discs = np.loadtxt(COOKBOOK / "ply.csv", delimiter=",", skiprows=1)
    rows = [f"{x},{y},0,{x},{y},1,{r}" for x, y, r in discs]
    (tmp_path / "fibres.csv").write_text("\n".join(["x0,y0,z0,x1,y1,z1,r", *rows]))
    text = (COOKBOOK / "ply.prm").read_text().replace("ply.csv", "fibres.csv")
    solid = {"Dimension": 3, "Mesh/Upper corner": "1, 1, 1/96", "Mesh/Cells": "96, 96, 1"}
    slab = kerf(text.replace("set Plane", "# "), NO_FIELDS | solid).last
    section = kerf(COOKBOOK / "ply.prm", NO_FIELDS).last
    assert slab["engineering_constants"] == pytest.approx(
        section["engineering_constants"], rel=1e-4
    )
    assert np.diag(slab["effective_expansion"]) == pytest.approx(
        np.diag(section["effective_expansion"]), rel=1e-4
    )


def test_cooled_block(kerf):
    run = kerf(COOKBOOK / "cooled-block.prm", NO_FIELDS).last
    assert run["heat_flows"] == {"water": pytest.approx(-5 * 28, rel=1e-8)}
    solids = [run["materials"][name] for name in ("copper", "tungsten")]
    forces = [each["volume"] * np.diag(each["mean_stress"]) for each in solids]
    assert forces[0] == pytest.approx(-forces[1], rel=1e-4)


def test_scanned_microstructure(kerf):
    """Keller's and Mendelson's duality."""
    prm = COOKBOOK / "scanned-microstructure.prm"
    plain = tensor_of(kerf(prm, NO_FIELDS))
    swapped = tensor_of(kerf(prm, NO_FIELDS | {"Constants": "k_bright=1, k_dark=10"}))
    assert swapped == pytest.approx(10 * plain / np.linalg.det(plain), abs=1e-3)


def test_three_phase_scan(kerf):
    """With equal shear moduli the bulk modulus does not depend on the arrangement (Hill)."""
    mu, ratios, shares = 10 / 2.6, np.array([0.3, 0.05, 0.4]), np.array([0.4, 0.15, 0.45])
    settings = NO_FIELDS | {"Material pores/Void": False}
    for name, ratio in zip(("particles", "binder", "pores"), ratios, strict=True):
        settings[f"Material {name}/Young modulus"] = 2 * mu * (1 + ratio)
        settings[f"Material {name}/Poisson ratio"] = ratio
    result = kerf(COOKBOOK / "three-phase-scan.prm", settings)
    bulk = 1 / (shares @ ((1 - 2 * ratios) / (2 * mu * (1 - ratios)))) - 4 / 3 * mu
    assert tensor_of(result)[:3, :3].mean() == pytest.approx(bulk, rel=5e-3)
    assert not result.results["warnings"]


def test_noisy_scan(kerf):
    scan = kerf(COOKBOOK / "noisy-scan.prm", NO_FIELDS)
    truth = tensor_of(kerf(COOKBOOK / "fibre-cell.prm", NO_FIELDS | {"Mesh/Cells": 32}))
    assert tensor_of(scan) == pytest.approx(truth, abs=0.01 * truth.max())
    assert not scan.results["warnings"]


def test_polycrystal(kerf):
    tensor = tensor_of(kerf(COOKBOOK / "polycrystal.prm", NO_FIELDS))
    assert tensor[:3, :3].mean() == pytest.approx((168 + 2 * 121) / 3, rel=1e-6)
    assert np.all((np.diag(tensor)[3:] > 45.9) & (np.diag(tensor)[3:] < 49.5))


def test_the_first_scan_is_below_its_bound(kerf):
    """Hashin's and Shtrikman's. Walls this thin keep a good part of it."""
    result = kerf(COOKBOOK.parent / "scan.prm", NO_FIELDS)
    f, bulk, mu = result.last["materials"]["solid"]["volume"] / 48**3, 70 / 1.2, 70 / 2.6
    bound = f * bulk / (1 + (1 - f) * 3 * bulk / (4 * mu))
    assert bound / 4 < tensor_of(result)[:3, :3].mean() < bound
    assert not result.results["warnings"]


def test_stl_part(kerf):
    result = kerf(COOKBOOK / "stl-part.prm", NO_FIELDS)
    assert not result.results["warnings"]  # The kinks between its facets are no necks.
    run = result.last
    volume = np.pi**2 * 40 * 10**2 * np.sinc(2 / 20) * np.sinc(2 / 40)
    assert run["materials"]["steel"]["volume"] == pytest.approx(volume, rel=1e-3)
    weight = 7.7e-5 * run["materials"]["steel"]["volume"]
    assert run["reactions"]["zmin"] == pytest.approx([0, 0, weight], abs=1e-6)


def test_bracket(kerf):
    """Against CalculiX on the finest mesh of benchmark/bracket.py."""
    run = kerf(COOKBOOK / "bracket.prm", NO_FIELDS).last
    assert 2 * run["energy"] == pytest.approx(209.67, rel=5e-3)
    assert run["probes"][0]["von_mises"] == pytest.approx(64.7, rel=0.02)
    assert run["materials"]["aluminium"]["max_von_mises_trend"] == "singular"
    x, y, _ = run["materials"]["aluminium"]["max_von_mises_at"]
    assert np.hypot(x - 50, abs(y) - 10) == pytest.approx(4.5, abs=0.5)


def test_drop(kerf):
    """A round drop stays at rest under the pressure of Young and Laplace."""
    result = kerf(COOKBOOK / "drop.prm", NO_FIELDS | {"Constants": "b=0.5"})
    assert pressure_in(result, "drop") == pytest.approx(20 / 0.5, rel=1e-8)
    assert result.last["estimate"] < 1e-8


def test_sample_data_are_as_generated(tmp_path):
    write_cookbook(tmp_path)
    for name in ("fibres.csv", "ply.csv", "grains.csv"):
        assert (tmp_path / name).read_text() == (COOKBOOK / name).read_text()
    for name in ("scan.png", "noisy.png"):
        with Image.open(tmp_path / name) as new, Image.open(COOKBOOK / name) as kept:
            assert np.allclose(new, kept, atol=1)
    for name in ("foam.tif", "electrode.tif", "grains.tif"):
        assert np.mean(tifffile.imread(tmp_path / name) != tifffile.imread(COOKBOOK / name)) < 1e-4
    for name in ("ring.stl", "bracket.stl", "bracket-pin.stl"):
        new, kept = (
            np.fromfile(folder / name, "(12,)<f4, u2", offset=84)["f0"]
            for folder in (tmp_path, COOKBOOK)
        )
        assert np.allclose(new, kept, atol=1e-4)
