"""The algebra of a Dask array, on a grid of row blocks and column blocks."""

import copy
from collections import UserString
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from operator import getitem
from typing import Any

import dask.array as da
import numpy as np
import scipy.sparse as sp

from spcoef._base.aliases import Memory
from spcoef._base.budget import require_memory
from spcoef._base.csr import at_least
from spcoef._base.intake import Checked
from spcoef._base.kinds import Kind
from spcoef._base.memo import cached_property
from spcoef._engine.arithmetic import divided_sum, exact_sum, sum_type
from spcoef._engine.graph import ALL_LEVELS, TrussRule
from spcoef._engine.orientation import upper_ends, with_arcs
from spcoef._engine.pass_graph import PassGraph
from spcoef._engine.passes import Pass, count_type
from spcoef._engine.terms import Terms
from spcoef._engine.weight_range import WeightRange, fitted_range, shifted, unshifted

from . import row_tasks, tile_tasks
from .chunks import Tiling, as_array, chunk_kind, merged_cuts, per_chunk, read_chunks, recut
from .grid import Grid
from .internals import SPLIT, meta_of, stored_entries
from .layered import joined, split
from .placement import Blocks
from .rounds import peel_blocks
from .sizing import Sizes
from .stages import PinnedArray, Stage, chunk, persisted


class _Hint(UserString):
    """Words for an error. They are no part of a task's identity, so two measures share it."""

    def __dask_tokenize__(self) -> str:
        return "hint"


