"""Random graphs with given degrees: expected ones by skipping, exact ones by swaps."""

import numpy as np
from numpy import ndarray

from .jit import inline, kernel, span

EMPTY = np.uint64(2**64 - 1)
# Log-odds this far from zero give a probability of exactly 0 or 1.
CERTAIN = 1000.0
_SLACK = 0.7


@inline
def _probability(a: float, b: float) -> float:
    """The link probability for the summed parameters of a pair."""
    spread = 1.0 if b == -np.inf else -np.expm1(b)
    return 1 / (1 + spread * np.exp(-a))


@kernel
def draw_links(first: int, a: ndarray, b: ndarray, groups: ndarray, highest: ndarray, ends: ndarray,
               rng: np.random.Generator) -> tuple[int, int]:  # fmt: skip
    """Draw the links of nodes ``first`` onward while ``ends`` has room; return both counts.

    Within a group ``a`` falls, so a node's probability with a candidate, taken with the
    group's highest ``b``, bounds all later ones. A geometric skip finds the next candidate under
    that bound, and it is kept with its true probability over the bound (Miller and Hagberg).
    """
    n, used = len(a), 0
    for i in range(first, n):
        if used + n - i > ends.shape[1]:
            return i, used
        for g in range(len(highest)):
            j, stop = max(groups[g], i + 1), groups[g + 1]
            if j >= stop:
                continue
            if a[i] + a[j] < -CERTAIN:  # so are all later groups
                break
            bound = _probability(a[i] + a[j], b[i] + highest[g])
            stride = -1 / np.log1p(-bound)
            while j < stop and bound > 0:
                skip = rng.standard_exponential() * stride
                if not skip < stop - j:
                    break
                j += int(skip)
                p = next_bound = _probability(a[i] + a[j], b[i] + highest[g])
                if b[j] != highest[g]:
                    p = _probability(a[i] + a[j], b[i] + b[j])
                ends[0, used], ends[1, used] = i, j
                used += rng.random() * bound < p
                # A new bound costs a logarithm, which the next skip would have to wait for.
                if next_bound < _SLACK * bound:
                    bound, stride = next_bound, -1 / np.log1p(-next_bound)
                j += 1
    return n, used


@inline
def _key(u: int, v: int, directed: bool) -> np.uint64:
    if not directed:
        u, v = min(u, v), max(u, v)
    return (np.uint64(u) << np.uint64(32)) | np.uint64(v)


@inline
def _home(table: ndarray, key: np.uint64) -> np.uint64:
    mixed = (key ^ (key >> np.uint64(29))) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed >> np.uint64(28)) & np.uint64(len(table) - 1)


@kernel
def _find(table: ndarray, key: np.uint64) -> np.uint64:
    """The cell of an open-addressing set that holds the key, or the empty one where it belongs."""
    cell = _home(table, key)
    while table[cell] != key and table[cell] != EMPTY:
        cell = (cell + np.uint64(1)) & np.uint64(len(table) - 1)
    return cell


@kernel
def _linked(table: ndarray, u: int, v: int, directed: bool) -> bool:
    return table[_find(table, _key(u, v, directed))] != EMPTY


@kernel
def _retarget(table: ndarray, ends: ndarray, link: int, target: int, directed: bool) -> None:
    """Move a link's head. Later keys shift back into the freed cell, so no tombstone stays."""
    mask = np.uint64(len(table) - 1)
    hole = _find(table, _key(ends[link, 0], ends[link, 1], directed))
    cell = (hole + np.uint64(1)) & mask
    while table[cell] != EMPTY:
        if (cell - _home(table, table[cell])) & mask >= (cell - hole) & mask:
            table[hole] = table[cell]
            hole = cell
        cell = (cell + np.uint64(1)) & mask
    table[hole] = EMPTY
    ends[link, 1] = target
    key = _key(ends[link, 0], target, directed)
    table[_find(table, key)] = key


@kernel
def fill_table(table: ndarray, ends: ndarray, directed: bool) -> None:
    for link in span(0, len(ends)):
        key = _key(ends[link, 0], ends[link, 1], directed)
        table[_find(table, key)] = key


@kernel
def swap_links(steps: int, ends: ndarray, ptr: ndarray, table: ndarray, directed: bool,
               rng: np.random.Generator) -> None:  # fmt: skip
    """Steps of a chain whose moves are as likely as their reverses, so its limit is uniform.

    A refused move counts as a step. Directed links keep their sources, so ``ptr`` stays their row
    pointer. Swaps cannot reverse a directed 3-cycle, so a quarter of the steps try that.
    """
    m = len(ends)
    for _ in range(steps):
        x, coin = int(rng.random() * m), rng.random()
        if not directed and coin < 0.5:
            ends[x, 0], ends[x, 1] = ends[x, 1], ends[x, 0]
        a, b = ends[x, 0], ends[x, 1]
        if not directed or coin < 0.75:
            y = int(rng.random() * m)
            c, d = ends[y, 0], ends[y, 1]
            if a == d or c == b or _linked(table, a, d, directed) or _linked(table, c, b, directed):
                continue
            _retarget(table, ends, x, d, directed)
            _retarget(table, ends, y, b, directed)
        elif ptr[b + 1] > ptr[b]:
            y = ptr[b] + int(rng.random() * (ptr[b + 1] - ptr[b]))
            c = ends[y, 1]
            if not _linked(table, c, a, directed) or _linked(table, b, a, directed):
                continue
            if _linked(table, c, b, directed) or _linked(table, a, c, directed):
                continue
            z = ptr[c]
            while ends[z, 1] != a:
                z += 1
            _retarget(table, ends, x, c, directed)
            _retarget(table, ends, y, a, directed)
            _retarget(table, ends, z, b, directed)
