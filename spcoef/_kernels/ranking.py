"""Relabel a graph by rising degree, and split its rows into upper and lower entries.

``rank`` is by the caller's node. The *slot* of an entry is its place in the upper form if it points
upward, and otherwise follows all those.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from .checks import fingerprint
from .jit import callee, kernel, span
from .primitives import no_unrolling, popcount, prefetch
from .short_rows import LANES, append, first_not_below, lanes_below
from .tiles import AHEAD, ONE, Lower, Right, Upper, fetch_ahead, row_of

_WORD = np.uint64(32)


class Split(NamedTuple):
    """The neighbours of some rows, by rank and in no order.

    A row of ``bounds`` has the start and the stop in ``nodes`` of the higher ones, and then those
    of the lower ones.
    """

    bounds: ndarray
    nodes: ndarray


@kernel
def rank_by_degree(ptr: ndarray, starts: ndarray, rank: ndarray, degrees: ndarray) -> None:
    """A stable counting sort. ``starts`` holds zeros, two more than there are nodes."""
    largest = 0
    for i in span(0, len(rank)):
        starts[np.uint64(ptr[i + ONE] - ptr[i] + 1)] += 1
        largest = max(largest, ptr[i + ONE] - ptr[i])
    for d in span(0, largest):
        starts[d + ONE] += starts[d]
    for i in span(0, len(rank)):
        d = np.uint64(ptr[i + ONE] - ptr[i])
        rank[i] = r = starts[d]
        degrees[r], starts[d] = d, r + 1


@callee
def _fingerprints(pairs: ndarray, count: int) -> np.uint64:
    total = np.uint64(0)
    for k in span(0, count):
        total += fingerprint(pairs[k] >> _WORD, np.uint32(pairs[k]))
    return total


@kernel
def split_rows(lo: int, hi: int, ptr: ndarray, idx: ndarray, rank: ndarray, split: Split,
               found: ndarray, pairs: ndarray) -> None:  # fmt: skip
    """Split the rows of a whole graph, and give each the bounds at its rank.

    The range's higher neighbours fill its room from the front, and its lower ones from the back.
    Each is written to both ends, so there is no branch to mispredict. ``found`` gets the sum of the
    fingerprints, which cancel if the pattern is symmetric, and the most higher neighbours of a row.
    Entries wait in the scratch ``pairs`` until it is full, so that their fingerprints vectorize.
    """
    (bounds, nodes), total, widest, held = split, found[0], found[1], np.uint64(0)
    front, back = np.uint64(ptr[lo]), np.uint64(ptr[hi])
    for i in span(lo, hi):
        r = rank[i]
        bounds[r, 0], bounds[r, 3] = front, back
        for p in span(ptr[i], ptr[i + ONE]):
            no_unrolling()
            nodes[front] = nodes[back - ONE] = other = rank[idx[p]]
            front += np.uint64(other > r)
            back -= np.uint64(other <= r)
            pairs[held] = (np.uint64(r) << _WORD) | other
            held += ONE
            if held == len(pairs):
                total, held = total + _fingerprints(pairs, held), np.uint64(0)
        bounds[r, 1], bounds[r, 2] = front, back
        widest = max(widest, front - bounds[r, 0])
    found[0], found[1] = total + _fingerprints(pairs, held), widest


@kernel
def split_block(ptr: ndarray, idx: ndarray, rank: ndarray, upper: Upper, lower: Upper) -> None:
    """`split_rows` for a row block. Its rows keep their order, so they need no second copy."""
    above = below = np.uint64(0)
    for i in span(0, len(upper.rank)):
        r = upper.rank[i]
        for p in span(ptr[i], ptr[i + ONE]):
            no_unrolling()
            upper.idx[above] = lower.idx[below] = other = rank[idx[p]]
            above += np.uint64(other > r)
            below += np.uint64(other <= r)
        upper.ptr[i + ONE], lower.ptr[i + ONE] = above, below


@kernel
def row_pointers(bounds: ndarray, pointers: ndarray) -> None:
    """The running totals of the higher neighbours, of the lower ones, and of both."""
    higher = lower = pointers[0, 0] = pointers[1, 0] = pointers[2, 0] = np.int64(0)
    for r in span(0, len(bounds)):
        higher += np.int64(bounds[r, 1] - bounds[r, 0])
        lower += np.int64(bounds[r, 3] - bounds[r, 2])
        pointers[0, r + ONE], pointers[1, r + ONE] = higher, lower
        pointers[2, r + ONE] = higher + lower


@kernel
def copy_rows(lo: int, hi: int, split: Split, column: int, rows: Upper) -> None:
    """Copy the neighbours that start at a column of the bounds, in the order of the rows."""
    (bounds, nodes), last = split, np.uint64(hi - 1)
    for r in span(lo, hi):
        prefetch(nodes, bounds[min(r + AHEAD, last), column])
        at, start = np.uint64(rows.ptr[r]), np.uint64(bounds[r, column])
        size = np.uint64(rows.ptr[r + ONE]) - at
        if rows.ptr[r + ONE] + LANES <= rows.ptr[hi]:
            append(nodes, start, size, rows.idx, at)
        else:  # whole vectors would reach into the rows of another thread
            for k in span(0, size):
                rows.idx[at + k] = nodes[start + k]


@kernel
def count_nodes(lo: int, hi: int, nodes: ndarray, counts: ndarray) -> None:
    for p in span(lo, hi):
        counts[nodes[p], 0] += 1


@kernel
def assign_cursors(lo: int, hi: int, ptr: ndarray, cursors: ndarray) -> None:
    """From the entries that each part has for a row, to where they start and how many are left."""
    for v in span(lo, hi):
        at = np.uint32(ptr[v])
        for part in span(0, len(cursors)):
            size = cursors[part, v, 0]
            cursors[part, v, 0], cursors[part, v, 1] = at, ptr[v + ONE] - 1
            at += size


@kernel
def transpose_lower(lo: int, hi: int, lower: Lower, cursors: ndarray, upper: ndarray) -> None:
    """Fill a whole graph's upper form in the order of the ranks, so that its rows are sorted."""
    for w in span(lo, hi):
        for p in span(lower.ptr[w], lower.ptr[w + ONE]):
            prefetch(cursors, 2 * lower.node[p + AHEAD + AHEAD])
            prefetch(upper, cursors[lower.node[p + AHEAD], 0])
            v = lower.node[p]
            e = cursors[v, 0]
            upper[e], lower.edge[p], lower.size[p], cursors[v, 0] = w, e, cursors[v, 1] - e, e + 1


