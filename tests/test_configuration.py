"""CMake says what a deal.II lacks. Each here is only the package file of one, in 9.5's manner."""

import subprocess

import pytest

from harness import ROOT

PACKAGE = """
set(DEAL_II_PACKAGE_VERSION 9.7.1)
set(DEAL_II_BUILD_TYPE Release)
set(DEAL_II_BUILD_TYPES RELEASE)
set(DEAL_II_CXX_FLAGS "-Wall -march=native")
foreach(feature LAPACK MPI P4EST TRILINOS)
  set(DEAL_II_WITH_${feature} ON)
endforeach()
set(DEAL_II_TARGET_RELEASE dealii::dealii_release)
add_library(dealii::dealii_release INTERFACE IMPORTED)
add_library(dealii::interface_trilinos INTERFACE IMPORTED)
target_link_libraries(dealii::dealii_release INTERFACE dealii::interface_trilinos)
target_link_libraries(dealii::interface_trilinos INTERFACE /opt/libepetra.so /opt/libml.so)
"""

PROJECT = f"""
cmake_minimum_required(VERSION 3.22)
project(probe NONE)
include({ROOT}/cmake/deal_ii.cmake)
get_property(linked TARGET kerf_deal_ii PROPERTY INTERFACE_LINK_LIBRARIES)
get_property(options TARGET kerf_deal_ii PROPERTY INTERFACE_COMPILE_OPTIONS)
message("links ${{linked}} with ${{options}}.")
"""


def configure(folder, package, *options):
    (folder / "CMakeLists.txt").write_text(PROJECT)
    (folder / "deal.IIConfig.cmake").write_text(package)
    (folder / "deal.IIConfigVersion.cmake").write_text("set(PACKAGE_VERSION_COMPATIBLE TRUE)")
    command = ["cmake", "-S", folder, "-B", folder / "build", f"-DDEAL_II_DIR={folder}", *options]
    process = subprocess.run(command, capture_output=True, text=True, check=False)
    return process.returncode, " ".join(process.stderr.split())


def test_takes_the_target_and_the_instruction_set(tmp_path):
    assert configure(tmp_path, PACKAGE) == (0, "links dealii::dealii_release with -march=native.")


@pytest.mark.parametrize(
    ("removed", "build_type", "remedy"),
    [
        ("MPI P4EST", "Release", "-DDEAL_II_WITH_MPI=ON -DDEAL_II_WITH_P4EST=ON"),
        ("/opt/libml.so", "Release", "-DTrilinos_ENABLE_ML=ON"),
        ("", "Debug", "-DCMAKE_BUILD_TYPE=Release"),
    ],
)
def test_names_what_is_lacking(tmp_path, removed, build_type, remedy):
    package = PACKAGE.replace(removed, "")
    code, message = configure(tmp_path, package, f"-DCMAKE_BUILD_TYPE={build_type}")
    assert code != 0
    assert remedy in message
