"""Each index as the search needs it: a bound for each node, and the pairs that reach a floor."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spcoef._base.csr import entry_rows, offsets, rank_nodes
from spcoef._base.selection import Selection
from spcoef._engine.adjacency import Adjacency
from spcoef._kernels.path_sums import Found, sums_reaching
from spcoef._measures.pairwise.local import Local, batches, path_scratch, row_sizes
from spcoef._measures.pairwise.solver import batch_width, solves_at_once
from spcoef._measures.pairwise.walks import Walks

# Room for the rounding of a bound: too little to lift it out of a tie, and enough to do so.
_ROUNDING, _CLEAR = 1 + 2.0**-42, 1 + 1e-8
# The steps of an inner loop in one batch of rows, and the pairs after which the floor is renewed.
_BATCH_STEPS, _BATCH_PAIRS = 2**23, 2**15


@dataclass(frozen=True)
class DegreeProduct:
    """d_i·d_j, the baseline that knows nothing of who is linked to whom."""


Index = Local | Walks | DegreeProduct


class Progressed(NamedTuple):
    """How many of the rows were done, and what they gave."""

    rows: int
    first: np.ndarray
    second: np.ndarray
    scores: np.ndarray


def _summed(source: Adjacency, values: np.ndarray) -> np.ndarray:
    """A·values."""
    column = values.astype(float)[:, None]
    source.multiply(column, out := np.empty_like(column))
    return out[:, 0]


def _falling_rank(values: np.ndarray) -> np.ndarray:
    """The place of each node by falling value, and then by position."""
    return np.argsort(np.argsort(-values, kind="stable")).astype(np.uint32)


class Scorer(ABC):
    """A pair belongs to the row of the node that comes first in `rank`.

    No unlinked pair scores above the bound of its row. One that ties with the bound has the row as
    its lower node, so that a row can also be skipped on a tie.
    """

    rank: np.ndarray
    bounds: np.ndarray
    # How many batches may run at once; by default, one on each thread.
    workers: int | None = None

    def __init__(self, source: Adjacency) -> None:
        self.source, self.workers = source, 1 if source.streamed else None

    def scratch(self) -> tuple:
        """A thread's own arguments to `reaching`."""
        return ()

    @abstractmethod
    def batches(self, rows: np.ndarray) -> Iterator[slice]: ...

    @abstractmethod
    def reaching(self, rows: np.ndarray, floor: float, *scratch: np.ndarray) -> Progressed:
        """For the first row or more, their unlinked pairs; those below the floor may be missing."""

    def _owned(self, rows: int, i: np.ndarray, j: np.ndarray, scores: np.ndarray) -> Progressed:
        keep = np.flatnonzero(self.rank[j] > self.rank[i])
        if len(keep):
            keep = keep[self.source.linked(i[keep], j[keep]) == 0]
        return Progressed(rows, i[keep], j[keep], scores[keep])


def _runs(count: int, width: int) -> Iterator[slice]:
    return (slice(lo, lo + width) for lo in range(0, count, width))


def unordered_ratio(index: Local, c: np.ndarray, di: np.ndarray, dj: np.ndarray) -> np.ndarray:
    """The ratio of an unlinked pair. Of the two directions of the excess, it is the higher."""
    return np.nan_to_num(index.ratio(c, np.minimum(di, dj), np.maximum(di, dj)), copy=False)


class PathScorer(Scorer):
    """An index of shared neighbours, by sparse products over streamed blocks."""

    def __init__(self, source: Adjacency, index: Local) -> None:
        super().__init__(source)
        self.index, d = index, source.degrees
        # At best, every path from a node ends at one other. None passes a node of degree 1.
        weights = index.weights(d) * (d > 1)
        self._most = _summed(source, weights)
        if index.steps == 2:
            self.rank = np.arange(source.n, dtype=np.uint32)
            self.bounds = self._at_best(self._most, d) * _ROUNDING
        else:
            # L3 is a_i·N·a_j for rows of A and a matrix N of norm 1, so it is at most √(d_i·d_j).
            self.rank = rank_nodes(d.max(initial=0) - d)
            self.bounds = np.minimum(d, _summed(source, weights * self._most)) * _CLEAR
        self._sizes = row_sizes(source, index.steps if source.streamed else 2)

    def _at_best(self, sums: np.ndarray, degrees: np.ndarray) -> np.ndarray:
        """The score with a node that has no other neighbours. It never falls as the sum rises."""
        return unordered_ratio(self.index, sums, degrees, sums) if self.index.normalized else sums

    def _least_sums(self, rows: np.ndarray, floor: float) -> np.ndarray:
        """What a pair of each row needs to reach the floor."""
        if not self.index.normalized:
            return np.full(len(rows), floor)
        short, enough = np.zeros(len(rows)), self._most[rows]
        while (enough - short > 1).any():
            middle = np.ceil((short + enough) / 2)
            reaches = self._at_best(middle, self.source.degrees[rows]) >= floor
            short, enough = np.where(reaches, short, middle), np.where(reaches, middle, enough)
        return enough

    def _scores(self, sums: np.ndarray, i: np.ndarray, j: np.ndarray) -> np.ndarray:
        d = self.source.degrees
        return unordered_ratio(self.index, sums, d[i], d[j]) if self.index.normalized else sums

    def batches(self, rows: np.ndarray) -> Iterator[slice]:
        return batches(self.source, self._sizes[rows])

    def reaching(self, rows: np.ndarray, floor: float, *scratch: np.ndarray) -> Progressed:
        sums = (Local("common") if self.index.normalized else self.index).rows(self.source, rows)
        i, j = rows[entry_rows(sums)], sums.indices
        scores = self._scores(sums.data.astype(float, copy=False), i, j)
        keep = scores >= floor
        return self._owned(len(rows), i[keep], j[keep], scores[keep])


