"""The masked products of a graph in memory: one tile, on threads."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from spcoef._base.aliases import GraphLike
from spcoef._base.budget import require_memory
from spcoef._base.canonical import positive_weights
from spcoef._base.csr import Rows, at_least, offsets, taken, with_data
from spcoef._base.intake import Checked, intake
from spcoef._base.symmetry import mirrors_mean
from spcoef._base.threads import run_rows
from spcoef._engine.arithmetic import divided_sum, exact_sum, sum_type
from spcoef._engine.graph import ALL_LEVELS, Graph, TrussRule
from spcoef._engine.passes import TRIANGLES, Pass
from spcoef._engine.weight_range import (
    WeightRange,
    fitted_range,
    layers,
    rejoined,
    shifted,
    unshifted,
)
from spcoef._kernels import ranking, vectors
from spcoef._kernels.triangle_sums import TriangleTile
from spcoef._kernels.wedge_sums import WedgeTile

from .peeling import peel_edges
from .ranked import Ranked

_WAY_OUT = "pass a Dask array, for instance spcoef.open_zarr of a store made by `spcoef convert`"
# Peak bytes per matrix entry before results are laid out.
_WORKING_BYTES = {False: 32, True: 90}
# Each thread adds into its own copy of a pass's output. Past this size the copies may take
# _COPY_BYTES per entry together, and further cores stay idle.
_FREE_COPIES = 2**26
_COPY_BYTES = 64


class MemoryGraph(Graph):
    def __init__(
        self, A: GraphLike | Checked, *, weighted: bool = False, directed: bool = False
    ) -> None:
        self.net = net = intake(A, weighted=weighted)
        self.links, self.kind, self.n, self._directed = net.in_memory(), net.kind, net.n, directed
        require_memory(
            _WORKING_BYTES[weighted] * self.links.nnz * (1 + directed) + 64 * self.n,
            f"a graph of {self.links.nnz:,} entries",
            _WAY_OUT,
        )
        self._ranked = ranked = net.keep(("ranked", directed), lambda: Ranked(net, directed))
        self.rank, self.degrees, self.slot = ranked.rank, ranked.degrees, ranked.slot
        if directed:
            self.arcs = ranked.arcs
        if weighted:
            self.weights, self._span = net.keep("weights", self._read_weights)

    def _read_weights(self) -> tuple[np.ndarray, WeightRange]:
        ahead, behind = self._ranked.by_slot(positive_weights(self.links))
        weights, apart = mirrors_mean(ahead, behind, self.net.rounding)
        if apart is not None:
            self.net.simple(weighted=True)
        span = fitted_range([WeightRange.of(weights)])
        return shifted(weights[None].copy(), span), span

    @cached_property
    def triangles(self) -> np.ndarray:
        return self.net.keep(("triangles", self._directed), lambda: self._over_triangles(TRIANGLES))

    @cached_property
    def _is_ordinary(self) -> bool:
        return self._span.is_narrow or not self._light_paths(self._span.heaviest)

    def accurately(self, formula: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        if self._is_ordinary:
            return formula(self.weights)
        used = ((unit, w) for unit, w in layers(self.weights, self._span) if w.max() >= 1)
        return rejoined((unit, formula(w)) for unit, w in used)

    def in_callers_units(self, sums: Any) -> Any:
        return unshifted(sums, self._span)

    def ends(self, vector: np.ndarray) -> np.ndarray:
        out = np.empty((2, len(self._ranked.idx)), vector.dtype)
        run_rows(
            vectors.edge_ends,
            self._ranked.ptr,
            self._ranked.ptr,
            self._ranked.idx,
            vector,
            vector,
            out,
        )
        return out

    def transpose(self, X: np.ndarray) -> np.ndarray:
        return X[::-1]

    def row_sums(self, X: np.ndarray) -> np.ndarray:
        out: np.ndarray = np.zeros(self.n, sum_type(X.dtype))
        vectors.add_to_ends(self._ranked.ptr, self._ranked.idx, X[0], X[-1], out, out)
        return out

    def total(self, values: np.ndarray, divisor: int = 1) -> int | float:
        return divided_sum([exact_sum(values)], divisor)

    def by_node(self, vector: np.ndarray) -> Any:
        return self.kind.dense(vector.take(self._ranked.rank))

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
        return peel_edges(self, Rows(0, self._ranked.ptr, self._ranked.idx), rule, first, last)

    def reaching(self, X: np.ndarray, k: int | None) -> tuple[sp.csr_array, int]:
        return at_least(with_data(self.links, self.link_values(X)), k)

    @property
    def tile(self) -> TriangleTile:
        return TriangleTile(
            self._ranked.ptr, self._ranked.idx, self._ranked.ptr, self._ranked.idx, 0
        )

    def _accumulate(
        self, step: Pass, work: np.ndarray, size: int, scratch: Any, *arguments: Any
    ) -> np.ndarray:
        dtype = np.dtype(step.dtype(self._ranked.dtype))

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
            workers=max(2, max(_FREE_COPIES, _COPY_BYTES * self._ranked.entries) // copy),
            stage=step.stage,
        )
        total = states.pop()[0]
        while states:
            total += states.pop()[0]
        return total

    def _over_triangles(self, step: Pass, *inputs: np.ndarray) -> np.ndarray:
        m = len(self._ranked.idx)
        dtype = step.dtype(self._ranked.dtype)
        inputs = tuple(np.ascontiguousarray(X, dtype) for X in inputs)
        work = self._ranked.triangle_work
        arguments: list = [self.tile, inputs, inputs]
        if step.gather:
            # Each triangle reads two rows of its node's local matrix.
            work = work * (1 + self._ranked.higher // (16 if step.real else 256))
            arguments += [np.empty(0, np.int64), np.empty(0, step.gather.dtype)]
        widest = int(self._ranked.higher.max(initial=0))
        return self._accumulate(
            step, offsets(work), m, lambda: step.triangle_scratch(self.n, widest, m), *arguments
        )

    def _over_wedges(self, step: Pass, *inputs: np.ndarray) -> np.ndarray:
        mirror, work = self._ranked.wedges
        mirrors = self._ranked.full, self._ranked.mid, self._ranked.edge, mirror
        spread = tuple(np.empty(self._ranked.entries, X.dtype) for X in inputs)
        for X, out in zip(inputs, spread, strict=True):
            run_rows(ranking.spread_entries, self._ranked.full, *mirrors, X, out, cost=2)
        tile = WedgeTile(
            self._ranked.full,
            self._ranked.mid,
            self._ranked.ranked,
            mirror,
            self._ranked.full,
            self._ranked.ranked,
        )
        sums = self._accumulate(
            step,
            work,
            self._ranked.entries,
            lambda: (step.wedge_scratch(self.n, self._ranked.dtype),),
            *(tile, spread, spread),
        )
        out = np.empty((step.outputs, len(self._ranked.idx)), sums.dtype)
        for upward, downward, row in zip(sums, sums[::-1], out, strict=True):
            run_rows(
                ranking.fold_entries, self._ranked.full, *mirrors, upward, downward, row, cost=2
            )
        return out
