#!/usr/bin/python3
"""Draws a field of a result as a small PNG: all of it in 2D, a slice or a surface in 3D.

scripts/picture.py output/solution-ghost-penalty-0.vtu plate.png --field von_mises
"""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from PIL import Image

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "python"))
from kerf import KerfError
from kerf.plotting import draw


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="a .vtu or .pvtu file; in 3D also an interface's")
    parser.add_argument("png", type=Path)
    parser.add_argument("--field", help="a vector is drawn by its magnitude")
    parser.add_argument(
        "--slice", dest="plane", default="z", help="in 3D: x, y or z for the middle, or z=0.1"
    )
    parser.add_argument("--unit", type=float, default=1, help="divides the values")
    parser.add_argument(
        "--range", dest="limits", type=float, nargs=2, help="of the colours, in that unit"
    )
    parser.add_argument("--window", type=float, nargs=4, help="left, right, bottom and top")
    parser.add_argument("--label", help="of the colour bar")
    options = vars(parser.parse_args(arguments))
    png = options.pop("png")

    full_colour = io.BytesIO()
    try:
        draw(**options).savefig(full_colour, format="png", bbox_inches="tight")
    except (KerfError, KeyError, FileNotFoundError) as error:
        raise SystemExit(error) from None
    image = Image.open(full_colour).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(png, optimize=True)


if __name__ == "__main__":
    main()
