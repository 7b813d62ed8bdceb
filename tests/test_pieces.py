"""Separate pieces of a material are never joined, and the cut loses no surface."""

import numpy as np
import pytest

from harness import assert_same_results
from problems import DEGREE, ball, conductor, problem, solid, tensor_of, void
from sample_data import write_image


def cell(dimension, cells, inside, outside, degree=2, sections=None, **top):
    physics = "diffusion" if "Conductivity" in outside else "elasticity"
    named = {
        "Material a": inside,
        "Material b": outside,
        "Method ghost-penalty": {"Degree": degree},
    }
    top |= {"Analysis": "homogenization", "Physics": physics}
    return problem(dimension, cells, named | (sections or {}), **top)


def layered(fraction, contrast):
    return [
        1 / (1 - fraction + fraction / contrast) if contrast else 0,
        1 + fraction * (contrast - 1),
    ]


@pytest.mark.parametrize("contrast", [1e-6, 1e6, 0])
@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize(("cells", "offset"), [(1e-6, 0.37), (1e-6, 0), (1e-3, 5e-4), (2, 0.6)])
def test_straight_film_is_a_laminate(kerf, cells, offset, degree, contrast):
    thickness = cells / 8
    film = f"abs(x - {(4 + offset) / 8}) - {thickness / 2}"
    inside = conductor(contrast, film) if contrast else void(film)
    tensor = tensor_of(kerf(cell(2, 8, inside, conductor(1), degree)))
    assert np.diag(tensor) == pytest.approx(layered(thickness, contrast), rel=1e-6, abs=1e-12)


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("contrast", [1e-6, 1e6])
def test_elastic_film_is_a_laminate(kerf, dim, contrast):
    thickness = 1e-6 / 4
    inside = solid(0, contrast, f"abs(x - 0.41) - {thickness / 2}")
    diagonal = np.diag(tensor_of(kerf(cell(dim, 4, inside, solid(0, 1)))))
    across, along = layered(thickness, contrast)
    assert diagonal[[0, 1, -1]] == pytest.approx([2 * across, 2 * along, across], rel=1e-6)


@pytest.mark.parametrize(("dim", "cells"), [(2, 16), (3, 6)])
def test_curved_slit_conducts_nothing(kerf, dim, cells):
    wave = "0.1*sin(2*pi*y)" + ("*cos(2*pi*z)" if dim == 3 else "")
    slit = void(f"abs(x - 0.47 - {wave}) - {1 / cells / 100}")
    tensor = tensor_of(kerf(cell(dim, cells, slit, conductor(1)), ranks=2))
    assert abs(tensor[0, 0]) < 1e-8
    assert tensor[1, 1] > 0.7


def test_simplices_keep_the_sides_of_a_slit_apart(kerf):
    slit = void("abs(x - 0.5) - 0.004")  # It holds a line of vertices.
    tensor = tensor_of(kerf(cell(2, 16, slit, solid(0, 1), Method="nitsche-p1p0")))
    assert abs(tensor[0, 0]) < 1e-8


def test_slit_that_ends_opens_as_a_crack(kerf):
    """Under a uniform gradient, a crack of length 2 a takes pi a^2 from the conductivity."""
    crack = void("max(abs(x - 0.503) - 1e-5, abs(y - 0.5) - 0.06)")
    refinement = {"Refinement": {"Strategy": "adaptive", "Tolerance": 3e-3}}
    tensor = tensor_of(kerf(cell(2, 16, crack, conductor(1), sections=refinement)))
    assert 1 / tensor[0, 0] - 1 == pytest.approx(np.pi * 0.06**2, rel=0.02)


DISC = "(x - 0.5)^2 + (y - 0.5)^2"
SAME_DISCS = [
    f"{DISC} < 0.09 ? -1 : 1",
    f"{DISC} < 0.09 ? -1 : 0",
    f"0.5 - ({DISC} < 0.09)",
    f"({DISC} - 0.09)^3",
    f"tanh(1e4*({DISC} - 0.09))",
    f"floor({DISC} - 0.09)",
    f"min(sqrt({DISC}) - 0.3, 0)",
]


@pytest.mark.parametrize("level_set", SAME_DISCS)
def test_level_set_needs_no_slope(kerf, level_set):
    plain = kerf(cell(2, 16, conductor(10, ball(0.3, 0.5, 0.5)), conductor(1)))
    result = kerf(cell(2, 16, conductor(10, level_set), conductor(1)))
    assert tensor_of(result) == pytest.approx(tensor_of(plain), abs=1e-8)
    assert result.last["estimate"] == pytest.approx(plain.last["estimate"], rel=1e-3)


@pytest.mark.parametrize(
    "layer",
    [
        "(x > 0.3 && x < 0.55) ? -1 : 0",
        "(abs(x - 0.425) - 0.125)^3",
        "(x - 0.425)^2 - 0.125^2",
        "x - 0.25",  # It ends at the periodic side, and on a mesh plane.
    ],
)
def test_layer_is_exact(kerf, layer):
    result = kerf(cell(2, 8, conductor(10, layer), conductor(1), degree=1))
    assert tensor_of(result) == pytest.approx(np.diag(layered(0.25, 10)), abs=1e-10)
    assert not result.results["warnings"]


def test_smooth_spike_is_found(kerf):
    half = 1e-4 * np.sqrt(np.log(2))
    film = conductor(1e-4, "1 - 2*exp(-((x - 0.513)/1e-4)^2)")
    tensor = tensor_of(kerf(cell(2, 8, film, conductor(1))))
    assert np.diag(tensor) == pytest.approx(layered(2 * half, 1e-4), rel=1e-6)


