"""Meshes that Gmsh writes during the test, through the whole program."""

import subprocess

import numpy as np
import pytest

from bimaterial import LINEAR, SMOOTH, bimaterial, runs_by_method
from harness import ROOT, assert_same_results, orders
from kerf import read_fields

MESHES = ROOT / "tests" / "meshes"
ELASTIC = "xfem-mini, nitsche-p1p0, ife, weak-galerkin"
PLANE = {2: "x + 0.3*y - 0.1", 3: "x + 0.3*y + 0.2*z - 0.1"}


@pytest.fixture
def gmsh(tmp_path):
    """Meshes (-1, 1)^dim as part.msh. Its regions `left` and `right` meet at x = 0.2."""

    def mesh(dim, *options, edit=lambda text: text):
        geometry = MESHES / ("square.geo" if dim == 2 else "cube.geo")
        (tmp_path / "part.geo").write_text(edit(geometry.read_text()))
        subprocess.run(
            ["gmsh", "part.geo", f"-{dim}", "-v", "1", *options], cwd=tmp_path, check=True
        )
        return tmp_path / "part.msh"

    return mesh


def without(prm, *entries):
    return "".join(line for line in prm.splitlines(True) if not any(e in line for e in entries))


def on_file(prm):
    """With the exact traction on the face named `inlet`."""
    return (
        without(prm, "corner", "Cells")
        + "subsection Mesh\nset File = part.msh\nend\n"
        + "subsection Boundary inlet\nset Traction = exact\nend\n"
    )


def as_diffusion(prm):
    lines = without(prm, "Lambda").replace("Mu", "Conductivity").replace("Traction", "Flux")
    scalar = "\n".join(line.partition(";")[0] for line in lines.splitlines())
    return f"set Physics = diffusion\n{scalar}\n"


def fitted(method="weak-galerkin", solutions=LINEAR[2], **options):
    prm = on_file(bimaterial(method, "", solutions, **options))
    return prm.replace("inside", "left").replace("outside", "right")


@pytest.mark.parametrize("version", ["msh22", "msh41"])
@pytest.mark.parametrize("dim", [2, 3])
def test_a_level_set_cuts_it_for_all_methods(kerf, gmsh, dim, version):
    gmsh(dim, "-format", version)
    ranks = 2 if (dim, version) == (2, "msh41") else 1
    runs = kerf(on_file(bimaterial(ELASTIC, PLANE[dim], LINEAR[dim])), ranks=ranks).runs
    assert len(runs) == 4
    for run in runs:
        assert run["cut_cells"] > 0
        assert max(run["relative_errors"].values()) < 1e-8, run["method"]
    prm = as_diffusion(on_file(bimaterial("xfem-bdm", PLANE[dim], SMOOTH[dim], cycles=2)))
    assert orders(kerf(prm, ranks=ranks).runs, "energy")[0] > 0.9


def test_all_methods_converge_across_a_circle(kerf, gmsh):
    gmsh(2, "-clscale", "0.2")
    circle = "sqrt(x^2 + y^2) - 0.53"
    for prm in (
        on_file(bimaterial(ELASTIC, circle, SMOOTH[2], cycles=2)),
        as_diffusion(on_file(bimaterial("xfem-bdm", circle, SMOOTH[2], cycles=2))),
    ):
        for runs in runs_by_method(kerf(prm, {"Solver/Type": "iterative"})):
            method = runs[0]["method"]
            assert orders(runs, "energy")[0] > 0.9, method
            assert orders(runs, "l2")[0] > (0.9 if method == "xfem-bdm" else 1.8), method


@pytest.mark.parametrize("dim", [2, 3])
def test_regions_are_materials_in_every_format(kerf, gmsh, dim):
    results = []
    for options in (["msh22"], ["msh41"], ["msh22", "-bin"], ["msh41", "-bin", "-save_all"]):
        gmsh(dim, "-format", *options)
        results.append(
            kerf(
                fitted(solutions=SMOOTH[dim]), ranks=3 if dim == 2 and "-save_all" in options else 1
            )
        )
        assert_same_results(results[0], results[-1])
    assert results[0].last["materials"]["left"]["volume"] == pytest.approx(0.6 * 2**dim)
    assert all("too coarse" in warning for warning in results[0].results["warnings"])


@pytest.mark.parametrize("dim", [2, 3])
def test_fitted_mesh_reproduces_affine_fields(kerf, gmsh, dim):
    gmsh(dim)
    for run in kerf(fitted(ELASTIC, LINEAR[dim])).runs:
        assert max(run["relative_errors"].values()) < 1e-8, run["method"]


@pytest.mark.parametrize("dim", [2, 3])
def test_fields_on_a_fitted_mesh(kerf, gmsh, dim):
    gmsh(dim)
    stretch = ["; ".join([u, "0", "0"][:dim]) for u in ("x/3", "x/30")]  # A stress of 1.
    result = kerf(fitted(ELASTIC, stretch), {"Output/Fields": True})
    for method in ELASTIC.split(", "):
        body, interface = (
            read_fields(result.directory / f"{name}-{method}-0.vtu")
            for name in ("solution", "interface")
        )
        assert body["stress"][:, 0] == pytest.approx(1)
        assert interface.points[:, 0] == pytest.approx(0.2)
        traction, normal = interface["traction"], interface["normal"]
        assert np.sum(traction * normal, axis=1) == pytest.approx(1)


