"""Runs that cannot be finished: they are refused in time, and nothing is lost."""

import json
import subprocess
import time

import pytest

from harness import MESSAGE
from problems import DISC, SPHERE

IN_A_CORNER = "1e-9*sqrt(1.7 - x - y)"  # NaN in cells that only the last rank has.


def finished_cycles(directory):
    return [run["cycle"] for run in json.loads((directory / "results.json").read_text())["runs"]]


def contents(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir()}


@pytest.mark.parametrize("ranks", [1, 3])
def test_refuses_a_mesh_beyond_the_address_space(kerf, ranks):
    message = kerf.refuses(SPHERE, {"Mesh/Cells": 160}, ranks)
    assert "Cells" in message and "memory" in message


@pytest.mark.parametrize("ranks", [1, 2])
def test_factors_beyond_the_address_space_are_not_called_singular(kerf, ranks):
    settings = ["--set", "Mesh/Cells=18", "--set", "Solver/Type=direct"]
    settings += ["--set", "Material inclusion/Level set=x - 0.99"]
    process = kerf.command(SPHERE, *settings, ranks=ranks, max_bytes=2 << 30)
    (message,) = MESSAGE.findall(process.stderr)
    assert process.returncode == 1
    assert "out of memory" in message and "GB" in message


def test_refuses_a_mesh_beyond_the_indices(kerf):
    assert "32-bit" in kerf.refuses(SPHERE, {"Mesh/Cells": 500})


def test_refuses_a_later_cycle_and_keeps_the_first(kerf, tmp_path):
    message = kerf.refuses(DISC, {"Refinement/Cycles": 20}, cwd=tmp_path)
    assert "Cycles" in message and "memory" in message
    assert finished_cycles(tmp_path / "output") == [0]


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize(
    ("entry", "value"),
    [
        ("Material inclusion/Level set", f"x^2 + y^2 - 0.25 + {IN_A_CORNER}"),
        ("Material matrix/Source", f"0; 1 + {IN_A_CORNER}"),
        ("Material matrix/Young modulus", f"1 + {IN_A_CORNER}"),
        ("Boundary all/Displacement", f"x; y + {IN_A_CORNER}"),
    ],
    ids=["level set", "source", "modulus", "boundary"],
)
def test_refuses_a_nan_and_leaves_earlier_output(kerf, tmp_path, entry, value, ranks):
    output = tmp_path / "output"
    output.mkdir()
    for name in ("results.json", "report.html", "solution-ghost-penalty-0.vtu"):
        (output / name).write_text("earlier")
    before = contents(output)
    settings = {entry: value, "Output/Fields": True, "Mesh/Cells": 8}
    message = kerf.refuses(DISC, settings, ranks, cwd=tmp_path)
    assert entry.split("/")[0] in message
    assert contents(output) == before


def test_a_kill_leaves_finished_cycles(kerf, tmp_path):
    command = [kerf.program, DISC, "--set", "Refinement/Cycles=6"]
    with subprocess.Popen(command, cwd=tmp_path, env=kerf.environment) as process:
        while process.poll() is None and not (tmp_path / "output" / "results.json").exists():
            time.sleep(0.01)
        process.kill()
    assert process.returncode < 0
    assert finished_cycles(tmp_path / "output")[0] == 0


def test_a_full_disk_leaves_finished_cycles(kerf, tmp_path):
    """A limit on the size of files stands in for it, which the fields outgrow."""
    command = ["prlimit", "--fsize=300000", kerf.program, DISC, "--set", "Mesh/Cells=4"]
    command += ["--set", "Refinement/Cycles=6", "--set", "Output/Fields=true"]
    process = subprocess.run(
        command, cwd=tmp_path, env=kerf.environment, capture_output=True, text=True, check=False
    )
    assert process.returncode == 1
    assert "Cannot write" in process.stderr
    cycles = finished_cycles(tmp_path / "output")
    fields = sorted((tmp_path / "output").glob("solution-*.vtu"))
    assert 0 < len(cycles) == len(fields) < 6
    assert all(path.read_bytes().endswith(b"</VTKFile>\n") for path in fields)
    assert not list((tmp_path / "output").glob("*.partial"))
