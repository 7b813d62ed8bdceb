"""Writes an array as the programs that users have would write it."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import tifffile

Array = Any
# Takes a folder and an array of pages, rows and columns. Returns the value of `Image file`.
Writer = Callable[[Path, Array], str]


def tiff(dtype: str = "u1", **options: object) -> Writer:
    def write(folder: Path, array: Array) -> str:
        tifffile.imwrite(folder / "a.tif", array.astype(dtype), **options)
        return str(folder / "a.tif")

    return write


def npy(dtype: str = "u1", order: Any = "C") -> Writer:
    def write(folder: Path, array: Array) -> str:
        np.save(folder / "a.npy", array.astype(dtype, order=order))
        return str(folder / "a.npy")

    return write


def hdf5(dtype: str = "u1", dataset: str = ":/scan/labels", **options: object) -> Writer:
    def write(folder: Path, array: Array) -> str:
        with h5py.File(folder / "a.h5", "w") as file:
            file.create_dataset("/scan/labels", data=array.astype(dtype), **options)
        return f"{folder / 'a.h5'}{dataset}"

    return write


def meta_image(dtype: str = "u1", *, packed: bool = False, local: bool = False) -> Writer:
    def write(folder: Path, array: Array) -> str:
        data = array.astype(dtype).tobytes()
        data = zlib.compress(data) if packed else data
        kind = {"u1": "UCHAR", "i2": "SHORT", "f4": "FLOAT"}[dtype[-2:]]
        header = (
            f"ObjectType = Image\r\nNDims = {array.ndim}\r\nCompressedData = {packed}\r\n"
            f"DimSize = {' '.join(map(str, array.shape[::-1]))}\r\nElementType = MET_{kind}\r\n"
            f"BinaryDataByteOrderMSB = {dtype[0] == '>'}\r\n"
            f"ElementDataFile = {'LOCAL' if local else 'a b.raw'}\r\n"
        )
        (folder / "a b.raw").write_bytes(data)
        (folder / "a.mhd").write_bytes(header.encode() + (data if local else b""))
        return str(folder / "a.mhd")

    return write


def slices(folder: Path, array: Array) -> str:
    (folder / "slices").mkdir()
    (folder / "slices" / "scan.log").write_text("A scanner's notes.")
    (folder / "slices" / "._s8.tif").write_text("What macOS leaves.")
    for k, page in enumerate(array):
        tifffile.imwrite(folder / "slices" / f"s{k + 8}.tif", page.astype("u2"))
    return str(folder / "slices")


def page_by_page(folder: Path, array: Array) -> str:
    for page in array:
        tifffile.imwrite(folder / "a.tif", page.astype("u1"), append=True)
    return str(folder / "a.tif")


STACKS: dict[str, Writer] = {
    **{f"tiff {dtype}": tiff(dtype) for dtype in ("i1", ">u2", "i4", ">i8", "u8", "f2", ">f8")},
    "tiff tiles": tiff("f4", tile=(16, 16), compression="zlib", bigtiff=True),
    "tiff strips": tiff("u2", rowsperstrip=4, compression="zlib", predictor=True),
    "tiff depth": tiff(">u2", volumetric=True),
    "tiff depth strips": tiff("u2", volumetric=True, rowsperstrip=4, compression="zlib"),
    "tiff depth tiles": tiff(volumetric=True, tile=(2, 16, 16), compression="zlib"),
    "tiff planes": tiff(photometric="minisblack", planarconfig="separate"),
    "tiff truncated": tiff("f4", truncate=True),
    "tiff palette": tiff(colormap=np.random.default_rng(0).integers(0, 65535, (3, 256), "u2")),
    "tiff white as 0": tiff(photometric="miniswhite"),
    "tiff page by page": page_by_page,
    "imagej": tiff(imagej=True),
    "imagej one directory": tiff(">u2", imagej=True, truncate=True, metadata={"axes": "ZYX"}),
    "ome": tiff(ome=True, metadata={"axes": "ZYX"}),
    "slices": slices,
    "npy": npy("i8"),
    "npy fortran": npy(">f4", "F"),
    "mhd": meta_image(">i2"),
    "mhd packed": meta_image("f4", packed=True),
    "mha": meta_image(packed=True, local=True),
    "hdf5": hdf5(">i2"),
    "hdf5 chunks": hdf5("f4", "", chunks=(2, 4, 4), compression="gzip"),
}
