"""The masked products of a graph in memory: one tile, on threads."""

from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from spcoef._base.budget import require_memory
from spcoef._base.csr import Rows, at_least, offsets, pattern, placed, rank_nodes, taken, with_data
from spcoef._base.intake import canonical, check_symmetric, new_flag, positive_weights
from spcoef._base.threads import run_rows
from spcoef._engine.arithmetic import divided_sum, exact_sum, sum_type
from spcoef._engine.graph import ALL_LEVELS, Graph, TrussRule
from spcoef._engine.passes import Pass, count_type
from spcoef._kernels import ranking, vectors
from spcoef._kernels.triangle_sums import TriangleTile
from spcoef._kernels.wedge_sums import WedgeTile

from .peeling import peel_edges

_WAY_OUT = "pass a Dask array, for instance spcoef.open_zarr of a store made by `spcoef convert`"
# Peak bytes per matrix entry before results are laid out.
_WORKING_BYTES = {False: 32, True: 90}
# Each thread adds into its own copy of a pass's output. Past this size the copies may take
# _COPY_BYTES per entry together, and further cores stay idle.
_FREE_COPIES = 2**26
_COPY_BYTES = 64


def skeleton(matrix: sp.csr_array) -> sp.csr_array:
    """The undirected pattern, with 1 for a link along the entry, 2 against it and 3 for both."""
    arcs = with_data(matrix, np.ones(matrix.nnz, np.int8))
    return arcs + 2 * arcs.T.tocsr()


