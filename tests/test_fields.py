"""The VTU files divide cut cells along the interface, and hold the right values on each side."""

import math

import meshio
import numpy as np
import pytest

from kerf import Result, read_fields
from problems import BALL, conductor, problem


def simplices_in(result, kind, field):
    """For each simplex and corner: x, y, z and the field, or its norm."""
    return Result(result.directory).fields(kind).simplices(field)


def measures(simplices):
    edges = simplices[:, 1:, :3] - simplices[:, :1, :3]
    squares = np.abs(np.linalg.det(edges @ edges.transpose(0, 2, 1)))
    return np.sqrt(squares) / math.factorial(edges.shape[1])


@pytest.mark.parametrize(("dim", "ranks"), [(2, 3), (3, 1)])
def test_ball_under_even_expansion(kerf, dim, ranks):
    result = kerf(BALL[dim], {"Mesh/Cells": 16, "Output/Fields": True}, ranks=ranks)
    ball = math.pi / 4 if dim == 2 else math.pi / 6
    strain = 7 / 52 if dim == 2 else 7 / 46
    lam, mu = 10 * 0.3 / 1.3 / 0.4, 10 / 2.6

    body = simplices_in(result, "solution", "material")
    is_inside = body[:, 0, 3] == 0
    assert np.all(body[:, :, 3] == body[:, :1, 3])
    assert measures(body).sum() == pytest.approx(2**dim, rel=1e-3)
    assert measures(body)[is_inside].sum() == pytest.approx(ball, rel=0.03)

    # Up to the interface, the inner pressure is that of the closed form.
    pressure = simplices_in(result, "solution", "pressure")[is_inside, :, 3]
    assert pressure == pytest.approx(-lam * dim * strain, rel=0.03)

    surface = simplices_in(result, "interface", "traction")
    assert measures(surface).sum() == pytest.approx(math.pi, rel=0.02)
    assert surface[:, :, 3].mean() == pytest.approx((2 * mu + dim * lam) * strain, rel=0.03)


@pytest.mark.parametrize(
    ("dim", "ranks", "settings"),
    [
        (2, 1, {"Method": "ghost-penalty, ife"}),
        (2, 3, {"Material inclusion/Level set": "x + y + 1.7"}),  # Only one rank has an interface.
        (3, 2, {"Mesh/Cells": 4}),
    ],
)
def test_meshio_reads_every_file(kerf, dim, ranks, settings):
    result = kerf(BALL[dim], settings | {"Output/Fields": True}, ranks)
    files = list(result.directory.glob("*.vtu"))
    assert len(files) >= 4
    for file in files:
        mesh, fields = meshio.read(file), read_fields(file)
        assert {name: index[0] for name, index in mesh.field_data.items()} == {
            "inclusion": 0,
            "matrix": 1,
        }
        assert fields.materials == ["inclusion", "matrix"]
        np.testing.assert_array_equal(mesh.points, fields.points)
        np.testing.assert_equal(mesh.cells_dict, fields.cells)
        np.testing.assert_equal(mesh.point_data, fields.arrays)


def test_meshio_reads_any_number_of_cells(kerf):
    """At some sizes, an array's offset in meshio's own numbering is another's in the file."""
    for cells in range(1, 5):
        sections = {"Material bar": conductor(2), "Boundary all": {"Value": "x"}}
        prm = problem(2, f"{cells}, 1", sections, Physics="diffusion", Method="ghost-penalty")
        result = kerf(prm, {"Output/Fields": True, "Method ghost-penalty/Degree": 1})
        (file,) = result.directory.glob("*.vtu")
        mesh = meshio.read(file)
        assert mesh.point_data["value"] == pytest.approx(mesh.points[:, 0], abs=1e-6)
        assert mesh.point_data["flux"][:, 0] == pytest.approx(-2)
