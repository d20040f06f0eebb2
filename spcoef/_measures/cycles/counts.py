"""Path and cycle counts on the edges of a graph."""

from typing import Any

from spcoef._engine.graph import Graph, Values
from spcoef._engine.terms import CHORDS_OF_T, T, Terms, W, far, near


def both_directions(X: Values) -> Values:
    return X[:1] + X[-1:]


def without_chords(W: Any, chords: Any, T: Any) -> Any:
    """Q = W − (A∘(A·T + T·A) − 2K) + 2T."""
    return W - chords + 2 * T


_Q = without_chords(W, CHORDS_OF_T, T)


class Counts:
    """Entry (i, j) of each matrix counts paths through that edge. Each is computed on demand.

    The matrices are of wedge paths: (k, i, j) for triples and (j, i, k, l) for quadruples. Head
    paths are their transposes. A closed path is one that a triangle or a quadrangle completes.
    The pass over 4-cycles finds the triangles too, so ask for the quadrangles first.
    """

    def __init__(self, graph: Graph, chordless: bool = True) -> None:
        self.g, self.chordless = graph, chordless

    def deliver(self, level: str, counts: list[Any]) -> list[Any]:
        """Counts as the caller gets them."""
        return self.g.deliver(level, counts)

    def paths(self, cycle: int) -> Terms:
        return self.triples() if cycle == 3 else self.quadruples(T)

    def closed(self, cycle: int) -> Terms:
        """The mean of the closed wedge paths and head paths, which is symmetric."""
        return T if cycle == 3 else _Q if self.chordless else W

    def closed_by_node(self, cycle: int) -> tuple[Values, Values]:
        """The closed wedge and head paths of each node."""
        return (self.g.sums(self.closed(cycle)),) * 2

    def triples(self) -> Terms:
        """tW = d_i − 1."""
        return near(self.g.excess_degrees)

    def quadruples(self, T: Terms) -> Terms:
        """qW = (A·(d − 1))_i − (d_j − 1) − T."""
        return near(self.g.times(self.g.excess_degrees)) - far(self.g.excess_degrees) - T
