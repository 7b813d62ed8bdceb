"""Makes results comparable under one tolerance, whatever their units.

A number is divided by the size of its kind, not by itself: a shear stress that vanishes by symmetry
is round-off, and only small beside the other stresses.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

Run = dict[str, Any]
Key = tuple[str, ...]

VARYING_KEYS = {"seconds", "peak_memory_mb", "iterations", "imbalance"}
STRESS_KEYS = {"mean_stress", "max_von_mises", "stress", "mean_flux", "flux", "statistics"}
STRESS_KEYS |= {"von_mises", "settled_von_mises", "max_normal_traction", "max_shear_traction"}
# Errors also hold the linear solver's, so those below this part of the solution count as this big.
SMALLEST_ERROR = 1e-3


def repeatable_part(run: Run) -> Run:
    """What does not depend on the machine or the number of ranks."""
    return {key: value for key, value in run.items() if key not in VARYING_KEYS}


def scaled_results(runs: Sequence[Run], reference: Sequence[Run]) -> dict[str, Any]:
    """The repeatable values by path, with real numbers divided by their sizes in `reference`."""
    assert len(runs) == len(reference) > 0, f"{len(runs)} runs against {len(reference)}"
    scaled = {}
    for index, run in enumerate(runs):
        sizes = _sizes(reference[index])
        for key, value in _leaves(repeatable_part(run)):
            if any(
                name.endswith("_at") for name in key
            ):  # Where a stress vanishes, it has no peak.
                continue
            path = "/".join((str(index), *key))
            scaled[path] = value / (sizes[_kind(key)] or 1) if isinstance(value, float) else value
    return scaled


def _leaves(node: Any, key: Key = ()) -> Iterator[tuple[Key, Any]]:
    if isinstance(node, dict | list):
        for name, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _leaves(child, (*key, str(name)))
    else:
        yield key, node


def _kind(key: Key) -> str:
    if key[0] == "load_cases":
        return _kind(key[2:])
    if key[0] == "loads":
        return "area" if key[2] == "area" else "reactions"
    if key[0] in ("materials", "probes"):
        return "stress" if key[2] in STRESS_KEYS else key[2]
    return "/".join(key) if key[0] in ("errors", "relative_errors") else key[0]


def _sizes(run: Run) -> dict[str, float]:
    sizes: dict[str, float] = defaultdict(float)

    def at_least(kind: str, size: float) -> None:
        sizes[kind] = max(sizes[kind], size)

    for key, value in _leaves(run):
        if isinstance(value, float):
            at_least(_kind(key), abs(value))

    at_least("estimate", SMALLEST_ERROR)
    for norm, relative in run.get("relative_errors", {}).items():
        at_least(f"relative_errors/{norm}", SMALLEST_ERROR)
        if relative > 0:
            at_least(f"errors/{norm}", SMALLEST_ERROR * sizes[f"errors/{norm}"] / relative)

    # All reactions may vanish, and so may the value at every probe.
    if force := sizes["stress"] * _cross_section(run):
        at_least("reactions", force)
        at_least("value", sizes["energy"] / force)
    return sizes


def _cross_section(run: Run) -> float:
    for material in run.get("materials", {}).values():
        if mean := material.get("mean_stress") or material.get("mean_flux"):
            return float(material["volume"] ** (1 - 1 / len(mean)))
    return 0
