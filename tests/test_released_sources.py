"""Each release's plugins, and a program that uses all its headers declare, build unedited."""

import shutil

import pytest

from harness import Kerf, orders
from installation import BUILD, install, output_of
from problems import SMOOTH, manufactured
from releases import RELEASES


@pytest.fixture(scope="module", params=RELEASES, ids=lambda release: release.version)
def source(request, tmp_path_factory):
    """Built in build/, with the plugins in the place of those that today's kerf installs."""
    source = request.param.unpack(tmp_path_factory.mktemp("release"))
    prefix = install(source)
    options = [f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_BUILD_TYPE=Debug"]
    options += ["-DCMAKE_CXX_FLAGS_DEBUG=-O0", "-DCMAKE_UNITY_BUILD=ON"]
    if "KERF_HAS_GOLD:INTERNAL=1" in (BUILD / "CMakeCache.txt").read_text():
        options += [f"-DCMAKE_{kind}_LINKER_FLAGS=-fuse-ld=gold" for kind in ("EXE", "MODULE")]
    output_of("cmake", "-G", "Ninja", "-S", source, "-B", source / "build", *options)
    output_of("cmake", "--build", source / "build", "--parallel", "1")
    (installed,) = prefix.glob("lib*/**/kerf/ghost-penalty.so")
    for plugin in installed.parent.iterdir():
        plugin.unlink()
    for plugin in (source / "build").rglob("*.so"):
        shutil.copy(plugin, installed.parent)
    return source


@pytest.fixture
def program(source, tmp_path):
    return Kerf(tmp_path, source / "build" / "program")


@pytest.mark.parametrize(
    ("method", "order"),
    [
        ("ghost-penalty", 2),
        ("ife", 1),
        ("nitsche-p1p0", 1),
        ("weak-galerkin", 1),
        ("xfem", 1),
        ("xfem-mini", 1),
    ],
)
def test_plugins_keep_their_orders(program, source, method, order):
    disc = source / "prm" / "benchmarks" / "disc.prm"
    runs = program(disc, {"Method": method, "Refinement/Cycles": 2}, ranks=2).runs
    assert orders(runs, "h1")[0] > order - 0.2


def test_mixed_plugin_keeps_its_order(program, source):
    circle = source / "prm" / "papers" / "xfem-bdm" / "circle-1-10.prm"
    runs = program(circle, {"Refinement/Cycles": 2}, ranks=2).runs
    assert orders(runs, "flux")[0] > 0.8


def test_tutorial_keeps_its_order_without_a_kink(program):
    prm = manufactured(2, "x^2 + y^2 - 0.3", [SMOOTH[0]] * 2, contrast=1)
    runs = program(prm, {"Method": "plain", "Refinement/Cycles": 2}, ranks=2).runs
    assert orders(runs, "h1")[0] > 0.8