@pytest.mark.parametrize(("side", "jump"), [("left", 1), ("right", -1)])
def test_jump_between_regions(kerf, gmsh, side, jump):
    gmsh(2)
    given = {
        "Manufactured solution": False,
        "Boundary inlet/Traction": "",
        "Boundary inlet/Displacement": "0; 0",
        f"Interface {side}/Jump": f"{jump}; 0",
    }
    for run in kerf(fitted(ELASTIC, ("0; 0", "1; 0")), given).runs:
        assert run["errors"]["l2"] < 1e-10, run["method"]


def test_fitted_tetrahedra_converge(kerf, gmsh):
    gmsh(3)
    runs = kerf(fitted(solutions=SMOOTH[3], cycles=2)).runs
    assert orders(runs, "l2")[0] > 1.7
    assert orders(runs, "energy")[0] > 0.85


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_text_from_other_editors(kerf, gmsh, encoding):
    mesh = gmsh(2)
    text = mesh.read_text().replace("left", "côté").replace("\n", "\r\n")
    mesh.write_bytes(text.encode(encoding))
    materials = kerf(fitted().replace("left", "côté")).last["materials"]
    assert materials["côté"]["volume"] == pytest.approx(2.4)


def test_warns_of_parts_that_are_not_joined(kerf, gmsh):
    gmsh(2, edit=lambda text: text.replace("Coherence;", ""))
    assert "cracked" in kerf(fitted()).results["warnings"][0]


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        (["-order", "2"], "-order 1"),
        (["-format", "msh40"], "msh41 or msh22"),
        (["-format", "msh1"], "no Gmsh mesh"),
        (["-part", "2"], "partitioned"),
        (["-format", "msh22", "-save_all"], "SaveAll"),
        (["-string", "Mesh.RecombineAll=1;"], "Recombine"),
    ],
)
def test_refuses_other_kinds_of_mesh(kerf, gmsh, options, advice):
    gmsh(2, *options, "-o", "part.msh")
    message = kerf.refuses(fitted())
    assert "part.msh" in message or advice == "SaveAll"
    assert advice in message


def assert_whole(result):
    volumes = [material["volume"] for material in result.last["materials"].values()]
    assert volumes == pytest.approx([2.4, 1.6])
    assert result.last["errors"]["l2"] < 1e-10


@pytest.mark.parametrize("form", [[], ["-bin"]], ids=["text", "binary"])
@pytest.mark.parametrize("option", [["-save_parametric"], ["-part", "3"]], ids=lambda o: o[0])
def test_extras_of_the_old_format(kerf, gmsh, option, form):
    gmsh(2, "-format", "msh22", *option, *form)
    assert_whole(kerf(fitted()))


@pytest.mark.parametrize("ghosts", [[], ["-part_ghosts"]], ids=["plain", "with ghosts"])
def test_refuses_one_partition(kerf, gmsh, ghosts):
    mesh = gmsh(2, "-format", "msh22", "-part", "2", "-part_split", *ghosts)
    mesh.with_stem("part_2").replace(mesh)
    assert "only partition 2" in kerf.refuses(fitted())


def test_needs_no_groups_where_the_problem_names_none(kerf, gmsh):
    gmsh(2, "-format", "msh22", "-save_all")
    prm = on_file(bimaterial("ife", PLANE[2], LINEAR[2])).partition("subsection Boundary inlet")[0]
    assert sum(m["volume"] for m in kerf(prm).last["materials"].values()) == pytest.approx(4)


@pytest.mark.parametrize("options", [["-format", "msh22"], ["-bin"]], ids=["old", "binary"])
def test_skips_an_appended_view_but_no_second_mesh(kerf, gmsh, options):
    mesh = gmsh(2, *options)
    alone = mesh.read_bytes()
    values = b'$NodeData\n1\n"a view"\n1\n0\n3\n0\n1\n0\n$EndNodeData\n'
    mesh.write_bytes(alone + alone + values)
    assert_whole(kerf(fitted()))
    mesh.write_bytes(alone + alone)
    assert "second mesh" in kerf.refuses(fitted())


def test_refuses_broken_meshes(kerf, gmsh):
    mesh = gmsh(2, "-format", "msh22")
    lines = mesh.read_text().splitlines()
    mesh.write_text("")
    assert "is empty" in kerf.refuses(fitted())
    mesh.write_text("\n".join(lines[:-5]))
    assert "ends too early" in kerf.refuses(fitted(), ranks=2)

    last_node = lines.index("$EndNodes") - 1
    lines[last_node] = lines[last_node].split()[0] + " -0.9 0.13 0"
    mesh.write_text("\n".join(lines))
    assert "cells overlap" in kerf.refuses(fitted())


def test_refuses_what_needs_a_box(kerf, gmsh):
    gmsh(2)
    assert "weak-galerkin" in kerf.refuses(fitted("ghost-penalty"))
    assert "inlet, rim" in kerf.refuses(fitted(), {"Boundary xmin/Traction": "exact"})
