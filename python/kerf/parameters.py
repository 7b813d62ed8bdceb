"""Spells Python's values as a parameter file does."""

import hashlib
import io
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .errors import InputError

# Lists of these take commas, and those of all other entries semicolons.
WITH_COMMAS = {
    "cells",
    "constants",
    "crop",
    "image labels",
    "lower corner",
    "method",
    "plugin path",
    "upper corner",
    "voxel size",
}
POINTS = {"probes", "lines"}
# Of the greatest entry: a matrix that was inverted, or kept in single precision, is off by less.
MOST_ASYMMETRY = 1e-6
# The header of an array that stands for a table, by its number of columns.
HEADERS = {
    "shapes file": {3: "x,y,r", 4: "x,y,z,r", 5: "x0,y0,x1,y1,r", 7: "x0,y0,z0,x1,y1,z1,r"},
    "orientations file": {4: "label,phi1,Phi,phi2"},
}


def canonical(name: str) -> str:
    """Names match in any case and spacing."""
    return "/".join(" ".join(part.lower().split()) for part in name.split("/"))


def parameter_text(problem: Mapping[str, Any], folder: Path) -> str:
    """A file that can lie anywhere. Arrays that stand for files are saved in `folder`."""

    def statement(name: str, value: Any) -> str:
        text = _spelled(name, value, folder, base=Path.cwd())
        return f"set {name} = {text}"

    lines = []
    for name, value in problem.items():
        if isinstance(value, Mapping) and canonical(name) != "constants":
            lines += [f"subsection {name}", *("  " + statement(*e) for e in value.items()), "end"]
        else:
            lines.append(statement(name, value))
    for line in lines:
        if line.rstrip().endswith("\\"):
            raise InputError(f"{line.strip()}: the last \\ would continue the line. Remove it.")
    return "".join(" ".join(line.splitlines()).replace("#", r"\#") + "\n" for line in lines)


def override_arguments(overrides: Mapping[str, Any], folder: Path) -> list[str]:
    """With --set, for entries that are named as in "Mesh/Cells"."""
    arguments = []
    for path, value in overrides.items():
        arguments += ["--set", f"{path}={_spelled(path.rpartition('/')[2], value, folder)}"]
    return arguments


def _spelled(name: str, value: Any, folder: Path, base: Path | None = None) -> str:
    """Relative paths start from `base`, if there is one."""
    entry = canonical(name)
    if isinstance(value, Mapping):
        if entry != "constants":
            raise InputError(f"{name}: sections do not nest, and only Constants takes a dict.")
        return ", ".join(f"{constant}={_word(number)}" for constant, number in value.items())
    if entry.endswith("file") or entry == "plugin path":
        if entry != "plugin path" and _is_list(value):
            return str(_saved(name, value, folder))
        paths = value if _is_list(value) else [value] if value else []
        return ", ".join(os.fspath(base / path if base else path) for path in paths)
    if not _is_list(value):
        return _word(value)

    items = np.array(value if isinstance(value, np.ndarray) else list(value), dtype=object)
    if entry in POINTS and items.size and not all(str(item).count(",") for item in items.flat):
        points = items.reshape(-1, items.shape[-1])
        return "; ".join(", ".join(map(_word, point)) for point in points)
    if entry == "stiffness tensor" and items.shape == (6, 6):
        matrix = items.astype(float)
        if not np.allclose(matrix, matrix.T, rtol=0, atol=MOST_ASYMMETRY * abs(matrix).max()):
            raise InputError(f"{name}: the matrix is not symmetric.")
        items = items[np.triu_indices(6)]
    if items.ndim > 1 or any(map(_is_list, items)):
        raise InputError(f"{name} takes a flat list, in the order that the manual gives.")
    return (", " if entry in WITH_COMMAS else "; ").join(map(_word, items))


def _is_list(value: Any) -> bool:
    is_scalar = isinstance(value, str | bytes) or getattr(value, "ndim", None) == 0
    return not is_scalar and isinstance(value, Iterable)


def _word(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, slice):
        if value.stop is None or value.step not in (None, 1):
            raise InputError(f"{value} is no range of voxels. Give its end, and no step.")
        return f"{value.start or 0}:{value.stop}"
    return "" if value is None else str(value)


def _saved(name: str, value: Any, folder: Path) -> Path:
    """Named by its contents, so that materials share an image, and no run replaces another's."""
    entry = canonical(name)
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{name}: the rows of the array differ in length.") from None
    if array.dtype.kind not in "buif":
        raise InputError(f"{name}: the array holds {array.dtype}, and must hold real numbers.")
    contents = io.BytesIO()
    if entry == "image file":
        wider = {np.dtype(bool): np.uint8, np.dtype(np.float16): np.float32}.get(array.dtype)
        np.save(contents, np.ascontiguousarray(array, wider))
    elif entry in HEADERS:
        table = np.atleast_2d(array)
        header = HEADERS[entry].get(table.shape[1]) if table.ndim == 2 else None
        if header is None:
            layouts = " or ".join(HEADERS[entry].values())
            raise InputError(f"{name}: the array's shape is {array.shape}. Give rows of {layouts}.")
        np.savetxt(contents, table, "%.17g", ",", header=header, comments="")
    else:
        raise InputError(f"{name} takes a path, not an array.")

    digest = hashlib.sha256(contents.getbuffer()).hexdigest()[:12]
    suffix = "npy" if entry == "image file" else "csv"
    path = folder.absolute() / f"{entry.split()[0]}-{digest}.{suffix}"
    try:
        if not path.exists() or path.stat().st_size != contents.getbuffer().nbytes:
            folder.mkdir(parents=True, exist_ok=True)
            path.write_bytes(contents.getbuffer())
    except OSError as error:
        raise InputError(f"{name}: cannot save the array as {path}: {error.strerror}.") from None
    return path
