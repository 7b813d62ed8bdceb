"""One run at a time writes in a folder, says when it has finished, and lists its cycles."""

import json
import signal
import subprocess
import time
from xml.etree import ElementTree

import pytest

from harness import MESSAGE
from kerf.program import run
from problems import COOKBOOK, DISC


def steps_of(collection):
    return [
        (e.get("timestep"), e.get("file")) for e in ElementTree.parse(collection).iter("DataSet")
    ]


def test_refuses_a_second_run_until_the_first_has_ended(kerf, tmp_path):
    results = tmp_path / "output" / "results.json"
    command = [kerf.program, DISC, "--set", "Refinement/Cycles=6"]
    with subprocess.Popen(command, cwd=tmp_path, env=kerf.environment) as first:
        try:
            while first.poll() is None and not results.exists():
                time.sleep(0.01)
            first.send_signal(signal.SIGSTOP)
            for ranks in (1, 2):
                assert "Another run" in kerf.refuses(DISC, ranks=ranks, cwd=tmp_path)
        finally:
            first.kill()
    assert json.loads(results.read_text())["finished"] is False
    assert kerf(DISC, cwd=tmp_path).results["finished"] is True
    assert not list(results.parent.glob(".kerf-lock"))


@pytest.mark.parametrize("fields", ["true", "false"])
def test_a_rank_in_another_folder(kerf, tmp_path, fields):
    """As on a machine of its own. It has nothing to write but fields."""
    (tmp_path / "apart").mkdir()
    command = [kerf.program, DISC, "--set", f"Output/Fields={fields}"]
    ranks = ["-np", "1", *command, ":", "-np", "1", "-wdir", tmp_path / "apart", *command]
    process = run(["mpirun", *ranks], cwd=tmp_path, environment=kerf.environment, timeout=60)
    if fields == "false":
        assert process.returncode == 0
        return
    (message,) = MESSAGE.findall(process.stderr)
    assert process.returncode == 2
    assert "Rank 1" in message and "apart/output" in message
    assert "cutting" not in process.stdout


def test_collections_list_only_this_runs_cycles(kerf, tmp_path):
    settings = {"Output/Fields": True, "Mesh/Cells": 4, "Method": "xfem, xfem-mini"}
    kerf(DISC, settings | {"Refinement/Cycles": 3}, cwd=tmp_path)
    output = kerf(DISC, settings | {"Refinement/Cycles": 2}, ranks=2, cwd=tmp_path).directory
    for name in ("solution-xfem", "interface-xfem", "solution-xfem-mini"):
        assert steps_of(output / f"{name}.pvd") == [(c, f"{name}-{c}.pvtu") for c in "01"]


def test_each_load_case_has_a_collection(kerf):
    output = kerf(COOKBOOK / "fibre-cell.prm", {"Mesh/Cells": 16, "Method": "xfem"}).directory
    assert len(list(output.glob("solution-*.pvd"))) == 3
    assert steps_of(output / "solution-xfem-xy.pvd") == [("0", "solution-xfem-0-xy.vtu")]
