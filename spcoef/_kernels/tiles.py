"""The arguments of every pass over triangles or 4-cycles.

A pass is a masked product of two operands. Nodes are named by their rank, and the *upper form*
lists each edge once, at its lower end. A *tile* has some rows of it as the left operand, and as the
right operand the entries of all rows in a range of columns. A graph in memory is one tile. Index
arrays end in `PADDING` zeros.

A pass is called as ``kernel(lo, hi, rows, right, extra, left_in, right_in, out, scratch)``. Edge
values have one row if symmetric, and otherwise two: upward and downward.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from .jit import inline
from .primitives import lock, prefetch, prefetch_row, unlock

Arrays = tuple[ndarray, ...]
ONE = np.uint64(1)
# Rows are fetched this many entries ahead, and their bounds twice as far: a miss takes about as
# long as a dozen short rows.
AHEAD = np.uint64(12)
# Rows share this many locks, each on a cache line of its own.
_LOCKS = 4096
LOCK_BYTES = 64 * _LOCKS
LAST_HIT = np.uint64(63)


class Upper(NamedTuple):
    """Rows of the upper form, in any order, each sorted; ``rank`` has their nodes."""

    ptr: ndarray
    idx: ndarray
    rank: ndarray


class Lower(NamedTuple):
    """The lower neighbours of those rows, in no order.

    In the right row of ``node[p]``, the ``size[p]`` entries after ``edge[p]`` lie above the row's
    own node. Where the right operand has the column, ``edge[p]`` is that very edge. Both may be
    empty for a pass by node, which then searches each row as it reads it.
    """

    ptr: ndarray
    node: ndarray
    edge: ndarray
    size: ndarray


class Right(NamedTuple):
    """The row of v starts at ``bounds[v << shift]``, and stops at the next item."""

    bounds: ndarray
    shift: np.uint64
    idx: ndarray


class Outputs(NamedTuple):
    """What a pass adds to. Each left row has one thread, so only ``right`` may need ``locks``.

    ``left`` has the upper entries, and for a pass over wedges then the lower ones. ``own`` has
    further results on the upper entries. A pass by node has a vector in ``right``.

    ``hits`` has a word for each upper entry ab, if a later pass wants them. Bit k says that entry k
    of b's row closes a triangle, and the last bit that one from there on does.
    """

    left: ndarray
    own: ndarray
    right: ndarray
    locks: ndarray
    hits: ndarray


@inline
def row_of(right: Right, v: int) -> tuple[np.uint64, np.uint64]:
    at = np.uint64(v) << right.shift
    return np.uint64(right.bounds[at]), np.uint64(right.bounds[at + ONE])


@inline
def fetch_ahead(nodes: ndarray, p: int, right: Right) -> np.uint64:
    """Prefetch the row of a later node, and return where that row starts."""
    prefetch(right.bounds, np.uint64(nodes[p + AHEAD + AHEAD]) << right.shift)
    start = np.uint64(right.bounds[np.uint64(nodes[p + AHEAD]) << right.shift])
    prefetch_row(right.idx, start)
    return start


@inline
def hold_row(out: Outputs, v: int) -> None:
    lock(out.locks, 64 * (v & (_LOCKS - 1)))


@inline
def free_row(out: Outputs, v: int) -> None:
    unlock(out.locks, 64 * (v & (_LOCKS - 1)))
