"""An installed kerf works away from the checkout and from the place it was installed to."""

import sys

import pytest

from harness import Kerf
from installation import BUILD, install, output_of
from problems import conductor, problem

PLUGIN_PROJECT = """
cmake_minimum_required(VERSION 3.22)
project(outside LANGUAGES CXX)
find_package(kerf REQUIRED)
kerf_add_plugin(outside outside.cc)
install(TARGETS outside LIBRARY DESTINATION ${kerf_PLUGIN_DIR})
"""

# Uses what none of kerf's own plugins does: a real option, and an estimate of its own.
PLUGIN_SOURCE = """
#include <kerf/method/plugin.h>
#include <kerf/method/terms.h>

#if defined(DEBUG) != KERF_IS_DEBUG || defined(NDEBUG) == KERF_IS_DEBUG
#error The plugin is not built in the mode of libkerf.
#endif

using namespace kerf;

template <int dim>
struct Outside : Method<dim>
{
  static Description describe()
  {
    return {"Q1.", {Feature::diffusion}, {{"Density", "1", {}, "Of the squared error."}}};
  }
  static Space make_space()
  {
    Space space;
    space.fields = {Field()};
    return space;
  }
  Outside(const Settings &settings)
      : Method<dim>(make_space()), density(settings.number("Density")) {}
  void integrate_part(const Part<dim> &part, LocalSystem &local) const override
  {
    add_bulk(*this, part, local);
  }
  void integrate_boundary(const Boundary<dim> &boundary, LocalSystem &local) const override
  {
    add_boundary_condition(*this, boundary, 20, local);
  }
  std::optional<double> estimate(const Part<dim> &part, const std::vector<double> &) const override
  {
    return density * part.piece.volume;
  }
  double density;
};

KERF_REGISTER_METHOD(Outside, "outside");
"""


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    return install(tmp_path_factory.mktemp("install"))


def test_finds_its_own_library(prefix):
    libraries = output_of("ldd", prefix / "bin" / "kerf")
    assert f"libkerf.so => {prefix}" in libraries


def test_prefers_its_own_library_to_another(prefix, tmp_path):
    (tmp_path / "libkerf.so").write_text("Of another installation.")
    for program in (prefix / "bin" / "kerf", BUILD / "kerf"):
        kerf = Kerf(tmp_path, program)
        kerf.environment["LD_LIBRARY_PATH"] = str(tmp_path)
        assert kerf.command("--version", cwd=tmp_path).returncode == 0


def test_solves_an_installed_example(prefix, tmp_path):
    kerf = Kerf(tmp_path, prefix / "bin" / "kerf")
    kerf.environment.pop("KERF_PLUGIN_PATH", None)
    example = prefix / "share" / "kerf" / "prm" / "fibre-in-plate.prm"
    assert kerf(example, {"Mesh/Cells": 16}, ranks=2).last["energy"] > 0


def test_holds_the_python_package(prefix):
    path = f"PYTHONPATH={prefix}/lib/python3/dist-packages"
    code = "import kerf; print('kerf', kerf.__version__, kerf.__file__)"
    found = output_of("env", path, sys.executable, "-c", code)
    assert found.startswith(f"{output_of(prefix / 'bin' / 'kerf', '--version').strip()} {prefix}")


def test_builds_a_plugin_in_its_own_mode(prefix, tmp_path):
    is_debug = "CMAKE_BUILD_TYPE:STRING=Debug" in (BUILD / "CMakeCache.txt").read_text()
    (tmp_path / "CMakeLists.txt").write_text(PLUGIN_PROJECT)
    (tmp_path / "outside.cc").write_text(PLUGIN_SOURCE.replace("KERF_IS_DEBUG", str(int(is_debug))))
    build = tmp_path / "build"
    options = [
        f"-DCMAKE_PREFIX_PATH={prefix}",
        f"-DCMAKE_BUILD_TYPE={'Release' if is_debug else 'Debug'}",
    ]
    output_of("cmake", "-G", "Ninja", "-S", tmp_path, "-B", build, *options)
    output_of("cmake", "--build", build, "--target", "install")

    sections = {"Material bar": conductor(1), "Boundary all": {"Value": "x"}}
    prm = problem(2, 4, sections, Physics="diffusion", Method="outside")
    result = Kerf(tmp_path, prefix / "bin" / "kerf")(prm, {"Method outside/Density": "0.3^2"})
    assert result.last["estimate"] == pytest.approx(0.3)