def _bands(chunks: Tiling, blocks: int) -> tuple[int, ...]:
    """Cuts between whole rows that follow the caller's, and are no more than the blocks."""
    cuts = merged_cuts(chunks.rows, parts=min(blocks, max(chunks.grid)))
    bands = min(blocks, len(cuts) - 1)
    return tuple(cuts[(len(cuts) - 1) * k // bands] for k in range(bands + 1))


class BlockGraph(PassGraph):
    """Vectors and edge matrices have a chunk of unknown length for each row block."""

    def __init__(
        self,
        net: Checked,
        *,
        weighted: bool = False,
        directed: bool = False,
        memory: Memory = None,
        blocks: int | None = None,
    ) -> None:
        self.net, A, self.n, self._known = net, net.matrix, net.n, {}
        self._directed, self._memory = directed, memory
        self._chunks = read_chunks(
            A, "graph", row_tasks.read_weights if weighted else row_tasks.read_pattern
        )
        self.kind, sizes = (
            chunk_kind(A),
            Sizes.of(A, memory, blocks, weighted=weighted, directed=directed),
        )
        self.count, on = sizes.rows, Blocks(sizes)
        counts = count_type((1 + directed) * (stored_entries(A, A.name) or self.n**2))
        self._parts = parts = self._cut_into_parts(on, weighted)

        summaries = on.each("summarize", row_tasks.summarize, parts)
        unbalanced = on.gathered("balance", row_tasks.unbalanced_class, summaries)
        suspects = on.each("suspects", row_tasks.entries_in_class, parts, unbalanced)
        checks = summaries, suspects, sizes, _Hint(net.instead)
        self._rank = rank = on.replicated("rank", row_tasks.rank_all, *checks)
        degrees = on.each("degrees", row_tasks.degrees_of, summaries, rank, counts)
        self.degrees = self._vector(degrees, counts)
        self._histogram = on.gathered("histogram", row_tasks.degree_histogram, summaries)
        oriented = on.each("orient", row_tasks.oriented_rows, parts, rank)
        upper, lower = (on.each(SPLIT, getitem, oriented, k) for k in range(2))
        cuts = None
        if sizes.columns > 1:
            entries = on.each("column-sizes", tile_tasks.column_sizes, upper, self.degrees)
            cuts = on.gathered("column-cuts", tile_tasks.column_cuts, entries, rank, sizes.columns)
        ranks = on.replicated(SPLIT, row_tasks.ranks_by_block, summaries, rank)
        self.grid = Grid(sizes, self.n, counts, ranks, upper, lower, cuts)
        self._slots = on.each(SPLIT, row_tasks.slots_of, parts, rank, upper, lower)
        if weighted or directed:
            self._read_values(weighted)

    def _cut_into_parts(self, on: Blocks, weighted: bool) -> Stage:
        self._cuts = cuts = _bands(self._chunks, self.count)
        bands = recut(self._chunks, cuts, (0, self.n)).stage
        if self._directed:
            ahead, behind = bands, recut(self._chunks, cuts, (0, self.n), transpose=True).stage
            bands = Stage("both-ways", [ahead, behind])
            for b in range(len(cuts) - 1):
                bands.add(b, with_arcs, ahead[b], behind[b], weighted)
        bounds = [self.count * b // (len(cuts) - 1) for b in range(len(cuts))]
        self._in_band = [range(*span) for span in pairwise(bounds)]
        parts = Stage("rows", [bands], self.count, weighted)
        for b, blocks in enumerate(self._in_band):
            for k, i in enumerate(blocks):
                which = cuts[b], k, len(blocks), weighted or self._directed
                parts.add(i, row_tasks.take_part, bands[b], *which, on=on.home(i))
        return parts

    def _read_values(self, weighted: bool) -> None:
        grid, each = self.grid, self.grid.each
        along = each("values", row_tasks.along_entries, self._parts, self._slots)
        if self._directed:
            self._arcs = each("arcs", row_tasks.on_arcs, along, grid.upper, grid.counts)
            self.arcs = self.edge_matrix(self._arcs, 2, grid.counts)
            weights = each("arc-weights", row_tasks.on_arcs, along, grid.upper, np.float64)
        else:
            behind = grid.returned(None, [], along)
            checks = self._rank, self.net.rounding
            weights = each(
                "mean-weights", row_tasks.mean_weights, along, behind, grid.upper, *checks
            )
        if weighted:
            self._span = grid.gathered(
                "weight-range", fitted_range, each("block-range", WeightRange.of, weights)
            )
            self.weights = self.edge_matrix(
                each("weights", shifted, weights, self._span), 1 + self._directed, float
            )

    def edge_matrix(self, stage: Stage, rows: int, dtype: Any) -> da.Array:
        # The chunks of a Dask array have one index for each axis.
        matrix = Stage(SPLIT, [stage], "edge-values")
        for i in range(self.count):
            matrix.alias((0, i), stage[i])
        return matrix.array(((rows,), (np.nan,) * self.count), np.empty((0, 0), dtype))

    def _vector(self, stage: Stage, dtype: Any) -> da.Array:
        return stage.array(((np.nan,) * self.count,), np.empty(0, dtype))

    def _by_rank(self, vector: da.Array, least: Any) -> Stage:
        """A whole vector, in the narrowest type that holds it from ``least`` up."""
        return self.grid.replicated("by-rank", tile_tasks.by_rank, vector, self._rank, least)

    def restricted(self, grid: Grid, arcs: Stage) -> "BlockGraph":
        """The same blocks with fewer edges, for passes. ``arcs`` has their weights, if any."""
        graph = copy.copy(self)
        graph.grid, graph.arcs, graph._known = grid, self.edge_matrix(arcs, 2, grid.counts), {}
        if hasattr(self, "weights"):
            graph.weights = self.edge_matrix(arcs, 1 + self._directed, float)
        return graph

    def ends(self, vector: da.Array) -> da.Array:
        whole = self._by_rank(vector, vector.dtype)
        ends = self.grid.each("ends", upper_ends, self.grid.upper, vector, whole)
        return self.edge_matrix(ends, 2, vector.dtype)

    def transpose(self, X: da.Array) -> da.Array:
        return X if X.shape[0] == 1 else da.map_blocks(getitem, X, np.s_[::-1], meta=meta_of(X))

    def row_sums(self, X: da.Array) -> da.Array:
        return self._vector(self.grid.row_sums(X), sum_type(X.dtype))

    def _times(self, vector: da.Array) -> da.Array:
        grid, rows = self.grid, (self.grid.upper, self.grid.lower)
        if vector is self.excess_degrees:
            sums = grid.each(SPLIT, tile_tasks.times_excess, *rows, self._histogram)
        else:
            sums = grid.each(SPLIT, tile_tasks.times_block, *rows, self._by_rank(vector, np.int32))
        return self._vector(sums, sum_type(vector.dtype))

    def mapped(self, function: Callable[..., np.ndarray], *values: da.Array) -> da.Array:
        like = function(*(np.empty((*X.shape[:-1], 0), X.dtype) for X in values))
        stage = self.grid.each("mapped", function, *values)
        return (
            self._vector(stage, like.dtype)
            if like.ndim == 1
            else self.edge_matrix(stage, len(like), like.dtype)
        )

    def total(self, values: da.Array, divisor: int = 1) -> da.Array:
        stage = self.grid.gathered(
            "total", divided_sum, self.grid.each("sum", exact_sum, values), divisor
        )
        return stage.array((), np.empty((), sum_type(values.dtype)))

    def deliver(self, level: str, results: list[da.Array]) -> list[Any]:
        if level != "graph":
            return super().deliver(level, results)
        return [PinnedArray(x.dask, x.name, x.chunks, meta=meta_of(x)) for x in results]

    def by_node(self, vector: da.Array) -> da.Array:
        stage = Stage("by-node", [vector], self._cuts)
        for b, blocks in enumerate(self._in_band):
            stage.add(b, np.concatenate, [chunk(vector, i) for i in blocks])
        return stage.array((tuple(np.diff(self._cuts).tolist()),), np.empty(0, vector.dtype))

    def by_edge(self, matrices: list[da.Array | Terms]) -> list[da.Array]:
        return [self._on_chunks(X, self.kind) for X in matrices]

    def _on_chunks(self, X: da.Array | Terms, kind: Kind) -> da.Array:
        grid, (near, far, matrix, factor) = self.grid, self._apart(X)
        dtype = sum_type(np.result_type(*(x.dtype for x in (near, far, matrix) if x is not None)))
        far = None if far is None else grid.replicated("whole", np.concatenate, far)
        along = None if matrix is None else grid.along(matrix)
        terms = near, far, along, factor, self.n, self._directed
        rows = grid.each("result-rows", row_tasks.result_rows, self._parts, self._slots, *terms)
        bands = Stage("result-bands", [rows], self._cuts)
        for b, blocks in enumerate(self._in_band):
            bands.add(b, row_tasks.stacked, [rows[i] for i in blocks])
        return as_array(
            recut(Tiling(bands, self._cuts, (0, self.n)), self._chunks.rows, self._chunks.columns),
            kind,
            dtype,
        )

    def _pattern(self) -> da.Array | None:
        return None if self.kind == Kind() else as_array(self._chunks, Kind(), bool)

    @property
    def heaviest(self) -> da.Array:
        return self.grid.gathered("heaviest", row_tasks.heaviest, self._span).array(
            (), np.empty(())
        )

    @property
    def count_type(self) -> type:
        return self.grid.counts

    @cached_property
    def _layered_weights(self) -> da.Array:
        light = self._light_paths()
        return self.edge_matrix(
            self.grid.each("layers", split, self.weights, self._span, light), 1, float
        )

    def accurately(self, formula: Callable[[da.Array], da.Array]) -> da.Array:
        X = formula(self._layered_weights)
        return da.map_blocks(joined, X, meta=meta_of(X))

    def in_callers_units(self, sums: da.Array) -> da.Array:
        stage = Stage("units", [sums, self._span])
        for index in np.ndindex(*sums.numblocks):
            stage.add(index, unshifted, chunk(sums, *index), self._span[()])
        return stage.array(sums.chunks, meta_of(sums))

    def peel(self, rule: TrussRule, first: Any = 0, last: Any = ALL_LEVELS) -> da.Array:
        # Rounds and results start from kept blocks, so that no task is ever submitted twice.
        stages = {
            name: stage
            for name in ("upper", "lower", "cuts")
            if (stage := getattr(self.grid, name))
        }
        arcs = [self._arcs] if rule.directed else []
        if rule.weighted:
            arcs = [self._span, self.grid.each("link-weights", np.asarray, self.weights)]
        self._parts, self._slots, *kept = persisted(
            self._parts, self._slots, *stages.values(), *arcs
        )
        changes: dict[str, Any] = dict(zip(stages, kept, strict=False))
        self.grid = replace(self.grid, **changes)
        if span := kept[-2] if rule.weighted else None:
            self._span = span
        values = kept[-1] if arcs else None
        numbers = peel_blocks(
            self.grid, values, span, self.restricted, rule, first, last, self._memory
        )
        return self.edge_matrix(numbers, 1 + rule.directed, float if rule.weighted else np.int64)

    def reaching(self, X: da.Array, k: Any) -> tuple[sp.csr_array, Any]:
        values = self._on_chunks(X, Kind())
        if k is None:
            k = max(per_chunk(values, lambda tile: tile.data.max(initial=0).item()))
        links = sum(per_chunk(values, lambda tile: int((tile.data >= k).sum())))
        require_memory(100 * links, f"a truss of {links:,} links", "raise k, or use truss_numbers")
        kept = da.map_blocks(lambda tile: at_least(tile, k)[0], values, meta=meta_of(values))
        return kept.compute(), k

    def _run(self, step: Pass, *inputs: Any) -> tuple[Any, Any]:
        grid, each, dtype = self.grid, self.grid.each, step.dtype(self.grid.counts)
        if step.over == "cliques":
            # Most edges of a large graph are on no triangle, and need not travel.
            wanted = inputs[step.real]
            upper = each("with-triangles", tile_tasks.rows_with, grid.upper, wanted)
            grid = replace(grid, upper=upper, thinned=True)
            inputs = tuple(each("on-triangles", tile_tasks.values_with, X, wanted) for X in inputs)
        with_own = step.own > 0 and (step.real or "T" not in self._known)
        sums, found = grid.run(step, inputs, with_own=with_own)
        own = None if found is None else self.edge_matrix(found, step.own, dtype)
        if own is not None and not step.real:
            self._known["T"] = own
        if not step.outputs:
            return self._vector(sums, np.int64), own
        if step.over == "cliques":
            sums = each("on-all-edges", tile_tasks.on_all_edges, sums, wanted)
        return self.edge_matrix(sums, step.outputs, dtype), own
