"""The rank of observed values among the null values of their pools."""

import numpy as np
from numpy import ndarray

from .jit import kernel, span


@kernel
def tally_nulls(null: ndarray, pools: ndarray, starts: ndarray, seen: ndarray, tallies: ndarray,
                moments: ndarray) -> None:  # fmt: skip
    """Count each null value at the last of its pool's ``seen`` that it reaches.

    Pool k has the rising values ``seen[starts[k]:starts[k + 1]]``, of which the first is −∞.
    ``moments`` gets each pool's sum and sum of squares. NaN and the pool −1 are left out.
    """
    for item in span(0, len(null)):
        x, pool = null[item], pools[item]
        if pool < 0 or np.isnan(x):
            continue
        at, width = np.uint64(starts[pool]), np.uint64(starts[pool + 1] - starts[pool])
        while width > 1:  # without branches, which random values would mispredict
            half = width >> np.uint64(1)
            at += half * np.uint64(seen[at + half] <= x)
            width -= half
        tallies[at] += 1
        moments[2 * pool] += x
        moments[2 * pool + 1] += x * x
