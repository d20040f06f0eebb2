"""The algebra that measures are written in. `reference` has each operation in plain SciPy."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from spcoef._base.intake import Checked
from spcoef._base.kinds import Kind
from spcoef._base.memo import cached_property
from spcoef._base.records import RecordIndex

from .arithmetic import sum_type
from .terms import Count, Terms, combination
from .weight_range import ORDINARY_RATIO

# A NumPy array in memory, and a Dask array over row blocks.
Values = Any
ALL_LEVELS = 2**31 - 2


class TrussRule(NamedTuple):
    """Which cycles hold a link in a truss.

    ``support`` counts them on every link. For a link s → t and a third node w, each of the
    ``patterns`` is one such triangle: it says whether the arcs s → w and t → w are reversed. With
    no patterns, the cycles are 4-cycles. With a ``tolerance``, supports are sums of weights, and
    those within that fraction of a level belong to it.
    """

    directed: bool
    support: Callable[["Graph"], Values]
    patterns: tuple[tuple[int, int], ...]
    tolerance: float = 0

    @property
    def weighted(self) -> bool:
        return self.tolerance > 0

    def reach(self, level: float) -> float:
        """The largest support that belongs to a level."""
        return level * (1 + self.tolerance)

    def ceiling(self, last: float) -> float:
        """The number of the links that outlast the last level."""
        return np.inf if self.weighted else last + 1


class CycleWeights(NamedTuple):
    """The counts W and T as floats, each with its sums of weights.

    ``around`` sums w_ik + 2·w_kl + w_lj over the 4-cycles i–k–l–j, and P sums w_ik over the
    triangles ijk.
    """

    W: Values
    around: Values
    T: Values
    P: Values


class Graph(ABC):
    """An undirected graph with its nodes in order of rising degree.

    A matrix on its pattern is held by edge, each edge once. It has shape (2, m): row 0 has the
    entries that point up the ranking and row 1 their mirrors. A symmetric matrix has shape (1, m)
    and broadcasts. Sums and entrywise products are NumPy's operators, and `Terms` are sums that
    wait until the level is known. Vectors are in an order of the engine's own.

    Attributes
    ----------
    n : int
    net : the input
    kind : the family in which results are returned
    degrees : vector
    weights : matrix, if opened as weighted, and symmetric unless directed; see `in_callers_units`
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
    # Each `Count`'s row sums and matrix, "T" apart, and A·vector by the vector's identity.
    _known: dict[Hashable, Any]

    @abstractmethod
    def ends(self, vector: Values) -> Values:
        """The matrix whose entry (i, j) is ``vector[i]``."""

    @abstractmethod
    def transpose(self, X: Values) -> Values: ...

    @abstractmethod
    def row_sums(self, X: Values) -> Values:
        """A vector, in int64 or float64."""

    @abstractmethod
    def _times(self, vector: Values) -> Values: ...

    @abstractmethod
    def mapped(self, function: Callable[..., np.ndarray], *values: Values) -> Values:
        """A function that works entry by entry, of vectors or of matrices, without temporaries."""

    @abstractmethod
    def total(self, values: Values, divisor: int = 1) -> Any:
        """The sum of all values over a divisor; for integers, an exact Python integer."""

    @abstractmethod
    def by_node(self, vector: Values) -> Any:
        """A vector, in the caller's order and kind."""

    @abstractmethod
    def by_edge(self, matrices: list[Values | Terms]) -> list[Any]:
        """Matrices on the caller's links, in the caller's kind. It uses the graph up."""

    @property
    @abstractmethod
    def heaviest(self) -> Any:
        """The largest of `weights`, or a positive number if there is none."""

    @property
    @abstractmethod
    def count_type(self) -> type:
        """It holds twice the number of entries, and so every count of a pass by edge."""

    def fits_32_bits(self, power: int) -> bool:
        """Whether it is known that counts do, and twice this power of any degree."""
        return False

    @abstractmethod
    def accurately(self, formula: Callable[[Values], Values]) -> Values:
        """A formula of the weights that sums some of them, but subtracts on the way.

        The result keeps its relative accuracy once the weight of a 3-path is added to it.
        """

    @abstractmethod
    def in_callers_units(self, sums: Values) -> Values:
        """Sums of `weights`, which are scaled by a power of two where sums would leave float64."""

    @abstractmethod
    def peel(self, rule: TrussRule, first: Any = 0, last: Any = ALL_LEVELS) -> Values:
        """The truss number of each link, clipped to ``first`` and ``rule.ceiling(last)``."""

    @abstractmethod
    def reaching(self, X: Values, k: Any) -> tuple[sp.csr_array, Any]:
        """In memory, the links where X reaches k, or else its largest value; and that k."""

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

    def _light_paths(self) -> Any:
        """How many edges are the middle of a 3-path so light that rounding would show in it."""
        light = (self.weights < self.heaviest / ORDINARY_RATIO).astype(np.int32)
        inner = self.ends(self.row_sums(light)) > 1
        return self.total(light * inner[:1] * inner[1:])

    @cached_property
    def excess_degrees(self) -> Values:
        """d − 1, the ways to go on from a node that an edge leads to."""
        return self.degrees - 1

    def others(self, X: Values) -> Values:
        """Entry (i, j) sums X over the other edges of i."""
        return self.ends(self.row_sums(X).astype(X.dtype)) - X

    def times(self, vector: Values) -> Values:
        """A·vector, in int64 or float64."""
        if id(vector) not in self._known:  # the vector is kept, so that no other takes its identity
            self._known[id(vector)] = self._times(vector), vector
        return self._known[id(vector)][0]

    @property
    def triangles(self) -> Values:
        """T = A∘A², which is counted once."""
        if "T" not in self._known:
            self._known["T"] = self._count_triangles()
        return self._known["T"]

    @abstractmethod
    def _count_triangles(self) -> Values: ...

    @abstractmethod
    def product(self, X: Values, Y: Values) -> Values:
        """A∘(X·Y)."""

    @abstractmethod
    def lightest(self, Z: Values, X: Values, Y: Values) -> Values:
        """Entry (i, j) sums min(Z_ij, X_ik, Y_kj) over k. All three are symmetric if Z is."""

    @abstractmethod
    def cycles(self) -> Values:
        """W = A∘A³ − d_i − d_j + 1, the 4-cycles on each edge."""

    @abstractmethod
    def chords(self, X: Values) -> Values:
        """A∘(A·X + X·A) − 2K for a symmetric X, where K counts the 4-cliques on each edge.

        Both terms are sums over triangles, so they share a pass. X must be positive on their edges.
        """

    def cliques_and_chords(self) -> tuple[Values, Values]:
        """K, and `chords` of T."""
        T = self.triangles
        return T - (self.chords(np.minimum(T, 1)) >> 1), self.chords(T)

    @abstractmethod
    def directed_cycles(self) -> tuple[Values, Values]:
        """The bi-fans and the bi-parallels on each arc."""

    @abstractmethod
    def cycle_weights(self, w: Values) -> CycleWeights:
        """The 4-cycles and the triangles on each edge, with their sums of the weights w."""

    @abstractmethod
    def chord_weights(self, w: Values, T: Values, Y: Values) -> tuple[Values, Values]:
        """`chords` of T; and Z + Zᵀ for Z = A∘(Y·A + w·T), less the 4-cliques in ``around``."""

    def _on_edges(self, part: Count | Values) -> Values:
        if part is Count.TRIANGLES:
            return self.triangles
        if not isinstance(part, Count):
            return part
        if (part, "edges") not in self._known:
            self._known[part, "edges"] = (
                self.cycles() if part is Count.CYCLES else self.chords(self.triangles)
            )
        return self._known[part, "edges"]

    def _count_by_node(self, count: Count) -> Values:
        """The row sums of a count, which an engine may have without its entries."""
        return self.row_sums(self._on_edges(count))

    def _on_nodes(self, part: Count | Values) -> Values:
        if type(part) is not Count:
            return self.row_sums(part)
        if part not in self._known:
            self._known[part] = self._count_by_node(part)
        return self._known[part]

    def _combined(self, parts: Sequence[tuple[int, Values]]) -> Values:
        if len(parts) == 1 and parts[0][0] == 1:
            return parts[0][1]
        factors, values = zip(*parts, strict=True)
        return self.mapped(partial(combination, factors), *values)

    def turned(self, X: Terms) -> Terms:
        """The transpose, which is X itself if that is plainly symmetric."""
        if (
            not X.near
            and not X.far
            and all(type(M) is Count or M.shape[0] == 1 for _, M in X.matrices)
        ):
            return X
        return Terms(
            X.far,
            X.near,
            tuple([(c, M if type(M) is Count else self.transpose(M)) for c, M in X.matrices]),
        )

    def _apart(self, X: Values | Terms) -> tuple[Values, Values, Values, int]:
        """One near vector, one far vector, and one matrix with its factor; any may be None."""
        if not isinstance(X, Terms):
            return None, None, X, 1
        near, far = (self._combined(parts) if parts else None for parts in (X.near, X.far))
        if len(X.matrices) == 1:  # as it is, since it may serve several results
            return near, far, self._on_edges(X.matrices[0][1]), X.matrices[0][0]
        return near, far, self.matrix(Terms(matrices=X.matrices)) if X.matrices else None, 1

    def matrix(self, X: Terms) -> Values:
        """The entries."""
        parts = [(c, self._on_edges(M)) for c, M in X.matrices]
        if X.near:
            parts.append((1, self.ends(self._combined(X.near))))
        if X.far:
            parts.append((1, self.transpose(self.ends(self._combined(X.far)))))
        return self._combined(parts)

    def sums(self, X: Terms) -> Values:
        """The row sums."""
        parts = [(c, self._on_nodes(M)) for c, M in X.matrices] if X.matrices else []
        for c, vector in X.far:
            parts.append((c, self.times(vector)))
        for c, vector in X.near:
            parts.append((c, self.mapped(_wide_product, self.degrees, vector)))
        return self._combined(parts)


def _wide_product(counts: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.multiply(counts, values, dtype=sum_type(values.dtype))
