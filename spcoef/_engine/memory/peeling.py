"""Truss numbers of a graph in memory."""

import numpy as np

from spcoef._base.csr import Rows, offsets
from spcoef._base.threads import checkpoint, reporting
from spcoef._engine.graph import Graph, TrussRule
from spcoef._kernels import peeling

_STEPS_PER_CALL = 30_000_000


def peel_edges(g: Graph, upper: Rows, rule: TrussRule, first: int, last: int) -> np.ndarray:
    """`Graph.peel`, given the graph's upper form."""
    n, m, undirected = g.n, len(upper.idx), not rule.directed
    counts = rule.support(g)
    if not undirected:
        counts = np.where(g.arcs, counts, peeling.GONE)
    counts = counts.T.flatten()
    start, lists, low = offsets(g.degrees), np.empty((2, 2 * m), np.uint32), np.empty(m, np.uint32)
    stop = start[:-1].copy()
    peeling.list_neighbours(upper.ptr, upper.idx, stop, lists, low)
    numbers = np.full(len(counts), last + 1, counts.dtype)
    remaining = np.flatnonzero(counts != peeling.GONE).astype(np.uint32)
    state = np.array([first, 0, len(remaining)])
    waiting = np.full(n, peeling.NONE), np.empty(len(counts), np.int64)
    arguments = (
        peeling.Lists(start, stop, np.zeros(n, np.int64), *lists),
        *(
            low,
            upper.idx,
            np.array(rule.patterns, np.uint64),
            undirected,
            counts,
            numbers,
            remaining,
        ),
        peeling.Queue(*waiting, np.empty(n, np.uint32), np.zeros(n, bool)),
        *(np.zeros(n, np.uint32), np.empty((2, n + 1), np.uint32), state),
    )
    with reporting("peeling", left := len(remaining)) as advance:
        while not peeling.peel(_STEPS_PER_CALL, last, *arguments):
            checkpoint()
            advance(left - (left := int(state[peeling.REMAINING])))
        advance(left)
    return np.ascontiguousarray(numbers.reshape(m, 2 - undirected).T)
