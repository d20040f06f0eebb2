"""Truss numbers of a graph in memory."""

import numpy as np

from spcoef._base.csr import offsets
from spcoef._base.threads import checkpoint, reporting
from spcoef._kernels import peeling
from spcoef._measures.truss.supports import support

from .graph import MemoryGraph

# For a link s → t and a third node w: whether s → w and t → w are reversed in each triangle.
_PATTERNS = {"undirected": [(0, 0)], "cycle": [(1, 0)], "flow": [(0, 0), (0, 1), (1, 1)]}
_STEPS_PER_CALL = 30_000_000
ALL_LEVELS = 2**31 - 2


def peel(g: MemoryGraph, kind: str, first: int = 0, last: int = ALL_LEVELS) -> np.ndarray:
    """The truss numbers as an edge matrix, clipped to ``first`` and ``last + 1``."""
    n, m, undirected = g.n, len(g.idx), kind == "undirected"
    counts = support(g, kind)
    if not undirected:
        counts = np.where(g.arcs, counts, peeling.GONE)
    counts = counts.T.flatten()
    start, lists, low = offsets(g.degrees), np.empty((2, 2 * m), np.uint32), np.empty(m, np.uint32)
    stop = start[:-1].copy()
    peeling.list_neighbours(g.ptr, g.idx, stop, lists, low)
    numbers = np.full(len(counts), last + 1, counts.dtype)
    remaining = np.flatnonzero(counts != peeling.GONE).astype(np.uint32)
    state = np.array([first, 0, len(remaining)])
    waiting = np.full(n, peeling.NONE), np.empty(len(counts), np.int64)
    arguments = (
        (start, stop, np.zeros(n, np.int64), *lists),
        *(low, g.idx, np.array(_PATTERNS[kind], np.uint64), undirected, counts, numbers, remaining),
        (*waiting, np.empty(n, np.uint32), np.zeros(n, bool)),
        *(np.zeros(n, np.uint32), np.empty((2, n + 1), np.uint32), state),
    )
    with reporting("peeling", left := len(remaining)) as advance:
        while not peeling.peel(_STEPS_PER_CALL, last, *arguments):
            checkpoint()
            advance(left - (left := int(state[peeling.REMAINING])))
        advance(left)
    return np.ascontiguousarray(numbers.reshape(m, 2 - undirected).T)