class MemoryPathScorer(PathScorer):
    """The same for a graph in memory, where pairs below the floor are never stored."""

    def __init__(self, source: Adjacency, index: Local) -> None:
        super().__init__(source, index)
        self._paths = index.paths(source)

    def scratch(self) -> tuple:
        n = self.source.n
        room = (np.empty(n + _BATCH_PAIRS, dtype) for dtype in (np.uint32, np.uint32, float))
        return Found(*room), *path_scratch(n), *path_scratch(n)

    def batches(self, rows: np.ndarray) -> Iterator[slice]:
        work = offsets(self._sizes[rows] * 8 ** (self.index.steps - 2) + 64)
        starts = np.flatnonzero(np.diff(work[:-1] // _BATCH_STEPS, prepend=-1)).tolist()
        return map(slice, starts, [*starts[1:], len(rows)])

    def reaching(self, rows: np.ndarray, floor: float, *scratch: np.ndarray) -> Progressed:
        least = self._least_sums(rows, floor)
        done, size = sums_reaching(self._paths, rows, least, self.rank, *scratch)
        i, j, sums = (column[:size] for column in scratch[0])
        return Progressed(done, i, j, self._scores(sums, i, j))


class WalkScorer(Scorer):
    """LHN or Katz, by one solve for each row.

    With S = (I − φA)⁻¹ and the rows a of A, an unlinked pair has S_ij = φ²·a_i·S·a_j. S is positive
    definite, so that is at most the larger of φ²·a·S·a for the two nodes, which degrees bound.
    """

    def __init__(self, source: Adjacency, index: Walks) -> None:
        super().__init__(source)
        self.index, self.workers, d = index, solves_at_once(source, 1), source.degrees.astype(float)
        (phi,), onward = index._phis(source.radius), _summed(source, d)
        norm = 1 / (1 - phi * source.radius)
        # a·S·a = a·a + φ·a·A·a + φ²·(A·a)·S·(A·a), where A·a sums to `onward` and is at most d.
        by_terms = d + phi * np.minimum(d * (d - 1), onward - d) + phi**2 * norm * d * onward
        bounds = phi**2 * np.minimum(by_terms, norm * d) + norm * index.tol
        if index.lhn:
            bounds *= d.sum() * source.radius / np.maximum(d, 1) ** 2
        self.bounds = bounds * (d > 0) * _CLEAR
        self.rank = _falling_rank(self.bounds)

    def batches(self, rows: np.ndarray) -> Iterator[slice]:
        return _runs(len(rows), batch_width(self.source.n, 1, self.source.budget))

    def reaching(self, rows: np.ndarray, floor: float, *scratch: np.ndarray) -> Progressed:
        (scores,) = self.index(self.source, Selection(rows, None))
        row, j = np.nonzero(scores > floor)
        return self._owned(len(rows), rows[row], j, scores[row, j])


class DegreeScorer(Scorer):
    def __init__(self, source: Adjacency) -> None:
        super().__init__(source)
        self.bounds = source.degrees.astype(float) ** 2
        self.rank = _falling_rank(self.bounds)
        self._order = np.argsort(self.rank)
        self._falling = source.degrees[self._order].astype(float)

    def batches(self, rows: np.ndarray) -> Iterator[slice]:
        return _runs(len(rows), 256)

    def reaching(self, rows: np.ndarray, floor: float, *scratch: np.ndarray) -> Progressed:
        # The partners of a row are a run of the nodes by falling degree.
        starts, d = self.rank[rows].astype(np.int64) + 1, self.source.degrees[rows]
        stops = len(self.rank) - np.searchsorted(self._falling[::-1], floor / d, "right")
        ptr = offsets(np.maximum(stops - starts, 0))
        done = min(len(rows), int(np.searchsorted(ptr, _BATCH_PAIRS)))
        row = np.repeat(np.arange(done), np.diff(ptr[: done + 1]))
        places = np.arange(len(row)) - ptr[row] + starts[row]
        return self._owned(done, rows[row], self._order[places], d[row] * self._falling[places])


def scorer_of(source: Adjacency, index: Index) -> Scorer:
    if isinstance(index, Local):
        return (PathScorer if source.streamed else MemoryPathScorer)(source, index)
    return WalkScorer(source, index) if isinstance(index, Walks) else DegreeScorer(source)


def pair_scores(source: Adjacency, index: Index, pairs: np.ndarray) -> np.ndarray:
    """The scores of unlinked pairs. An undefined one is 0."""
    di, dj = source.degrees[pairs].T
    if isinstance(index, DegreeProduct):
        return di * dj.astype(float)
    # The node of lower degree comes first, as in `unordered_ratio`.
    turned = np.where((di <= dj)[:, None], pairs, pairs[:, ::-1])
    return np.nan_to_num(index(source, Selection(None, turned)).ravel().astype(float), copy=False)
