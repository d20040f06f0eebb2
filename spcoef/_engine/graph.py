"""The algebra that measures are written in."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from spcoef._base.intake import Checked
from spcoef._base.kinds import Kind
from spcoef._base.records import RecordIndex

from .passes import (
    CHORDS,
    CLIQUE_WEIGHTS,
    CYCLE_WEIGHTS,
    CYCLES,
    DIRECTED_CYCLES,
    PRODUCT,
    REAL_PRODUCT,
    TRIANGLES,
    Pass,
)
from .weight_range import ORDINARY_RATIO

# A NumPy array in memory, and a Dask array over row blocks.
Values = Any
ALL_LEVELS = 2**31 - 2


class TrussRule(NamedTuple):
    """Which triangles hold a link in a truss.

    ``support`` counts them on every link. For a link s → t and a third node w, each of the
    ``patterns`` is one such triangle: it says whether the arcs s → w and t → w are reversed.
    """

    directed: bool
    support: Callable[["Graph"], Values]
    patterns: tuple[tuple[int, int], ...]


class Graph(ABC):
    """An undirected graph with its nodes in order of rising degree.

    A matrix on its pattern is held by edge, each edge once. It has shape (2, m): row 0 has the
    entries that point up the ranking and row 1 their mirrors. A symmetric matrix has shape (1, m)
    and broadcasts. Sums and entrywise products are NumPy's operators.

    Attributes
    ----------
    n : int
    net : the input
    kind : the family in which results are returned
    degrees : vector by rank
    weights : symmetric matrix, if opened as weighted; see `in_callers_units`
    arcs : matrix of ones and zeros, if opened as directed; the graph then ignores direction
    links : the canonical input matrix, or None where it is not in memory
    """

    n: int
    net: Checked
    kind: Kind
    degrees: Values
    weights: Values
    arcs: Values
    links: Any = None

    @abstractmethod
    def ends(self, vector: Values) -> Values:
        """The matrix whose entry (i, j) is ``vector[i]``."""

    @abstractmethod
    def transpose(self, X: Values) -> Values: ...

    @abstractmethod
    def row_sums(self, X: Values) -> Values:
        """A vector by rank, in int64 or float64."""

    @abstractmethod
    def total(self, values: Values, divisor: int = 1) -> Any:
        """The sum of all values over a divisor; for integers, an exact Python integer."""

    @abstractmethod
    def by_node(self, vector: Values) -> Any:
        """A vector by rank, in the caller's order and kind."""

    @abstractmethod
    def by_edge(self, matrices: list[Values]) -> list[Any]:
        """Matrices on the caller's links, in the caller's kind. It uses the graph up."""

    @abstractmethod
    def accurately(self, formula: Callable[[Values], Values]) -> Values:
        """A formula of the weights that sums some of them, but subtracts on the way.

        The result keeps its relative accuracy once the weight of a 3-path is added to it.
        """

    @abstractmethod
    def in_callers_units(self, sums: Values) -> Values:
        """Sums of `weights`, which are scaled by a power of two where sums would leave float64."""

    @abstractmethod
    def peel(self, rule: TrussRule, first: int = 0, last: int = ALL_LEVELS) -> Values:
        """The truss number of each link, clipped to ``first`` and ``last + 1``."""

    @abstractmethod
    def reaching(self, X: Values, k: int | None) -> tuple[sp.csr_array, int]:
        """In memory, the links where X reaches k, or else its largest value; and that k."""

    @abstractmethod
    def _over_triangles(self, step: Pass, *inputs: Values) -> Values: ...

    @abstractmethod
    def _over_wedges(self, step: Pass, *inputs: Values) -> Values: ...

    def deliver(self, level: str, results: list[Values]) -> list[Any]:
        """Matrices, vectors or scalars, as the caller gets them."""
        if level == "edge":
            return self.by_edge(results)
        return [self.by_node(vector) for vector in results] if level == "node" else results

    def record_index(self, level: str) -> RecordIndex:
        """What a record of this level needs to list its rows."""
        return RecordIndex.of(self.net, self._pattern() if level == "edge" else None)

    def _pattern(self) -> Any:
        return self.links

    def _light_paths(self, heaviest: Any) -> Any:
        """How many edges are the middle of a 3-path so light that rounding would show in it."""
        light = (self.weights < heaviest / ORDINARY_RATIO).astype(np.int32)
        inner = self.ends(self.row_sums(light)) > 1
        return self.total(light * inner[:1] * inner[1:])

    def others(self, X: Values) -> Values:
        """Entry (i, j) sums X over the other edges of i."""
        return self.ends(self.row_sums(X).astype(X.dtype)) - X

    @cached_property
    def triangles(self) -> Values:
        """T = A∘A²."""
        return self._over_triangles(TRIANGLES)

    def product(self, X: Values, Y: Values) -> Values:
        """A∘(X·Y)."""
        real = np.result_type(X.dtype, Y.dtype).kind == "f"
        return self._over_triangles(REAL_PRODUCT if real else PRODUCT, X, Y)

    def cycles(self) -> Values:
        """W = A∘A³ − d_i − d_j + 1, the 4-cycles on each edge."""
        return self._over_wedges(CYCLES)

    def chords(self, X: Values) -> Values:
        """A∘(A·X + X·A) − 2K for a symmetric X, where K counts the 4-cliques on each edge.

        Both terms are sums over triangles, so they share a pass. X must be positive on their edges.
        """
        return self._over_triangles(CHORDS, X)

    def directed_cycles(self) -> tuple[Values, Values]:
        """The bi-fans and the bi-parallels on each arc."""
        counts = self._over_wedges(DIRECTED_CYCLES, self.arcs + 2 * self.transpose(self.arcs))
        return counts[::3], counts[1:3]

    def cycle_weights(self, w: Values) -> Values:
        """Entry (i, j) sums w_ik + w_kl over the 4-cycles i–k–l–j."""
        return self._over_wedges(CYCLE_WEIGHTS, w)

    def clique_weights(self, w: Values) -> Values:
        """The part of `cycle_weights` from cycles with both diagonals."""
        return self._over_triangles(CLIQUE_WEIGHTS, w)
