"""`import kerf` takes Python's values to the program, and its results and failures back."""

import gc
import html
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import kerf as package
from harness import PROGRAM, ROOT, Kerf
from problems import DISC


@pytest.fixture(autouse=True)
def elsewhere(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    for name, value in {**Kerf(tmp_path).environment, "KERF": str(PROGRAM)}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "python"))


def bar(**entries):
    """Two layers in series, pulled by a stress of 3: the displacement at the end is 2."""
    return {
        "Constants": {"E": np.float32(1), "stiff": "3*E"},
        "Mesh": {"Upper corner": (1, 0.5), "Cells": np.array([5, 2])},
        "Material soft #1": {"Level set": "x\n- 0.5", "Young modulus": "E", "Poisson ratio": 0},
        "Material stiff": {"Young modulus": "stiff", "Poisson ratio": 0.0, "Void": np.False_},
        "Boundary xmin": {"Displacement": [0, 0]},
        "Boundary xmax": {"Traction": ("3*E", 0), "Displacement": None},
        "Output": {"Probes": np.array([[0.25, 0.1], [1, 0.2]])},
    } | entries


@pytest.mark.parametrize("ranks", [1, 3])
def test_values_go_in_and_arrays_come_back(ranks):
    result = package.solve(bar(), ranks)
    assert result.results["ranks"] == ranks and result.warnings == []
    assert [probe["value"][0] for probe in result.last["probes"]] == pytest.approx([0.75, 2])
    assert result.last["materials"]["soft #1"]["mean_stress"][0, 0] == pytest.approx(3)

    body, interface = result.fields(), result.fields("interface")
    x = body.points[:, 0]
    assert body["displacement"][:, 0] == pytest.approx(np.minimum(3 * x, 1 + x), abs=1e-5)
    assert body.materials == ["soft #1", "stiff"]
    assert interface.points[:, 0] == pytest.approx(0.5)
    corners = body.simplices("material")
    edges = corners[:, 1:, :2] - corners[:, :1, :2]
    assert abs(np.linalg.det(edges))[corners[:, 0, 3] == 0].sum() / 2 == pytest.approx(0.25)


def test_overrides_of_a_file_and_choosing_a_run():
    settings = {"Method": ["xfem", "ife"], "Mesh/Cells": 4, "Refinement/Cycles": 2}
    result = package.solve(DISC, overrides=settings | {"Output/Fields": True})
    assert [run["method"] for run in result.runs] == ["xfem", "xfem", "ife", "ife"]
    sizes = [len(result.fields(method="xfem", cycle=cycle).points) for cycle in (0, 1, None)]
    assert sizes[0] < sizes[1] == sizes[2]
    with pytest.raises(package.KerfError, match="xfem 0, xfem 1"):
        result.fields(cycle=2)
    with pytest.raises(KeyError, match="von_mises"):
        result.fields()["mises"]


def test_shapes_as_an_array_or_a_relative_path():
    Path("discs.csv").write_text("x,y,r\n0.5,0.5,0.25\n")
    for shapes in ([[0.5, 0.5, 0.25]], "discs.csv"):
        cell = {
            "Physics": "diffusion",
            "Analysis": "homogenization",
            "Material disc": {"Shapes file": shapes, "Conductivity": 2},
            "Material rest": {"Conductivity": 1},
        }
        result = package.solve(cell, directory="kept")
        maxwell = (3 + np.pi / 16) / (3 - np.pi / 16)
        assert result.last["effective_tensor"] == pytest.approx(maxwell * np.eye(2), abs=1e-4)
        again = package.solve("kept/parameters.prm", directory="again")
        assert again.last["effective_tensor"] == pytest.approx(result.last["effective_tensor"])
    with pytest.raises(package.KerfError, match="load_case of x, y"):
        result.fields()
    assert result.fields(load_case="y")["flux"][:, 1].max() < 0


def test_where_the_files_go(tmp_path):
    result = package.solve(bar())
    temporary = result.directory
    assert package.Result(temporary).last["energy"] == pytest.approx(1.5)
    del result
    gc.collect()
    assert not temporary.exists() and not list(tmp_path.iterdir())

    assert package.solve(bar(output={"directory": "a"})).directory == tmp_path / "a"
    Path("b.prm").write_text(DISC.read_text() + "subsection Output\nset Directory = b.\nend")
    assert package.solve("b.prm").directory == tmp_path / "b."
    assert (tmp_path / "a" / "results.json").exists()


def test_a_notebook_gets_the_report_and_a_picture():
    result = package.solve(bar())
    assert html.escape((result.directory / "report.html").read_text()) in result._repr_html_()
    figure = result.plot("displacement")
    assert figure.axes[0].collections[0].get_clim() == pytest.approx((0, 2), abs=1e-5)
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_warnings_show_without_progress(capsys):
    result = package.solve(bar(), overrides={"Boundary ymin/Traction": None}, progress=False)
    printed = capsys.readouterr()
    assert printed.out == "" and printed.err == f"Warning: {result.warnings[0]}\n"


@pytest.mark.parametrize(
    ("entries", "error", "message"),
    [
        ({"Mesh": {"Cels": 4}}, package.InputError, '^there is no entry "Cels" in Mesh.*Cells'),
        ({"Mesh": {"Cells": [[4, 4]]}}, package.InputError, "flat list"),
        ({"Material stiff": {"Shapes file": np.ones((2, 6))}}, package.InputError, "x,y,r or"),
        ({"Material stiff": {"Image file": np.ones((2, 2), complex)}}, package.InputError, "real"),
        (
            {"Mesh": {"Cells": 40}, "Solver": {"Type": "iterative", "Maximum iterations": 1}},
            package.RunError,
            "did not converge",
        ),
    ],
)
def test_failures(entries, error, message):
    with pytest.raises(error, match=message):
        package.solve(bar(**entries), ranks=2)


def test_a_missing_program_and_a_crash(monkeypatch, tmp_path):
    monkeypatch.setenv("KERF", "./kerf")
    with pytest.raises(package.ProgramNotFoundError, match="apt-get install"):
        package.solve(bar())
    Path("kerf").write_text("#!/bin/sh\nkill -KILL $$")
    Path("kerf").chmod(0o755)
    with pytest.raises(package.RunError, match="SIGKILL"):
        package.solve(bar())
    monkeypatch.delenv("KERF")
    monkeypatch.setenv("PATH", str(PROGRAM.parent))
    assert package.solve(bar()).last["energy"] == pytest.approx(1.5)
    with pytest.raises(package.ProgramNotFoundError, match="openmpi-bin"):
        package.solve(bar(), ranks=2)


def processes_in(folder):
    return [
        link for link in Path("/proc").glob("[0-9]*/cwd") if os.path.realpath(link) == str(folder)
    ]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL], ids=lambda stop: stop.name)
def test_progress_shows_and_an_interrupt_ends_the_ranks(tmp_path, stop):
    folder = tmp_path / "run"
    folder.mkdir()
    code = (
        "import kerf, signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        f"kerf.solve({str(DISC)!r}, 2, {{'Refinement/Cycles': 7}}, directory='.')"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], cwd=folder, **pipes) as python:
        assert any(b"cutting" in line for line in python.stdout)
        assert len(processes_in(folder)) >= 4
        python.send_signal(stop)
        assert (b"KeyboardInterrupt" in python.communicate()[1]) == (stop == signal.SIGINT)
    deadline = time.monotonic() + 30
    while processes_in(folder) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not processes_in(folder)
    assert package.Result(folder).results["finished"] is False
