"""Path and cycle counts on the edges of a graph, and their sums (Tables S1 and S2)."""

from collections.abc import Callable
from typing import Any

import numpy as np

from spcoef._base.aliases import LEVELS, GraphLike, Memory
from spcoef._base.arguments import one_of
from spcoef._base.intake import intake
from spcoef._engine.arithmetic import ratio
from spcoef._engine.graph import Graph, Values
from spcoef._engine.opening import open_graph


class Counts:
    """Entry (i, j) of each matrix counts paths through that edge. Each is computed once, on demand.

    The matrices are of wedge paths: (k, i, j) for triples and (j, i, k, l) for quadruples. Head
    paths are their transposes. A closed path is one that a triangle or a quadrangle completes.
    """

    def __init__(self, graph: Graph, chordless: bool = True) -> None:
        self.g, self.chordless = graph, chordless
        self._known: dict[str, Values] = {}

    def _once(self, term: Callable[[], Values]) -> Values:
        if term.__name__ not in self._known:
            self._known[term.__name__] = term()
        return self._known[term.__name__]

    def forget(self) -> None:
        """Free the matrices computed so far."""
        self._known.clear()

    def deliver(self, level: str, counts: list[Values]) -> list[Any]:
        """Counts as the caller gets them."""
        return self.g.deliver(level, counts)

    def paths(self, cycle: int) -> Values:
        return self._once(self.triples if cycle == 3 else self.quadruples)

    def closed(self, cycle: int) -> Values:
        return self._once(self.closed_triples if cycle == 3 else self.closed_quadruples)

    def triples(self) -> Values:
        """tW = d_i − 1."""
        return self.g.ends(self.g.degrees - 1)

    def quadruples(self) -> Values:
        """qW = (A·(d − 1))_i − (d_j − 1) − T."""
        g = self.g
        return g.others(g.transpose(g.ends(g.degrees - 1))) - g.triangles

    def closed_triples(self) -> Values:
        return self.g.triangles

    def closed_quadruples(self) -> Values:
        """Q = W − (A∘(A·T + T·A) − 2K) + 2T, or all of W if chords are allowed."""
        W = self.g.cycles()
        if not self.chordless:
            return W
        T = self.g.triangles
        return W - self.g.chords(T) + 2 * T


class WeightedCounts(Counts):
    """Each path counts the mean weight of its edges; the edge that closes it is not one of them.

    The edge ij is on every path, so each sum is w_ij times the count, plus the other edges'.
    """

    _last: tuple[Values, Values] = None, None

    def deliver(self, level: str, counts: list[Values]) -> list[Any]:
        self._last = None, None
        counts[:] = map(self.g.in_callers_units, counts)
        return super().deliver(level, counts)

    def _sides(self, w: Values) -> Values:
        """P, whose entry (i, j) sums w_ik over the triangles ijk."""
        if self._last[0] is not w:
            self._last = w, self.g.product(w, np.ones_like(self.g.weights))
        return self._last[1]

    def _mean(self, count: Values, others: Values, edges: int) -> Values:
        # Inclusion and exclusion leaves rounding errors, which must not pass for paths.
        others = np.maximum(others, 0)
        others *= count > 0
        others += self.g.weights * count
        others /= edges
        return others

    def triples(self) -> Values:
        return self._mean(super().triples(), self.g.others(self.g.weights), 2)

    def quadruples(self) -> Values:
        return self._mean(super().quadruples(), self.g.accurately(self._onward), 3)

    def _onward(self, w: Values) -> Values:
        g, P = self.g, self._sides(w)
        onward = w * g.ends(g.degrees - 1) + g.others(w)  # entry (k, i): paths i–k–l
        return g.others(g.transpose(onward)) - (P[:1] + P[1:])  # less those where l = j

    def closed_triples(self) -> Values:
        return self._mean(self.g.triangles, self.g.accurately(self._sides), 2)

    def closed_quadruples(self) -> Values:
        others = self.g.accurately(self._around)
        return self._mean(super().closed_quadruples(), others, 3)

    def _around(self, w: Values) -> Values:
        g = self.g
        others = g.cycle_weights(w)
        if self.chordless:
            T, P, A = g.triangles, self._sides(w), np.ones_like(g.weights)
            others -= g.product(P[:1] + P[1:], A) - w * T - g.transpose(P)  # diagonal i–l
            others -= g.product(w, T) - P  # diagonal j–k: the weights w_ik
            others -= g.product(A, P) - P  # and the weights w_kl
            others += g.clique_weights(w)  # both diagonals, taken away twice
        return others


def counts_of(graph: Graph, weighted: bool, chordless: bool = True) -> Counts:
    return (WeightedCounts if weighted else Counts)(graph, chordless)


def wedge_and_head(g: Graph, X: Values, level: str) -> tuple[Values, Values]:
    """A wedge count and its head count: by edge or summed by node."""
    if level == "edge":
        return X, g.transpose(X)
    wedge = g.row_sums(X)
    return wedge, wedge if X.shape[0] == 1 else g.row_sums(g.transpose(X))


def cycle_count(g: Graph, closed: Values, cycle: int, level: str) -> Values:
    """Triangles or quadrangles: each lies on two edges of a node, and on 2·cycle entries."""
    if closed.shape[0] == 2:
        closed = (closed[:1] + closed[1:]) / 2
    if level == "edge":
        return closed
    sums = g.row_sums(closed)
    if level == "graph":
        return g.total(sums, 2 * cycle)
    return sums / 2 if closed.dtype.kind == "f" else sums // 2


def closed_share(counts: Counts, cycle: int, side: str, fill_value: float) -> Values:
    """Clustering, on the wedge side of each node, or closure, on its head side."""
    g = counts.g
    pair = counts.closed(cycle), counts.paths(cycle)
    closed, paths = (g.row_sums(X if side == "wedge" else g.transpose(X)) for X in pair)
    return ratio(closed, paths, fill_value)


def structural(counts: Counts, cycle: int, level: str, fill_value: float) -> Values:
    """Closed paths over all paths, wedge and head together."""
    g, sums = counts.g, []
    for X in counts.closed(cycle), counts.paths(cycle):
        both = X[:1] + X[-1:]
        if level != "edge":
            both = g.row_sums(both)
        sums.append(g.total(both) if level == "graph" else both)
    return ratio(sums[0], sums[1], fill_value)


def coefficient_values(
    counts: Counts, level: str, fill_value: float, with_parts: bool = True
) -> list[Values]:
    """Similarity and complementarity; for nodes, perhaps followed by their wedge and head parts."""
    whole, parts = [], []
    for cycle in (3, 4):
        if level == "node" and with_parts:
            closed = wedge_and_head(counts.g, counts.closed(cycle), level)
            paths = wedge_and_head(counts.g, counts.paths(cycle), level)
            whole.append(ratio(closed[0] + closed[1], paths[0] + paths[1], fill_value))
            parts += [ratio(c, p, fill_value) for c, p in zip(closed, paths, strict=True)]
        else:
            whole.append(structural(counts, cycle, level, fill_value))
    return whole + parts


def open_counts(
    A: GraphLike,
    level: str,
    weighted: bool,
    chordless: bool,
    memory: Memory,
    blocks: int | None,
    instead: str = "",
) -> Counts:
    one_of("level", level, LEVELS)
    net = intake(A, weighted=bool(weighted), instead=instead)
    graph = open_graph(net, weighted=bool(weighted), memory=memory, blocks=blocks)
    return counts_of(graph, weighted, chordless)