class MemoryGraph(Graph):
    slot: np.ndarray

    def __init__(self, A: Any, *, weighted: bool = False, directed: bool = False) -> None:
        self.links, self.kind = canonical(A, values=weighted)
        self.n = self.links.shape[0]
        require_memory(
            _WORKING_BYTES[weighted] * self.links.nnz * (1 + directed) + 64 * self.n,
            f"a graph of {self.links.nnz:,} entries",
            _WAY_OUT,
        )
        matrix = skeleton(self.links) if directed else self.links
        self._entries, self._dtype = matrix.nnz, count_type(matrix.nnz)
        if not self._rank(*pattern(matrix)):
            check_symmetric(matrix)
        if directed:
            is_link = (matrix.data & 1).view(bool)
            self.arcs = self._by_slot(is_link).astype(self._dtype)
            self.slot = self.slot[is_link]
        if weighted:
            both = self._by_slot(positive_weights(matrix))
            if not np.array_equal(*both):
                check_symmetric(matrix, weighted=True)
            self.weights = both[:1].copy()

    def _rank(self, indptr: np.ndarray, indices: np.ndarray) -> bool:
        """Build the ranked rows and the upper form; return whether the pattern is symmetric."""
        n, entries = self.n, len(indices)
        degrees = np.diff(indptr)
        self.rank = rank_nodes(degrees)
        self.degrees = placed(self.rank, degrees).astype(self._dtype)
        self._full = full = offsets(self.degrees)
        self._ranked, origin = np.empty(entries, np.uint32), np.empty(entries, np.uint32)
        self._higher = np.empty(n, np.int64)
        moved = self.rank, full, self._ranked, origin, self._higher
        run_rows(ranking.split_rows, indptr, indptr, indices, *moved, cost=2)
        self.ptr = offsets(self._higher)
        if 2 * self.ptr[-1] != entries:
            return False
        self._mid = full[1:] - self._higher
        rows = full, self._mid, self._ranked
        self.idx, self._edge = np.zeros(entries // 2, np.uint32), np.empty(entries, np.uint32)
        cursor = self.ptr[:-1].astype(np.uint32)
        ranking.transpose_lower(*rows, cursor, self.idx, self._edge)
        if not np.array_equal(cursor, self.ptr[1:]):
            return False
        self.slot = np.empty(entries, np.uint32)
        states = run_rows(
            ranking.match_upper,
            full,
            *(*rows, origin, self.ptr, self.idx, self._edge, self.slot),
            cost=2,
            private=lambda: (np.zeros(n, np.uint32), *new_flag()),
        )
        return not any(flag[0] for _, flag in states)

    def _by_slot(self, data: np.ndarray) -> np.ndarray:
        return placed(self.slot, data).reshape(2, -1)

    def ends(self, vector: np.ndarray) -> np.ndarray:
        out = np.empty((2, len(self.idx)), vector.dtype)
        run_rows(vectors.edge_ends, self.ptr, self.ptr, self.idx, vector, vector, out)
        return out

    def transpose(self, X: np.ndarray) -> np.ndarray:
        return X[::-1]

    def row_sums(self, X: np.ndarray) -> np.ndarray:
        out: np.ndarray = np.zeros(self.n, sum_type(X.dtype))
        vectors.add_to_ends(self.ptr, self.idx, X[0], X[-1], out, out)
        return out

    def total(self, values: np.ndarray, divisor: int = 1) -> int | float:
        return divided_sum([exact_sum(values)], divisor)

    def by_node(self, vector: np.ndarray) -> Any:
        return self.kind.dense(vector.take(self.rank))

    def link_values(self, X: np.ndarray) -> np.ndarray:
        """A matrix's values on the caller's links, in canonical order."""
        return taken(X, self.slot, sum_type(X.dtype))

    def by_edge(self, matrices: list[np.ndarray]) -> list[Any]:
        require_memory(12 * len(matrices) * len(self.slot), "this edge result", _WAY_OUT)
        # The results are most of the peak memory, so all else is dropped before they are made.
        self.__dict__ = {name: getattr(self, name) for name in ("links", "kind", "slot")}
        values = [self.link_values(matrices.pop(0)) for _ in range(len(matrices))]
        del self.slot
        return [self.kind.matrix(with_data(self.links, data)) for data in values]

    def peel(self, rule: TrussRule, first: int = 0, last: int = ALL_LEVELS) -> np.ndarray:
        return peel_edges(self, Rows(0, self.ptr, self.idx), rule, first, last)

    def reaching(self, X: np.ndarray, k: int | None) -> tuple[sp.csr_array, int]:
        return at_least(with_data(self.links, self.link_values(X)), k)

    @property
    def tile(self) -> TriangleTile:
        return TriangleTile(self.ptr, self.idx, self.ptr, self.idx, 0)

    @cached_property
    def triangle_work(self) -> np.ndarray:
        work = 8 * self._higher
        run_rows(vectors.row_work, self.ptr, self.ptr, self.idx, self._higher, work)
        return work

    @cached_property
    def _wedges(self) -> tuple[np.ndarray, np.ndarray]:
        """Where the mirror of each downward entry is, and the running totals of work."""
        mirror, work = np.empty(self._entries, np.uint32), np.empty(self.n, np.int64)
        rows = self._full, self._mid, self._ranked, self._edge
        shift = self._mid - self.ptr[:-1]
        run_rows(ranking.mirror_lower, self._full, *rows, shift, mirror, work, cost=2)
        return mirror, offsets(work)

    def _accumulate(
        self, step: Pass, work: np.ndarray, size: int, scratch: Any, *arguments: Any
    ) -> np.ndarray:
        dtype = np.dtype(step.dtype(self._dtype))

        def private() -> tuple:
            out = np.zeros((step.outputs, size), dtype)
            return out, out, *scratch()

        copy = max(1, step.outputs * size * dtype.itemsize)
        states = run_rows(
            step.kernel,
            work,
            *arguments,
            cost=step.cost,
            private=private,
            workers=max(2, max(_FREE_COPIES, _COPY_BYTES * self._entries) // copy),
            stage=step.stage,
        )
        total = states.pop()[0]
        while states:
            total += states.pop()[0]
        return total

    def _over_triangles(self, step: Pass, *inputs: np.ndarray) -> np.ndarray:
        m = len(self.idx)
        dtype = step.dtype(self._dtype)
        inputs = tuple(np.ascontiguousarray(X, dtype) for X in inputs)
        work = self.triangle_work
        arguments: list = [self.tile, inputs, inputs]
        if step.gather:
            # Each triangle reads two rows of its node's local matrix.
            work = work * (1 + self._higher // (16 if step.real else 256))
            arguments += [np.empty(0, np.int64), np.empty(0, step.gather.dtype)]
        widest = int(self._higher.max(initial=0))
        return self._accumulate(
            step, offsets(work), m, lambda: step.triangle_scratch(self.n, widest, m), *arguments
        )

    def _over_wedges(self, step: Pass, *inputs: np.ndarray) -> np.ndarray:
        mirror, work = self._wedges
        mirrors = self._full, self._mid, self._edge, mirror
        spread = tuple(np.empty(self._entries, X.dtype) for X in inputs)
        for X, out in zip(inputs, spread, strict=True):
            run_rows(ranking.spread_entries, self._full, *mirrors, X, out, cost=2)
        tile = WedgeTile(self._full, self._mid, self._ranked, mirror, self._full, self._ranked)
        sums = self._accumulate(
            step,
            work,
            self._entries,
            lambda: (step.wedge_scratch(self.n, self._dtype),),
            *(tile, spread, spread),
        )
        out = np.empty((step.outputs, len(self.idx)), sums.dtype)
        for upward, downward, row in zip(sums, sums[::-1], out, strict=True):
            run_rows(ranking.fold_entries, self._full, *mirrors, upward, downward, row, cost=2)
        return out