@kernel
def sort_rows(lo: int, hi: int, rows: Upper, row: ndarray) -> None:
    """By counting the nodes below each, which has no branch to mispredict.

    Its square cost is far below that of the row's wedges.
    """
    for r in span(lo, hi):
        start, size = np.uint64(rows.ptr[r]), np.uint64(rows.ptr[r + ONE] - rows.ptr[r])
        append(rows.idx, start, size, row, np.uint64(0))
        for k in span(0, size):
            position, at = 0, np.uint64(0)
            while at + np.uint64(LANES) < size:
                position += popcount(lanes_below(row, at, row[k]))
                at += np.uint64(LANES)
            position += popcount(lanes_below(row, at, row[k]) & ((ONE << (size - at)) - ONE))
            rows.idx[start + np.uint64(position)] = row[k]


@kernel
def locate_lower(lo: int, hi: int, rank: ndarray, right: Right, lower: Lower) -> None:
    """Find the lower entries of a block's rows in the right operand."""
    for r in span(lo, hi):
        for p in span(lower.ptr[r], lower.ptr[r + ONE]):
            fetch_ahead(lower.node, p, right)
            start, stop = row_of(right, lower.node[p])
            after = first_not_below(right.idx, start, stop, rank[r] + 1)
            lower.edge[p], lower.size[p] = after - ONE, stop - after


@kernel
def find_slots(lo: int, hi: int, ptr: ndarray, idx: ndarray, rank: ndarray, place: ndarray,
               rows: Upper, lower: Lower, slot: ndarray, of_node: ndarray) -> None:  # fmt: skip
    """The slots of the caller's entries. The lower entry p gets the one of ``lower.edge[p]``."""
    first, last = rows.ptr[-1], np.uint64(len(place) - 1)
    for i in span(lo, hi):
        prefetch(rows.ptr, place[min(i + AHEAD, last)])
        prefetch(lower.ptr, place[min(i + AHEAD, last)])
        r, soon = place[i], place[min(i + (AHEAD >> ONE), last)]
        prefetch(rows.idx, rows.ptr[soon])
        prefetch(lower.node, lower.ptr[soon])
        prefetch(lower.edge, lower.ptr[soon])
        for e in span(rows.ptr[r], rows.ptr[r + ONE]):
            no_unrolling()
            of_node[rows.idx[e]] = e
        for p in span(lower.ptr[r], lower.ptr[r + ONE]):
            no_unrolling()
            of_node[lower.node[p]] = first + lower.edge[p]
        for p in span(ptr[i], ptr[i + ONE]):
            no_unrolling()
            slot[p] = of_node[rank[idx[p]]]


@kernel
def estimate_wedges(rows: Upper, lower_ptr: ndarray, n: int, widest: int, steps: int,
                    work: ndarray) -> int:  # fmt: skip
    """Running totals of work, with so many steps for each edge; return a bound on a row's wedges.

    An edge has no more wedges than a row has entries, or than there are nodes above its own. On
    average it has about a third as many.
    """
    longest = work[0] = 0
    for r in span(0, len(rows.rank)):
        edges = rows.ptr[r + ONE] - rows.ptr[r] + lower_ptr[r + ONE] - lower_ptr[r]
        bound = edges * min(widest, n - rows.rank[r])
        longest, work[r + ONE] = max(longest, bound), work[r] + bound // 3 + steps * edges
    return longest


@kernel
def place_rows(rows: Upper, first: int, bounds: ndarray) -> int:
    """Note where these rows stand once their entries start at ``first``; return the longest."""
    widest = 0
    for r in span(0, len(rows.rank)):
        if rows.ptr[r + ONE] > rows.ptr[r]:  # the others leave their pages untouched
            bounds[rows.rank[r], 0], bounds[rows.rank[r], 1] = (
                first + rows.ptr[r],
                first + rows.ptr[r + ONE],
            )
            widest = max(widest, rows.ptr[r + ONE] - rows.ptr[r])
    return widest


@kernel
def keep_rows(rows: Upper, keep: ndarray, kept: Upper) -> int:
    """Copy the entries to keep, and the rows that have any; return how many rows that is."""
    count = size = kept.ptr[0] = 0
    for r in span(0, len(rows.rank)):
        for e in span(rows.ptr[r], rows.ptr[r + ONE]):
            kept.idx[np.uint64(size)] = rows.idx[e]
            size += keep[e]
        kept.rank[np.uint64(count)], kept.ptr[np.uint64(count + 1)] = rows.rank[r], size
        count += size > kept.ptr[np.uint64(count)]
    kept.idx[size] = 0
    return count
