"""Files as editors, spreadsheets and CAD programs save them give the clean file's result."""

import numpy as np
import pytest

from harness import Kerf, assert_same_results
from problems import LINEAR_ELEMENTS, conductor, problem
from sample_data import sphere, write_stl

HEATED = {"Boundary xmin": {"Value": 0}, "Boundary xmax": {"Flux": "-2"}} | LINEAR_ELEMENTS
DISCS = "x,y,r\n0.25,0.5,0.125\n0.7,-0.05,0.25\n"


def heated(dimension, **region):
    materials = {"Material bead": conductor(9, **region), "Material résine": conductor(1)}
    return problem(dimension, 8 if dimension == 2 else 4, materials | HEATED, Physics="diffusion")


PRM = heated(2, Shapes_file="discs.csv")


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    (folder / "discs.csv").write_text(DISCS)
    return Kerf(folder)(PRM)


@pytest.mark.parametrize(
    ("prm", "discs"),
    [
        (
            PRM.replace("\n", "\r\n").replace(" = ", "\t=\t").rstrip().encode("utf-8-sig"),
            "x;y;r\r\n0,25;0,5;0,125\r\n;;\r\n0,7;-0,05;0,25".encode("utf-8-sig"),
        ),
        (
            PRM.replace("-2", "\N{MINUS SIGN}2").replace(" ", "\xa0").encode("utf-16"),
            "R\tY\tX\n0.125\t0.5\t0.25\n0.25\t\N{MINUS SIGN}0.05\t0.7\n".encode("utf-16"),
        ),
        (
            ("# Größe in µm\n" + PRM.upper().replace("BEAD", "bead").replace("RÉSINE", "résine"))
            .replace("DISCS.CSV", "discs.csv")
            .encode("latin-1"),
            'Perles à 20 °C\n\n"n","x","y","r"\n"1","0.25","0.5","0.125"\n\n2,.7,-.05,.25\n'.encode(
                "latin-1"
            ),
        ),
    ],
    ids=["Windows", "word processor", "Latin-1"],
)
def test_encodings_and_spellings(kerf, tmp_path, clean, prm, discs):
    (tmp_path / "discs.csv").write_bytes(discs)
    assert_same_results(clean, kerf(prm), rel=1e-12)


@pytest.mark.parametrize(
    ("discs", "n_left_out"),
    [
        ("x [mm],y [mm],Radius (MM)\n0.25,0.5,0.125\n0.7,-0.05,0.25", 0),
        ("n;x;y;r\n-;µm;[um];microns\n1;0,25;0,5;0,125\n2;0,7;-0,05;0,25", 0),
        (DISCS.replace("r\n", "r\n-,-,-\n"), 0),
        ("x,y,r,x (px)\n0.25,0.5,0.125,25\n0.7,-0.05,0.25,70", 0),
        ("size,x,y,r\nmin,0.25,0.5,0.125\nmax,0.7,-0.05,0.25", 0),
        ("name,x,y,r\na,0.25,0.5,0.125\nb,0.7,-0.05,0.25\nTotal,0.95,0.45,0.375", 1),
        ("name,x,y,r\nSumme:,0.95,0.45,0.375\na,0.25,0.5,0.125\nb,0.7,-0.05,0.25", 1),
        (DISCS + "\nSUM,,0.375\nAverage,0.225,0.1875", 2),
    ],
)
def test_units_and_summaries_are_no_shapes(kerf, tmp_path, clean, discs, n_left_out):
    (tmp_path / "discs.csv").write_text(discs)
    result = kerf(PRM)
    assert_same_results(clean, result, rel=1e-12)
    assert sum("left out" in warning for warning in result.results["warnings"]) == n_left_out


@pytest.mark.parametrize(
    ("discs", "message"),
    [
        (DISCS + "0.95,0.45,0.38", "discs.csv:4: the last row holds the sums"),
        (DISCS.replace("r\n", "r\nmm,mm,µm\n"), "discs.csv:2: the columns have different units"),
        (DISCS.replace("x,y,r", "x (m),y (m),r (mm)"), "discs.csv:1: the columns have different"),
        (DISCS.replace("r\n", "r\nn/a,n/a,n/a\n"), "is not a number"),
    ],
)
def test_refuses_doubtful_rows(kerf, tmp_path, discs, message):
    (tmp_path / "discs.csv").write_text(discs)
    assert message in kerf.refuses(PRM)


def test_includes_in_folders_with_spaces(kerf, tmp_path, clean):
    folder = tmp_path / "my études"
    (folder / "common parts").mkdir(parents=True)
    (folder / "discs.csv").write_text(DISCS)
    (folder / "common parts" / "first.prm").write_text("set Dimension = 3\ninclude second.prm")
    (folder / "common parts" / "second.prm").write_text("set Dimension = 2\nset Method = xfem")
    body = PRM.replace("set Dimension = 2", "include common parts/first.prm")
    (folder / "case 1.prm").write_text(body)
    settings = {"Output/Directory": "résultats 1/a"}
    assert kerf(folder / "case 1.prm").last["method"] == "xfem"
    result = kerf(folder / "case 1.prm", settings | {"Method": "ghost-penalty"}, ranks=2)
    assert_same_results(clean, result)


def test_image_as_text(kerf, tmp_path):
    """Two layers in series."""
    text = "P2\n# scan\n2 1\n255\n255 0\n"
    for saved in (text.encode("utf-8-sig"), text.replace("\n", "\r").encode("utf-16")):
        (tmp_path / "scan.pgm").write_bytes(saved)
        energy = kerf(heated(2, Image_file="scan.pgm")).last["energy"]
        assert energy == pytest.approx(2 * (0.5 / 9 + 0.5))


def test_surface_as_text_or_under_a_header_that_says_solid(kerf, tmp_path):
    path = tmp_path / "bead.stl"
    write_stl(path, sphere(0.3, 12) + 0.48)
    binary = path.read_bytes()
    prm = heated(3, Surface_file=path.name)
    plain = kerf(prm)

    path.write_bytes(b"solid bead\n" + binary[11:])
    assert_same_results(plain, kerf(prm), rel=1e-12)

    text = "solid bead\r\n"
    for facet in np.frombuffer(binary[84:], "(3,)<f4, (3,3)<f4, u2")["f1"]:
        corners = "".join("\tVERTEX {:.17E} {:.17E} {:.17E}\r\n".format(*each) for each in facet)
        text += f"FACET NORMAL 0 0 0\r\nOUTER LOOP\r\n{corners}ENDLOOP\r\nENDFACET\r\n"
    for encoding in ("utf-8-sig", "utf-16-le", "utf-32"):
        path.write_bytes(f"{text}endsolid".encode(encoding))
        assert_same_results(plain, kerf(prm), rel=1e-12)
