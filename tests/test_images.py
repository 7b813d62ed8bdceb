"""Scans as other programs write them give the voxels that were saved."""

import numpy as np
import pytest
import tifffile
from PIL import Image

from image_files import STACKS, hdf5, meta_image, npy, slices, tiff
from kerf import read_fields
from problems import conductor, problem, tensor_of, void

LABELS = np.random.default_rng(0).choice([0, 7, 100], (5, 18, 21))


def scan(file, dimension=3, **entries):
    materials = {
        f"Material m{label}": conductor(1 + label, Image_file=file, Image_labels=label)
        for label in (0, 7, 100)
    }
    sections = {"Mesh": {}, "Output": {}, "Image": {"Voxel size": 2} | entries} | materials
    return problem(
        dimension, "", sections, Physics="diffusion", Method="voxel", Analysis="cell"
    ) + (f"subsection Load\nset Mean gradient = 1{'; 0' * (dimension - 1)}\nend\n")


def assert_holds(result, labels):
    """The box has its first row at the top."""
    (file,) = result.directory.glob("*-0.pvti" if result.results["ranks"] > 1 else "*-0.vti")
    fields = read_fields(file)
    found = np.array([0, 7, 100])[fields.cell_arrays["material"].astype(int)]
    assert (found.reshape(labels.shape) == labels[..., ::-1, :]).all()
    assert list(fields.points.max(axis=0)[: labels.ndim]) == [2 * n for n in labels.shape[::-1]]


@pytest.mark.parametrize("kind", STACKS)
def test_stacks(kerf, tmp_path, kind):
    file = STACKS[kind](tmp_path, LABELS)
    assert_holds(kerf(scan(file, Crop="2:19, 3:, 1:5")), LABELS[1:5, 3:, 2:19])


@pytest.mark.parametrize(
    ("write", "axis"),
    [
        (tiff(imagej=True, metadata={"axes": "ZCYX"}), 1),
        (tiff(ome=True, metadata={"axes": "CZYX"}), 0),
        (tiff(photometric="minisblack", planarconfig="contig"), 3),
        (npy(order="F"), 3),
        (hdf5(), 3),
    ],
)
def test_channels(kerf, tmp_path, write, axis):
    file = write(tmp_path, np.stack([0 * LABELS, LABELS], axis))
    assert "has 2 channels" in kerf.refuses(scan(file))
    assert_holds(kerf(scan(file, Channel=1), ranks=2), LABELS)


def test_one_page_of_a_stack_and_a_png_with_a_colour_table(kerf, tmp_path):
    assert_holds(kerf(scan(tiff()(tmp_path, LABELS), 2, Crop=":, :, 3:4"), ranks=3), LABELS[3])
    picture = Image.fromarray(LABELS[0].astype("u1"), "P")
    picture.putpalette(np.random.default_rng(0).integers(0, 256, 768).tolist())
    picture.save(tmp_path / "a.png")
    assert_holds(kerf(scan("a.png", 2)), LABELS[0])


@pytest.mark.parametrize(
    ("write", "array", "reason"),
    [
        (
            tiff(imagej=True, metadata={"axes": "TZYX"}),
            np.stack([LABELS, LABELS]),
            "2 frames in time",
        ),
        (tiff(), np.stack([LABELS, LABELS, 0 * LABELS], 3), "stores colours"),
        (tiff("c8"), LABELS, "complex numbers"),
        (npy("f4"), LABELS + 0.5, "a label is a whole number"),
        (npy(), LABELS + 1, "also stores 1, 8, 101,"),
        (npy(), LABELS.ravel(), "has the shape (1890)"),
        (hdf5(dataset=":/other"), LABELS, "The file has /scan/labels"),
    ],
)
def test_what_is_ambiguous_is_refused(kerf, tmp_path, write, array, reason):
    assert reason in kerf.refuses(scan(write(tmp_path, array)))


@pytest.mark.parametrize("kind", ["imagej one directory", "tiff depth", "npy", "mha", "hdf5"])
def test_a_file_that_is_cut_off_is_refused(kerf, tmp_path, kind):
    file = STACKS[kind](tmp_path, LABELS)
    path = tmp_path / file.split(":")[0]
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    assert "truncated" in kerf.refuses(scan(file), ranks=2)


