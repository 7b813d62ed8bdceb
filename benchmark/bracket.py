"""Solves the cookbook's bracket with Gmsh and CalculiX, on meshes that fit its true shape.

    /usr/bin/python3 -m benchmark.bracket --half 4 3 2

Each number is the size of the quadratic tetrahedra, which shrink at the fillet and the bolts.
It needs Debian's gmsh and calculix-ccx, which kerf itself does not.
"""

import argparse
import resource
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import meshio
import numpy as np

Array = Any

FORCE = 500
PROBE = (15, 0, 16 - 63**0.5)

GEOMETRY = """SetFactory("OpenCASCADE");
Box(1) = {0, low, 0, 60, 20 - low, 60};
Box(2) = {16, -21, 8, 50, 42, 60};
Box(3) = {8, -21, 16, 60, 42, 50};
Cylinder(4) = {16, -21, 16, 0, 42, 0, 8};
Cylinder(5) = {50, 10, -1, 0, 0, 10, 4.5};
Cylinder(6) = {50, -10, -1, 0, 0, 10, 4.5};
Cylinder(7) = {-1, 0, 50, 10, 0, 0, 6};
BooleanDifference(8) = {Volume{1}; Delete;}{Volume{2:7}; Delete;};
Field[1] = MathEval;
Field[1].F = Sprintf("%g + 0.5*Sqrt((Sqrt((x-50)^2 + (Abs(y)-10)^2) - 4.5)^2 + (4-Abs(z-4))^2)",
                     size^2 / 20);
Field[2] = MathEval;
Field[2].F = Sprintf("%g + 0.25*Sqrt((x-14)^2 + (z-8)^2 + y^2/9)", size / 3);
Field[3] = Min;
Field[3].FieldsList = {1, 2};
Background Field = 3;
Mesh.MeshSizeMax = size;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.ElementOrder = 2;
"""


def triangle_shapes(s: float, t: float) -> tuple[Array, Array]:
    """The six quadratic shape functions, and their two derivatives."""
    r = 1 - s - t
    values = [r * (2 * r - 1), s * (2 * s - 1), t * (2 * t - 1), 4 * r * s, 4 * s * t, 4 * t * r]
    slopes = [
        [1 - 4 * r, 4 * s - 1, 0, 4 * (r - s), 4 * t, -4 * t],
        [1 - 4 * r, 0, 4 * t - 1, -4 * s, 4 * s, 4 * (r - t)],
    ]
    return np.array(values), np.array(slopes)


def shares_of_area(points: Array, triangles: Array) -> Array:
    """For each node, its share of an even traction on the triangles."""
    shares = np.zeros(len(points))
    for s, t in ((1 / 6, 1 / 6), (2 / 3, 1 / 6), (1 / 6, 2 / 3)):
        values, slopes = triangle_shapes(s, t)
        tangents = slopes @ points[triangles]
        areas = np.linalg.norm(np.cross(tangents[:, 0], tangents[:, 1]), axis=1)
        np.add.at(shares, triangles, np.outer(areas, values))
    return shares / shares.sum()


def deck(mesh: Any, forces: Array, half: bool) -> str:
    x, y, _ = mesh.points.T
    is_bolted = np.abs(np.hypot(x - 50, np.abs(y) - 10) - 4.5) < 1e-6
    lines = ["*NODE"]
    lines += [f"{n}, {a:.10e}, {b:.10e}, {c:.10e}" for n, (a, b, c) in enumerate(mesh.points, 1)]
    lines += ["*ELEMENT, TYPE=C3D10, ELSET=BODY"]
    lines += [
        ", ".join(map(str, [n, *nodes]))
        for n, nodes in enumerate(mesh.cells_dict["tetra10"] + 1, 1)
    ]
    lines += ["*MATERIAL, NAME=AL", "*ELASTIC", "70e3, 0.33"]
    lines += ["*SOLID SECTION, ELSET=BODY, MATERIAL=AL", "*BOUNDARY"]
    lines += [f"{n + 1}, 1, 3" for n in np.flatnonzero(is_bolted)]
    lines += [f"{n + 1}, 2, 2" for n in np.flatnonzero(half & (np.abs(y) < 1e-9))]
    lines += ["*STEP", "*STATIC", "*CLOAD"]
    lines += [f"{n + 1}, 1, {forces[n]:.10e}" for n in np.flatnonzero(forces)]
    return "\n".join([*lines, "*NODE FILE", "U", "*EL FILE", "S", "*END STEP", ""])


