"""The tutorial for deal.II's users, built against an installation with two of its elements."""

import json
import shutil

import pytest

from harness import ROOT, Kerf, assert_same_results
from installation import install, output_of
from problems import SMOOTH, manufactured

TUTORIAL = ROOT / "tutorial" / "cut-laplace"


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    return install(tmp_path_factory.mktemp("install"))


@pytest.fixture(scope="module", params=["FE_Q", "FE_Q_Hierarchical"])
def plugin_folder(request, prefix, tmp_path_factory):
    source = tmp_path_factory.mktemp("tutorial") / "source"
    shutil.copytree(prefix / "share" / "kerf" / TUTORIAL.relative_to(ROOT), source)
    file = source / "cut_laplace.cc"
    text = file.read_text().replace("FE_Q<", f"{request.param}<")
    file.write_text(text.replace("fe_q.h", f"{request.param.lower()}.h"))
    assert f"{request.param}<dim>(" in file.read_text()
    output_of("cmake", "-S", source, "-B", source / "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    output_of("cmake", "--build", source / "build")
    return source / "build"


@pytest.fixture
def program(prefix, plugin_folder, tmp_path):
    kerf = Kerf(tmp_path, prefix / "bin" / "kerf")
    kerf.environment["KERF_PLUGIN_PATH"] = str(plugin_folder)
    return kerf


def test_passes_the_audit(program, tmp_path):
    process = program.command("--audit", "cut-laplace", cwd=tmp_path)
    assert process.returncode == 0, process.stdout + process.stderr
    checks = json.loads((tmp_path / "output" / "audit.json").read_text())["checks"]
    assert {check["check"] for check in checks} >= {"hanging", "reactions", "iteration"}


@pytest.mark.parametrize(("dim", "cycles"), [(2, 5), (3, 2)])
def test_adapts_on_three_ranks(program, dim, cycles):
    level_set = "x^2 + y^2 + z^2 - 0.3"
    fields = [[f"{SMOOTH[0][0]}*({level_set})/{k}"] for k in (10, 1)]
    prm = manufactured(dim, level_set, fields, physics="diffusion")
    overrides = {
        "Method": "cut-laplace",
        "Method cut-laplace/Degree": 4 - dim,
        "Refinement/Strategy": "adaptive",
        "Refinement/Cycles": cycles,
        "Solver/Type": "iterative",
    }
    result = program(prm, overrides, ranks=3)
    first, *_, last = result.runs
    growth = last["unknowns"] / first["unknowns"]
    gain = first["errors"]["energy"] / last["errors"]["energy"]
    assert first["cells"] < last["cells"] < first["cells"] * 2 ** (dim * (cycles - 1))
    assert gain > growth ** (0.8 * (4 - dim) / dim)
    assert_same_results(result, program(prm, overrides))


def test_guide_quotes_it():
    guide = (ROOT / "doc" / "deal-ii.md").read_text()
    source = "".join((TUTORIAL / "cut_laplace.cc").read_text().split())
    blocks = [block.split("```")[0] for block in guide.split("```cpp\n")[1:]]
    assert blocks
    for block in blocks:
        assert "".join(block.split()) in source
