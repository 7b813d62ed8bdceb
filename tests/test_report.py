"""The report's pictures show the body, at a size that the mesh does not change."""

import base64
import io
import re

import numpy as np
import pytest
from PIL import Image

from problems import ball, conductor, problem, void

STEEL = {"Young modulus": 1000, "Poisson ratio": 0.3}


def pictures_of(result):
    text = (result.directory / "report.html").read_text()
    return [
        np.array(Image.open(io.BytesIO(base64.b64decode(data, validate=True))).convert("RGB"), int)
        for data in re.findall(r"data:image/png;base64,([^)]*)", text)
    ]


def is_painted(picture):
    return picture.min(axis=2) < 255


def is_support(picture):
    return (picture[:, :, 0] == 0) & (picture[:, :, 2] > 100)


def is_load(picture):
    return picture[:, :, 0] > 5 * picture[:, :, 1]


@pytest.mark.parametrize("method", ["ghost-penalty", "nitsche-p1p0", "voxel"])
def test_a_plate_is_drawn_with_its_hole_support_and_load(kerf, method):
    sections = {
        "Material hole": void(ball(0.2, 0.3, 0.7)),
        "Material a": STEEL,
        "Boundary ymin": {"Displacement": "0; 0"},
        "Boundary xmax": {"Traction": "1; 0"},
    }
    prm = problem(2, 40, sections, Method=method)
    materials, stress = pictures_of(kerf(prm))
    rows, columns = np.nonzero(~is_painted(materials)[5:-5, 5:-5])
    assert len(rows) / 440**2 == pytest.approx(np.pi * 0.04, rel=0.05)
    assert [rows.mean() / 440, columns.mean() / 440] == pytest.approx([0.3, 0.3], abs=0.01)
    assert np.nonzero(is_support(materials))[0].min() > 435
    assert np.nonzero(is_load(materials))[1].min() > 435
    assert len(np.unique(stress.reshape(-1, 3), axis=0)) > 15

    shared = pictures_of(kerf(prm, ranks=3))
    assert np.mean(shared[0] != materials) < 1e-3
    assert np.mean(shared[1] != stress) < 1e-2


def test_a_block_is_drawn_at_one_size_with_names_as_text(kerf):
    name = "<script>'"
    sections = {
        "Material ball": conductor(9, ball(0.3, 0.5, 0.5, 0.5)),
        "Material rest": conductor(1),
        "Boundary zmin": {"Value": 0},
        f"Boundary {name}": {"Where": "z == 1 && x < 0.37", "Heat flow": 1},
        "Method ghost-penalty": {"Degree": 1},
    }
    coarse, fine = (kerf(problem(3, n, sections, Physics="diffusion")) for n in (5, 15))
    pictures = pictures_of(coarse)
    assert len(pictures) == 10
    above, below, *sections = pictures[:5]
    assert not is_support(above).any()
    assert not is_load(below).any()
    assert is_load(above).sum() / is_support(below).sum() == pytest.approx(0.37, rel=0.03)
    for section in sections:
        is_ball = np.all(section == section[143, 143], axis=2)
        assert is_ball.sum() / is_painted(section).sum() == pytest.approx(np.pi * 0.09, rel=0.02)

    texts = [(each.directory / "report.html").read_text() for each in (coarse, fine)]
    assert len(texts[1]) == pytest.approx(len(texts[0]), rel=0.2)
    assert "<script" not in texts[0]
    assert "&#60;script&#62;&#39;" in texts[0]


def test_a_laminates_modulus_is_plotted_by_direction(kerf):
    sections = {
        "Material stiff": {
            "Level set": "abs(y - 0.5) - 0.25",
            "Young modulus": 9,
            "Poisson ratio": 0,
        },
        "Material soft": {"Young modulus": 1, "Poisson ratio": 0},
    }
    result = kerf(problem(2, 4, sections, Analysis="homogenization", Plane="stress"))
    plot = (result.directory / "report.html").read_text().split("by direction</h3>")[1]
    path = re.search(r"h12M([^']*)", plot)[1]
    width, height = np.ptp(np.array(re.split("[L,]", path), float).reshape(-1, 2)[::30], axis=0)
    assert width / height == pytest.approx(5 / 1.8, rel=5e-3)
