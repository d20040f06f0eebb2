"""The links that degrees force or forbid.

By Erdős and Gallai, the k largest degrees of an undirected graph sum to at most
k(k − 1) + Σ min(d, k) over the other nodes.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp

_ROUNDING = 1e-13


def _inequalities(degrees: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The degrees in falling order, and both sides of the inequality for k = 1 to n."""
    falling, k = -np.sort(-degrees), np.arange(1, len(degrees) + 1)
    sums = np.append(0, np.cumsum(falling))
    capped = np.maximum(k, np.searchsorted(-falling, -k))
    return falling, sums[1:], k * (capped - 1) + sums[-1] - sums[capped]


def checked_degrees(degrees: Any) -> np.ndarray:
    degrees = np.asarray(degrees, float)
    if degrees.ndim != 1 or not (np.isfinite(degrees) & (degrees >= 0)).all():
        raise ValueError("degrees must be a vector of finite numbers that are not negative")
    _, need, room = _inequalities(degrees)
    if (over := need > room * (1 + _ROUNDING)).any():
        k = int(np.argmax(over))
        raise ValueError(
            f"no graph has these degrees: the {k + 1} largest sum to {need[k]:g}, but can have at "
            f"most {room[k]:g} link ends"
        )
    return degrees


def forced_levels(degrees: np.ndarray) -> np.ndarray:
    """A level for each node: a pair must be linked if its levels sum above 0, and cannot be below.

    Where an inequality is tight, the k largest nodes form a clique. Every other node of degree k
    or more is linked to all of them, and one of degree k or less to nothing else.
    """
    falling, need, room = _inequalities(degrees)
    levels = np.zeros(len(degrees))
    ends_class = np.diff(falling, append=-1) < 0
    for k in np.flatnonzero(ends_class & (need >= room * (1 - _ROUNDING))) + 1:
        levels += np.where(degrees >= falling[k - 1], 2, np.sign(degrees - k) - 1)
    return levels


def crossing_levels(
    sources: np.ndarray, targets: np.ndarray, pairs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """`forced_levels` for classes of rows and of columns, from the classes at each link's ends.

    ``pairs`` counts the pairs of nodes that may be linked. Draw an arrow from a row to a column if
    some pair lacks its link, and back if some has it. The degrees let an entry change only along a
    cycle of arrows, so the levels are the order of the strong components.
    """
    from scipy.sparse.csgraph import connected_components

    links = sp.csr_array((np.ones(len(sources)), (sources, targets)), shape=pairs.shape)
    room = sp.csr_array(links.toarray() < pairs)
    arrows = sp.block_array([[None, room], [links.T.astype(bool), None]], format="csr")
    count, component = connected_components(arrows, connection="strong")
    before = np.zeros((count, count), bool)
    before[np.repeat(component, np.diff(arrows.indptr)), component[arrows.indices]] = True
    np.fill_diagonal(before, False)
    waiting, depths, depth = before.sum(axis=0), np.zeros(count), 0
    while len(ready := np.flatnonzero(waiting == 0)):
        waiting -= before[ready].sum(axis=0)
        waiting[ready], depths[ready], depth = -1, depth, depth + 1
    return depths[component[: len(pairs)]], -depths[component[len(pairs) :]]
