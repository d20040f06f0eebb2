"""A graph's pattern, relabelled by rising degree."""

from functools import cached_property

import numpy as np
import scipy.sparse as sp

from spcoef._base.canonical import new_flag
from spcoef._base.csr import offsets, pattern, placed, rank_nodes, with_data
from spcoef._base.intake import Checked
from spcoef._base.threads import run_rows
from spcoef._engine.passes import count_type
from spcoef._kernels import ranking, vectors


def skeleton(matrix: sp.csr_array) -> sp.csr_array:
    """The undirected pattern, with 1 for a link along the entry, 2 against it and 3 for both."""
    arcs = with_data(matrix, np.ones(matrix.nnz, np.int8))
    return arcs + 2 * arcs.T.tocsr()


class Ranked:
    """The ranked rows and the upper form, which no pass changes.

    Row r has its lower neighbours in ``ranked[full[r]:mid[r]]``, and then its higher ones, sorted.
    ``edge`` gives a downward entry's place in the upper form ``ptr``, ``idx``, and ``slot`` that of
    each of the caller's entries in an edge matrix.
    """

    arcs: np.ndarray
    degrees: np.ndarray
    slot: np.ndarray

    def __init__(self, net: Checked, directed: bool) -> None:
        matrix = skeleton(net.matrix) if directed else net.matrix
        self.n, self.entries, self.dtype = net.n, matrix.nnz, count_type(matrix.nnz)
        symmetric = self._rank(*pattern(matrix))
        if directed:
            is_link = (matrix.data & 1).view(bool)
            self.arcs = self.by_slot(is_link).astype(self.dtype)
            self.slot = self.slot[is_link]
        elif not net.keep("symmetric", lambda: symmetric):
            net.simple()

    def _rank(self, indptr: np.ndarray, indices: np.ndarray) -> bool:
        """Build the ranked rows and the upper form; return whether the pattern is symmetric."""
        n, entries = self.n, len(indices)
        degrees = np.diff(indptr)
        self.rank = rank_nodes(degrees)
        self.degrees = placed(self.rank, degrees).astype(self.dtype)
        self.full = full = offsets(self.degrees)
        self.ranked, origin = np.empty(entries, np.uint32), np.empty(entries, np.uint32)
        self.higher = np.empty(n, np.int64)
        moved = self.rank, full, self.ranked, origin, self.higher
        run_rows(ranking.split_rows, indptr, indptr, indices, *moved, cost=2)
        self.ptr = offsets(self.higher)
        if 2 * self.ptr[-1] != entries:
            return False
        self.mid = full[1:] - self.higher
        rows = full, self.mid, self.ranked
        self.idx, self.edge = np.zeros(entries // 2, np.uint32), np.empty(entries, np.uint32)
        cursor = self.ptr[:-1].astype(np.uint32)
        ranking.transpose_lower(*rows, cursor, self.idx, self.edge)
        if not np.array_equal(cursor, self.ptr[1:]):
            return False
        self.slot = np.empty(entries, np.uint32)
        states = run_rows(
            ranking.match_upper,
            full,
            *(*rows, origin, self.ptr, self.idx, self.edge, self.slot),
            cost=2,
            private=lambda: (np.zeros(n, np.uint32), *new_flag()),
        )
        return not any(flag[0] for _, flag in states)

    def by_slot(self, data: np.ndarray) -> np.ndarray:
        return placed(self.slot, data).reshape(2, -1)

    @cached_property
    def triangle_work(self) -> np.ndarray:
        work = 8 * self.higher
        run_rows(vectors.row_work, self.ptr, self.ptr, self.idx, self.higher, work)
        return work

    @cached_property
    def wedges(self) -> tuple[np.ndarray, np.ndarray]:
        """Where the mirror of each downward entry is, and the running totals of work."""
        mirror, work = np.empty(self.entries, np.uint32), np.empty(self.n, np.int64)
        rows = self.full, self.mid, self.ranked, self.edge
        shift = self.mid - self.ptr[:-1]
        run_rows(ranking.mirror_lower, self.full, *rows, shift, mirror, work, cost=2)
        return mirror, offsets(work)