@pytest.mark.parametrize("cells", [8, 16])
def test_voxel_faces_on_mesh_planes_keep_their_surface(kerf, tmp_path, cells):
    cube = np.zeros((16, 16, 16))
    cube[4:12, 4:12, 4:12] = 255
    write_image(tmp_path / "cube.tif", cube)
    run = kerf(cell(3, cells, conductor(1, Image_file="cube.tif"), conductor(1), degree=1))
    assert tensor_of(run) == pytest.approx(np.eye(3), abs=1e-7)
    assert 1.3 < run.last["materials"]["a"]["surface"] < 1.5  # The edges are rounded.


def test_wall_of_two_pixels_blocks(kerf, tmp_path):
    picture = np.full((1, 32, 32), 255)
    picture[..., 15:17] = 0
    write_image(tmp_path / "wall.tif", picture)
    sections = {"Material a": conductor(1, Image_file="wall.tif"), "Material b": void()}
    prm = problem(2, 16, sections, Analysis="homogenization", Physics="diffusion")
    assert tensor_of(kerf(prm)) == pytest.approx(np.diag([0, 30 / 32]), abs=1e-9)


def test_shape_outside_the_cell_comes_in(kerf):
    discs = f"min({ball(0.2, 0.5, 0.5)}, {ball(0.12, 1.25, 0.15)})"
    run = kerf(cell(2, 16, conductor(10, discs), conductor(1))).last
    assert run["materials"]["a"]["volume"] == pytest.approx(np.pi * (0.2**2 + 0.12**2), rel=1e-8)


def test_data_follow_a_periodic_copy(kerf):
    def graded(x):
        disc = conductor(f"1 + 100*((x - {x})^2 + (y - 0.5)^2)", ball(0.3, x, 0.5))
        return tensor_of(kerf(cell(2, 16, disc, conductor(1))))

    assert graded(0.0625) == pytest.approx(graded(0.5), abs=1e-8)


@pytest.mark.parametrize(("dim", "cells", "cycles"), [(2, 7, 5), (3, 4, 2)])
def test_ranks_agree_on_adapted_periodic_meshes(kerf, dim, cells, cycles):
    centre = [0.1, 0.45, 0.95][:dim]
    shell = solid(1e3, 1e3, f"max(abs({ball(0.3, *centre)}) - 0.01, y - 0.6)")
    refinement = {"Refinement": {"Strategy": "adaptive", "Cycles": cycles}}
    prm = cell(dim, cells, shell, solid(1, 1), 4 - dim, refinement)
    alone = kerf(prm)
    for ranks in (2, 3):
        assert_same_results(alone, kerf(prm, ranks=ranks), rel=1e-5)


def test_multigrid_keeps_the_sides_of_slits_apart(kerf):
    """A comb of slits that is finer than the coarse grids."""
    comb = void("max(abs(sin(8*pi*(x - 0.03))) - 1e-3, 0.1 - y)")
    sections = {
        "Material a": comb,
        "Material b": conductor(1, Source="sin(20*x)"),
        "Boundary ymin": {"Value": 0},
        "Solver": {"Type": "iterative"},
    }
    runs = [kerf(problem(2, n, sections, Physics="diffusion"), {DEGREE: 1}).last for n in (64, 256)]
    assert max(run["iterations"] for run in runs) <= 14


def test_flat_leaves_chip_no_crumbs_off_a_saddle(kerf):
    """So small an offset changes the volumes by nothing, and adds no body."""
    product = "sin(2*pi*(x + y + 0.13))*sin(2*pi*(y + z + 0.71))*sin(2*pi*(z + 0.27))"
    exact, flattened = (
        kerf(cell(3, 4, conductor(10, level_set), conductor(1), degree=1)).last
        for level_set in (product, f"{product} + 1e-6")
    )
    assert flattened["materials"]["a"]["volume"] == pytest.approx(0.5, abs=2e-3)
    assert flattened["unknowns"] < 1.5 * exact["unknowns"]


@pytest.mark.parametrize("dim", [2, 3])
def test_only_a_crumb_may_float_under_its_own_weight(kerf, dim):
    def heavy(radius):
        grain = ball(radius, *[0.63, 0.83, 0.61][:dim])
        down = "; ".join(["0", "-1", "0"][:dim])
        sections = {
            "Material a": solid(1, 1, f"min(y - 0.5, {grain})") | {"Source": down},
            "Material air": void(),
            "Boundary ymin": {"Displacement": "; ".join("0" * dim)},
        }
        return problem(dim, 4, sections)

    assert kerf(heavy(1e-4)).last["reactions"]["ymin"][1] == pytest.approx(0.5, rel=1e-6)
    assert "loose piece" in kerf.refuses(heavy(0.05))


@pytest.mark.parametrize("dim", [2, 3])
def test_thin_film_that_repeats_by_itself_is_a_laminate(kerf, dim):
    """No sample of the formula falls in it, and yet it is not a bounded shape."""
    share, contrast = 1e-6, 1e6
    phase = " + ".join("xyz"[:dim]) + " + 0.137"
    film = f"abs(sin(pi*({phase})))/pi - {share / 2}"
    tensor = tensor_of(kerf(cell(dim, 6, conductor(contrast, film), conductor(1), degree=1)))
    across, along = layered(share, contrast)
    assert np.linalg.eigvalsh(tensor) == pytest.approx([across] + [along] * (dim - 1), rel=1e-3)
