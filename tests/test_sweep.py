"""A slice of scripts/sweep."""

import pytest

from sweep import Trial

# Each kind in 2D, with and without an adaptive check, and the cheaper kinds in 3D.
SEEDS = [*(seed for seed in range(1, 34) if seed % 5 != 0), 5, 30, 35]
# Films of 1e-5 of a cell that are curved, dust of 1e-20 of a cell, and crumbs from a noisy image.
SEEDS += [156, 552, 430, 480]


@pytest.mark.parametrize("seed", SEEDS)
def test_awkward_geometry(kerf, seed):
    assert Trial(kerf, seed).run().faults == []
