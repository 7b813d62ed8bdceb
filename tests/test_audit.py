"""Every plugin passes the audit, and methods with known faults fail it where they should."""

import json

import pytest

from harness import MESSAGE, ROOT, Kerf, orders
from installation import install, output_of
from problems import DISC, METHODS

TUTORIAL = ROOT / "tutorial" / "plain"


def audit(kerf, method, *settings, ranks=1):
    """Returns the entries of audit.json, having compared them with the output and the exit code."""
    options = [word for setting in settings for word in ("--set", setting)]
    process = kerf.command("--audit", method, *options, ranks=ranks, cwd=kerf.scratch)
    file = kerf.scratch / "output" / "audit.json"
    assert file.exists(), process.stdout + process.stderr
    results = json.loads(file.read_text())
    checks = results["checks"]
    assert all("error" in check or isinstance(check["value"], float) for check in checks)
    assert results["passed"] == (not failures(checks))
    assert process.returncode == (0 if results["passed"] else 1)
    assert process.stdout.count("  FAIL  ") == len(failures(checks))
    assert process.stdout.count("  pass  ") == len(checks) - len(failures(checks))
    return checks


def failures(checks, name=None):
    return [check for check in checks if not check["passed"] and name in (None, check["check"])]


@pytest.mark.parametrize("method", METHODS)
def test_plugin_passes(kerf, method):
    checks = audit(kerf, method)
    assert not failures(checks)
    assert {check["check"] for check in checks} >= {"patch", "orders", "sweep", "contrast", "units"}
    if method == "ghost-penalty":
        assert sum("anisotropy" in check["figure"] for check in checks) == 2


def test_nonsymmetric_form_passes(kerf):
    settings = ["Physics=diffusion", "Method cut-dg/Symmetry=nonsymmetric"]
    assert not failures(audit(kerf, "cut-dg", *settings))


def test_audits_in_3d(kerf):
    assert not failures(audit(kerf, "xfem", "Dimension=3", "Physics=diffusion"))


def test_published_nitsche_fails_the_sweep(kerf):
    checks = audit(kerf, "nitsche-p1p0", "Method nitsche-p1p0/Form=published")
    assert failures(checks, "sweep")
    assert not failures(checks, "orders")


def test_solver_failure_is_a_failed_check_on_all_ranks(kerf):
    settings = ["Physics=diffusion", "Solver/Type=iterative", "Solver/Maximum iterations=1"]
    checks = audit(kerf, "xfem", *settings, ranks=2)
    assert {check["physics"] for check in checks} == {"diffusion"}
    assert "did not converge" in failures(checks, "orders")[0]["error"]


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ([], "name of a method"),
        (["xfen"], "xfem"),
        (["xfem,ife"], "one method"),
        (["xfem", "problem.prm"], "no file"),
        (["xfem", "--set", "Mesh/Cells=2"], "problems of its own"),
        (["xfem", "--set", "Dimension=4"], "2 or 3"),
        (["xfem-bdm", "--set", "Physics=elasticity"], "does not support elasticity"),
        (["ghost-penalty", "--set", "Method ghost-penalty/Degre=1"], "Degree"),
    ],
)
def test_refuses_bad_requests(kerf, arguments, remedy):
    process = kerf.command("--audit", *arguments)
    (message,) = MESSAGE.findall(process.stderr)
    assert process.returncode == 2
    assert remedy in message


@pytest.fixture(scope="module")
def program_with_plain(tmp_path_factory):
    """Follows the tutorial's steps with an installed copy."""
    folder = tmp_path_factory.mktemp("tutorial")
    prefix = install(folder)
    source = prefix / "share" / "kerf" / TUTORIAL.relative_to(ROOT)
    output_of("cmake", "-S", source, "-B", folder / "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    output_of("cmake", "--build", folder / "build", "--target", "install")
    return prefix / "bin" / "kerf"


@pytest.fixture(scope="module")
def program_with_faulty(program_with_plain, tmp_path_factory):
    build = tmp_path_factory.mktemp("faulty")
    prefix = program_with_plain.parent.parent
    source = ROOT / "tests" / "plugins" / "faulty"
    output_of("cmake", "-S", source, "-B", build, f"-DCMAKE_PREFIX_PATH={prefix}")
    output_of("cmake", "--build", build, "--target", "install")
    return program_with_plain


@pytest.mark.parametrize(
    ("fault", "failed"),
    [("none", set()), ("reactions", {"reactions"}), ("pressure", {"pressure", "iteration"})],
)
def test_wrong_reactions_and_pressure_levels_fail(program_with_faulty, tmp_path, fault, failed):
    checks = audit(Kerf(tmp_path, program_with_faulty), "faulty", f"Method faulty/Fault={fault}")
    watched = {"reactions", "pressure", "iteration"}
    assert watched <= {check["check"] for check in checks}
    assert {check["check"] for check in failures(checks)} & watched == failed


def test_plain_fails_the_orders(program_with_plain, tmp_path):
    kerf = Kerf(tmp_path, program_with_plain)
    checks = audit(kerf, "plain", "Physics=diffusion")
    value, energy = failures(checks, "orders")
    assert value["value"] == pytest.approx(1, abs=0.25)
    assert energy["value"] == pytest.approx(0.5, abs=0.25)
    assert not failures(checks, "units")

    runs = kerf(tmp_path / "output" / value["problem"], {"Output/Directory": "again"}).runs
    assert sum(orders(runs, "l2")) / 2 == pytest.approx(value["value"])


def test_plain_has_full_order_without_a_kink(program_with_plain, tmp_path):
    smooth = "sin(x + y); x * exp(y)"
    overrides = {
        "Method": "plain",
        "Method plain/Degree": 2,
        "Manufactured solution": True,
        "Material inclusion/Young modulus": 1,
        "Material inclusion/Exact solution": smooth,
        "Material matrix/Exact solution": smooth,
        "Refinement/Cycles": 2,
    }
    runs = Kerf(tmp_path, program_with_plain)(DISC, overrides, ranks=2).runs
    assert orders(runs, "l2") == pytest.approx([3], abs=0.1)


@pytest.mark.parametrize(("language", "file"), [("cpp", "plain.cc"), ("cmake", "CMakeLists.txt")])
def test_guide_quotes_the_tutorial(language, file):
    guide = (ROOT / "doc" / "plugins.md").read_text()
    source = "".join((TUTORIAL / file).read_text().split())
    blocks = [block.split("```")[0] for block in guide.split(f"```{language}\n")[1:]]
    assert blocks
    for block in blocks:
        assert "".join(block.split()) in source