def nodal_results(path: Path, name: str, n_nodes: int, n_components: int) -> Array:
    values = np.zeros((n_nodes, n_components))
    for line in path.read_text().split(f" -4  {name}")[1].split("\n -3")[0].splitlines():
        if line.startswith(" -1"):
            values[int(line[3:13]) - 1] = [
                float(line[13 + 12 * c :][:12]) for c in range(n_components)
            ]
    return values


def fillet_stresses(points: Array, stresses: Array) -> tuple[float, float]:
    """Von Mises's at the probe, by a fit to the nodes round it, and the fillet's highest."""
    x, y, z = points.T
    differences = stresses[:, :3] - stresses[:, [1, 2, 0]]
    von_mises = np.sqrt((differences**2).sum(axis=1) / 2 + 3 * (stresses[:, 3:] ** 2).sum(axis=1))
    on_fillet = (np.abs(np.hypot(x - 16, z - 16) - 8) < 1e-6) & (x < 16.001) & (z < 16.001)
    near = on_fillet & (x > 12) & (np.abs(y) < 6)
    along, across = x[near] - PROBE[0], y[near]
    terms = np.column_stack([along**0, along, along**2, along**3, across**2])
    return np.linalg.lstsq(terms, von_mises[near], rcond=None)[0][0], von_mises[on_fillet].max()


def cpu_seconds(command: list[str], directory: Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    process = subprocess.run(command, cwd=directory, check=False, capture_output=True, text=True)
    if process.returncode != 0:
        raise SystemExit(f"{command[0]} failed:\n{process.stdout[-500:]}{process.stderr[-500:]}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def solve(size: float, half: bool, directory: Path) -> str:
    (directory / "bracket.geo").write_text(
        f"size = {size}; low = {0 if half else -20};\n{GEOMETRY}"
    )
    meshing = cpu_seconds(["gmsh", "-3", "bracket.geo"], directory)
    mesh = meshio.read(directory / "bracket.msh", "gmsh")
    _, y, z = mesh.points.T
    triangles = mesh.cells_dict["triangle6"]
    on_pin = np.all(np.abs(np.hypot(y, z - 50) - 6)[triangles] < 1e-6, axis=1)
    n_halves = 2 if half else 1
    forces = -FORCE / n_halves * shares_of_area(mesh.points, triangles[on_pin])
    (directory / "bracket.inp").write_text(deck(mesh, forces, half))
    solving = cpu_seconds(["ccx", "bracket"], directory)

    results, n_nodes = directory / "bracket.frd", len(mesh.points)
    compliance = n_halves * forces @ nodal_results(results, "DISP", n_nodes, 3)[:, 0]
    probe, peak = fillet_stresses(mesh.points, nodal_results(results, "STRESS", n_nodes, 6))
    return (
        f"| {size} | {3 * n_nodes} | {compliance:.3f} | {probe:.2f} | {peak:.2f} "
        f"| {meshing:.1f} | {solving:.1f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", type=float, nargs="+")
    parser.add_argument("--half", action="store_true", help="use the plane of symmetry")
    given = parser.parse_args()
    print(
        "| Size | Unknowns | Compliance | Probe | Fillet's peak | Gmsh, CPU s | CalculiX, CPU s |"
    )
    for size in given.sizes:
        with tempfile.TemporaryDirectory() as directory:
            print(solve(size, given.half, Path(directory)), flush=True)


if __name__ == "__main__":
    main()