def test_a_claim_is_checked_against_the_file(kerf, tmp_path):
    header = tmp_path / meta_image(packed=True)(tmp_path, LABELS)
    header.write_text(header.read_text().replace("21 18 5", "2000 2000 2000"))
    assert "claims 2000 x 2000 x 2000 voxels" in kerf.refuses(scan(header))


def test_a_folder_holds_one_whole_series(kerf, tmp_path):
    folder = tmp_path / slices(tmp_path, LABELS)
    (folder / "s10.tif").rename(folder / "preview.tif")
    assert "differ in more than their numbers" in kerf.refuses(scan(folder))
    (folder / "preview.tif").unlink()
    assert 'jump from "s9.tif" to "s11.tif"' in kerf(scan(folder)).stderr


def thresholded(dimension=3, cells="", **top):
    sections = {"Material solid": conductor(1, Image_file="a.tif"), "Material air": void()}
    top = {"Physics": "diffusion", "Analysis": "homogenization", "Method": "voxel"} | top
    return problem(dimension, cells, sections, **top)


def gyroid(periods):
    z, y, x = 2 * np.pi * periods * (np.indices((24, 24, 24)) + 0.5) / 24
    return (np.sin(x) * np.cos(y) + np.sin(y) * np.cos(z) + np.sin(z) * np.cos(x) > 0.6).astype(
        "u1"
    )


@pytest.mark.parametrize(
    ("array", "options", "warning"),
    [
        (gyroid(1), {}, None),
        (gyroid(1.5), {}, "opposite sides of the image do not match along x, y, z"),
        (gyroid(1) > 0, {}, "stores white as 0"),
        (
            gyroid(1),
            {"colormap": np.tile(np.arange(256, dtype="u2")[::-1] * 256, (3, 1))},
            "colour table",
        ),
        (gyroid(1) * (1 + (np.arange(24) // 6 % 2)), {}, "look like labels"),
        (gyroid(1)[0], {}, "one page, which is extruded"),
        (gyroid(1)[::2], {}, "stretches its voxels 2 to 1"),
    ],
)
def test_warnings(kerf, tmp_path, array, options, warning):
    tifffile.imwrite(tmp_path / "a.tif", array, **options)
    warnings = kerf(thresholded()).results["warnings"]
    warnings = [text for text in warnings if "estimated error" not in text]  # 24 voxels are few.
    assert [warning in text for text in warnings] == ([True] if warning else [])


def test_smoothing_removes_noise_for_either_kind_of_method(kerf, tmp_path):
    is_solid = ((np.indices((64, 64)) - 31.5) ** 2).sum(axis=0) > 18**2
    tifffile.imwrite(
        tmp_path / "a.tif", is_solid + np.random.default_rng(0).normal(0, 0.35, (64, 64))
    )
    share = np.pi * 18**2 / 64**2
    settings = {"Material solid/Image threshold": 0.5, "Image/Smoothing": 1.5}
    for method in ({}, {"Method": "ghost-penalty", "Mesh/Cells": 32}):
        tensor = tensor_of(kerf(thresholded(2), settings | method, ranks=2))
        assert np.diag(tensor) == pytest.approx(2 * [(1 - share) / (1 + share)], rel=0.03)


def test_shapes_that_stick_out_of_a_body_draw_a_warning(kerf, tmp_path):
    (tmp_path / "a.csv").write_text("x,y,r\n0.3,0.3,0.1\n0.7,0.7,0.1\n0.95,0.3,0.1\n")
    sections = {
        "Material a": conductor(2, Shapes_file="a.csv"),
        "Material b": conductor(1),
        "Boundary all": {"Value": "x"},
    }
    prm = problem(2, 16, sections, Physics="diffusion")
    assert "1 of the shapes stick out" in kerf(prm).stderr
    wrapped = kerf(prm, {"Wrap shapes": True})
    assert wrapped.last["materials"]["a"]["volume"] == pytest.approx(0.03 * np.pi, rel=1e-3)
    assert "stick out" not in wrapped.stderr
