"""The examples of doc/python.md, outside the checkout, after pip has installed the package."""

import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from harness import PROGRAM, ROOT
from installation import output_of

PAGE = (ROOT / "doc" / "python.md").read_text()
EXAMPLES = dict(re.findall(r"^## (.*)\n\n```python\n((?s:.*?))```", PAGE, re.MULTILINE))
# NumPy and the build backend come from the system, so that nothing is downloaded.
OFFLINE = ["--no-index", "--no-build-isolation", "--no-cache-dir"]


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    output_of(sys.executable, "-m", "venv", "--system-site-packages", folder)
    return folder / "bin" / "python"


def pip_install(python, source):
    output_of(python, "-I", "-m", "pip", "install", *OFFLINE, "--force", "--no-deps", source)


def run_in(folder, python, code):
    """With none of the tests' settings for MPI."""
    environment = {"PATH": os.environ["PATH"], "HOME": str(folder), "KERF": str(PROGRAM)}
    process = subprocess.run(
        [python, "-c", code], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert process.returncode == 0, process.stdout + process.stderr
    return process.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_other_ways_to_install(python, tmp_path, source):
    if source == "wheel":
        output_of(python, "-m", "pip", "wheel", *OFFLINE, "--no-deps", "-w", tmp_path, ROOT)
        pip_install(python, next(tmp_path.glob("kerf-*-none-any.whl")))
    else:
        for name in ("python", "doc"):
            shutil.copytree(ROOT / name, tmp_path / name)
        shutil.copy(ROOT / "pyproject.toml", tmp_path)
        git = ["git", "-C", tmp_path, "-c", "user.name=test", "-c", "user.email=test@localhost"]
        for words in (["init"], ["add", "."], ["commit", "-m", "Add the package"]):
            output_of(*git, *words)
        pip_install(python, f"git+{tmp_path.as_uri()}")
    marker = run_in(tmp_path, python, "import kerf; print(kerf.__path__[0] + '/py.typed', end='')")
    assert marker in map(str, python.parent.parent.rglob("py.typed"))


def test_labelled_array(python, tmp_path):
    pip_install(python, ROOT)
    code = EXAMPLES["From a labelled array to a stiffness"]
    assert len(code.splitlines()) <= 10
    rows = run_in(tmp_path, python, code).splitlines()[-6:]
    tensor = np.loadtxt([row.strip(" []") for row in rows])
    assert tensor[:3, :3].mean() == pytest.approx(19 / (3 * 0.4), rel=0.02)
    with Image.open(tmp_path / "stress.png") as image:
        assert len(image.getcolors(1 << 24)) > 100


def test_sweep(python, tmp_path):
    pip_install(python, ROOT)
    printed = run_in(tmp_path, python, EXAMPLES["A sweep over a modulus"])
    moduli, stiffness = np.loadtxt(printed.splitlines()).T
    share, plane_strain = 2 * np.pi * 0.2**2, 0.7 / (1.3 * 0.4)
    reuss = plane_strain / (share / moduli + (1 - share) / 3)
    voigt = plane_strain * (share * moduli + (1 - share) * 3)
    assert stiffness[0] == pytest.approx(3 * plane_strain)
    assert np.all(np.diff(stiffness) > 0)
    assert np.all((reuss < stiffness)[1:] & (stiffness < voigt)[1:])
