"""kerf --check foretells what a run finds, and solves nothing."""

import base64
import io
import re

import numpy as np
import pytest
from PIL import Image

from harness import CRASH, MESSAGE
from problems import COOKBOOK, DISC, PLATE, SPHERE


def check(kerf, prm, *settings, ranks=1, code=0):
    options = [word for setting in settings for word in ("--set", setting)]
    process = kerf.command("--check", prm, *options, ranks=ranks, cwd=kerf.scratch)
    assert process.returncode == code, process.stdout + process.stderr
    assert not CRASH.search(process.stderr)
    return process


def table(process, title):
    """The rows of a printed table, without the headings."""
    (text,) = (block for block in process.stdout.split("\n\n") if block.startswith(title))
    return [line.split() for line in text.splitlines()[2:]]


def pictures(folder):
    page = (folder / "output" / "check.html").read_text()
    codes = re.findall(r"base64,([\w+/=]+)", page)
    return [
        np.array(Image.open(io.BytesIO(base64.b64decode(code))).convert("RGB")) for code in codes
    ]


@pytest.mark.parametrize(
    ("prm", "settings", "ranks"),
    [
        (PLATE, {}, 1),
        (PLATE, {"Method": "nitsche-p1p0"}, 2),
        (PLATE, {"Method": "voxel"}, 3),
        (SPHERE, {"Mesh/Cells": 6}, 3),
        (COOKBOOK / "cooled-block.prm", {"Mesh/Cells": 20}, 1),
        (COOKBOOK / "scanned-microstructure.prm", {"Method": "voxel"}, 2),
    ],
)
def test_sizes_and_volumes_are_those_of_the_run(kerf, prm, settings, ranks):
    process = check(kerf, prm, *(f"{k}={v}" for k, v in settings.items()), ranks=ranks)
    assert [file.name for file in (kerf.scratch / "output").iterdir()] == ["check.html"]
    run = kerf(prm, {**settings, "Output/Fields": False}).runs[0]
    sizes = table(process, "Expected")[0]
    assert sizes[:5] == [
        str(run[key]) for key in ("method", "cycle", "cells", "cut_cells", "unknowns")
    ]
    volumes = np.array([material["volume"] for material in run["materials"].values()])
    fractions = [float(row[2]) for row in table(process, "Materials")]
    assert fractions == pytest.approx(volumes / volumes.sum(), rel=1e-5)


@pytest.mark.parametrize(
    ("prm", "settings"),
    [(SPHERE, {"Mesh/Cells": 16}), (PLATE, {"Method": "voxel", "Mesh/Cells": "1536, 1024"})],
)
def test_the_memory_is_about_that_of_the_run(kerf, prm, settings):
    process = check(kerf, prm, *(f"{k}={v}" for k, v in settings.items()))
    run = kerf(prm, {**settings, "Output/Fields": False}).last
    expected = 1e9 * float(table(process, "Expected")[0][5])
    assert expected == pytest.approx(2**20 * run["peak_memory_mb"], rel=0.3)


def test_the_last_uniform_cycle_is_foreseen(kerf):
    first, last = table(check(kerf, DISC, "Mesh/Cells=48", "Refinement/Cycles=3"), "Expected")
    run = kerf(DISC, {"Mesh/Cells": 48, "Refinement/Cycles": 3}).last
    assert last[1:3] == ["2", str(run["cells"])]
    assert float(last[4]) == pytest.approx(run["unknowns"], rel=0.2)
    assert float(last[5]) > float(first[5])
    assert 1 / 1.5 < float(last[5]) * 1e9 / (run["peak_memory_mb"] * 2**20) < 1.5


def test_the_picture_shows_the_materials_supports_and_loads(kerf):
    process = check(kerf, PLATE, ranks=2)
    (picture,) = pictures(kerf.scratch)
    is_fibre = np.all(picture == picture[len(picture) // 2, picture.shape[1] // 2], axis=2)
    assert is_fibre.mean() == pytest.approx(float(table(process, "Materials")[0][2]), rel=0.05)
    page = (kerf.scratch / "output" / "check.html").read_text()
    assert all(key in page for key in ("support xmin", "load xmax"))
    assert "Von Mises" not in page


def test_earlier_results_stay(kerf):
    result = kerf(PLATE, cwd=kerf.scratch)
    before = {file: file.read_bytes() for file in result.directory.iterdir()}
    check(kerf, PLATE, "Mesh/Cells=8")
    assert before == {file: file.read_bytes() for file in before}


@pytest.mark.parametrize(
    "settings",
    [
        {"Material fibre/Young modulos": 1},
        {"Material fibre/Level set": "", "Material fibre/Shapes file": "missing.csv"},
        {"Output/Probes": "9, 9"},
        {"Boundary xmin/Displacement": "free; 0"},
        {"Boundary xmin/Displacement": "free; 0", "Method": "voxel"},
        {"Material fibre/Void": True, "Method": "xfem"},
        {"Mesh/Cells": 1000000},
        {"Refinement/Cycles": 20},
    ],
)
def test_refuses_what_a_run_does(kerf, settings):
    process = check(kerf, PLATE, *(f"{k}={v}" for k, v in settings.items()), ranks=2, code=2)
    (message,) = MESSAGE.findall(process.stderr)
    without_numbers = [
        re.sub(r"[-+.e]*\d+", "", text) for text in (message, kerf.refuses(PLATE, settings))
    ]
    assert without_numbers[0].strip() == without_numbers[1].strip()


def test_warns_as_a_run_does(kerf):
    process = check(kerf, COOKBOOK / "thermal-mismatch.prm", "Material steel/Level set=1")
    page = (kerf.scratch / "output" / "check.html").read_text()
    for warning in ("is absent", "nothing holds the body"):
        assert warning in process.stderr
        assert warning in page


def test_needs_one_file(kerf):
    for arguments in ([], [PLATE, DISC], ["--audit", "xfem"]):
        process = kerf.command("--check", *arguments)
        assert process.returncode == 2
        assert "--check" in MESSAGE.findall(process.stderr)[0]
