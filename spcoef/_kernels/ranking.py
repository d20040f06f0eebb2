"""Check a CSR pattern and relabel it by degree rank.

The upper form U lists each edge once, at its lower-ranked end, with sorted rows. The *slot* of a
matrix entry is its edge's position e in U if it points upward, and m + e if it points downward.
"""

import numpy as np
from numpy import ndarray

from .jit import kernel, span

UNSORTED, LOOPS, OUT_OF_RANGE = 1, 2, 4


@kernel
def find_flaws(lo: int, hi: int, ptr: ndarray, idx: ndarray, width: int, flaws: ndarray) -> None:
    """Set the bits of ``flaws[0]`` for what keeps these rows from being canonical."""
    unsorted = loops = outside = False
    for i in span(lo, hi):
        previous = np.int64(-1)
        for p in span(ptr[i], ptr[i + 1]):
            j = np.int64(idx[p])
            unsorted |= bool(j <= previous)
            loops |= bool(j == np.int64(i))
            outside |= bool(j >= width)
            previous = j
    flaws[0] |= UNSORTED * unsorted + LOOPS * loops + OUT_OF_RANGE * outside


@kernel
def is_symmetric(ptr: ndarray, idx: ndarray, cursor: ndarray) -> bool:
    """Rows in order meet the lower entries of each later row in order, and must use them up."""
    last, wrong = np.uint32(len(idx) - 1), False
    for i in span(0, len(ptr) - 1):
        wrong |= cursor[i] > ptr[i + 1]
        for p in span(cursor[i], ptr[i + 1]):
            j = idx[p]
            wrong |= (j < i) | (idx[min(cursor[j], last)] != i)
            cursor[j] += 1
    return not wrong


@kernel
def split_rows(lo: int, hi: int, ptr: ndarray, idx: ndarray, rank: ndarray, full: ndarray,
               ranked: ndarray, origin: ndarray, above: ndarray) -> None:  # fmt: skip
    """Move each row to its rank, lower neighbours first, noting where each entry came from.

    An entry is written to both free ends of the row and only one end advances, so there is no
    branch to mispredict.
    """
    for i in span(lo, hi):
        r = rank[i]
        front, back = full[r], full[r + 1] - 1
        for p in span(ptr[i], ptr[i + 1]):
            other = rank[idx[p]]
            ranked[np.uint64(front)] = ranked[np.uint64(back)] = other
            origin[np.uint64(front)] = origin[np.uint64(back)] = p
            front += other < r
            back -= other > r
        above[r] = full[r + 1] - front


@kernel
def transpose_lower(full: ndarray, mid: ndarray, ranked: ndarray, cursor: ndarray, upper: ndarray,
                    edge: ndarray) -> None:  # fmt: skip
    """Fill U from the downward entries, in rank order so that its rows come out sorted.

    An asymmetric pattern may run over a row's end, but never over the array's.
    """
    last = np.uint32(len(upper) - 1)
    for b in span(0, len(mid)):
        for p in span(full[b], mid[b]):
            a = ranked[p]
            e = min(cursor[a], last)
            cursor[a] += 1
            upper[e] = b
            edge[p] = e


@kernel
def match_upper(lo: int, hi: int, full: ndarray, mid: ndarray, ranked: ndarray, origin: ndarray,
                ptr: ndarray, upper: ndarray, edge: ndarray, slot: ndarray, place: ndarray,
                flaws: ndarray) -> None:  # fmt: skip
    """Give each entry its slot and sort the upward ones; flag one that U lacks (asymmetry)."""
    m = len(upper)
    missing = False
    for a in span(lo, hi):
        for p in span(full[a], mid[a]):
            slot[origin[p]] = m + edge[p]
        for e in span(ptr[a], ptr[a + 1]):
            place[upper[e]] = e
        for p in span(mid[a], full[a + 1]):
            at = place[ranked[p]]
            missing |= (at < ptr[a]) | (at >= ptr[a + 1]) | (upper[at] != ranked[p])
            slot[origin[p]] = at
        for k in span(0, ptr[a + 1] - ptr[a]):
            ranked[np.uint64(mid[a]) + k] = upper[np.uint64(ptr[a]) + k]
    flaws[0] |= missing


@kernel
def mirror_lower(lo: int, hi: int, full: ndarray, mid: ndarray, ranked: ndarray, edge: ndarray,
                 shift: ndarray, mirror: ndarray, work: ndarray) -> None:  # fmt: skip
    """For each downward entry (u, v), the position of (v, u); for each u, its wedges."""
    for u in span(lo, hi):
        wedges = 0
        for p in span(full[u], mid[u]):
            v = ranked[p]
            mirror[p] = edge[p] + shift[v]
            wedges += mirror[p] - full[v] + 4
        work[u] = wedges


@kernel
def spread_entries(lo: int, hi: int, full: ndarray, mid: ndarray, edge: ndarray, mirror: ndarray,
                   values: ndarray, out: ndarray) -> None:  # fmt: skip
    """Copy (upward, downward) edge values to both entries of each edge."""
    for u in span(lo, hi):
        for p in span(full[u], mid[u]):
            out[mirror[p]] = values[0, edge[p]]
            out[p] = values[-1, edge[p]]


@kernel
def fold_entries(lo: int, hi: int, full: ndarray, mid: ndarray, edge: ndarray, mirror: ndarray,
                 upward: ndarray, downward: ndarray, out: ndarray) -> None:  # fmt: skip
    """Add up what the upward and the downward entry of each edge have collected."""
    for u in span(lo, hi):
        for p in span(full[u], mid[u]):
            out[edge[p]] = upward[mirror[p]] + downward[p]
