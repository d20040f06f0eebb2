"""The task graphs behind the algebra of a Dask array."""

import copy
from collections.abc import Callable
from functools import cached_property
from itertools import combinations_with_replacement, product
from operator import getitem
from typing import Any

import dask.array as da
import numpy as np
import scipy.sparse as sp

from spcoef._base.budget import parse_budget, require_memory
from spcoef._base.csr import at_least
from spcoef._base.intake import Checked
from spcoef._base.kinds import Kind
from spcoef._base.threads import thread_cap
from spcoef._engine.arithmetic import divided_sum, exact_sum, sum_type
from spcoef._engine.graph import ALL_LEVELS, Graph, TrussRule
from spcoef._engine.passes import Pass, count_type
from spcoef._engine.weight_range import WeightRange, fitted_range, shifted, unshifted

from . import shuffle, triangle_tiles, wedge_tiles
from .chunks import as_array, chunk_kind, per_chunk, read_chunks
from .layered import joined, split
from .rounds import peel_blocks
from .sizing import block_count, stored_entries
from .stages import Stage, chunk, scatter

# Chunks are sent in groups once there are this many for each block, to bound the pieces.
_SENDERS_PER_BLOCK = 4


class BlockGraph(Graph):
    """An edge matrix has one chunk per block, of unknown length. A vector has a single chunk."""

    def __init__(
        self,
        net: Checked,
        *,
        weighted: bool = False,
        directed: bool = False,
        memory: int | str | None = None,
        blocks: int | None = None,
    ) -> None:
        self.net, A = net, net.matrix
        read = shuffle.read_weights if weighted else shuffle.read_pattern
        self._chunks, self.kind = read_chunks(A, "graph", read), chunk_kind(A)
        self.n = n = int(A.shape[0])
        self._memory = memory
        self.count = block_count(A, memory, blocks, weighted=weighted, directed=directed)
        self._dtype = count_type((1 + directed) * (stored_entries(A, A.name) or n * n))
        # Dask runs blocks side by side; a single one uses the cores itself.
        self._threads = thread_cap() if self.count == 1 else 1
        source = self._chunks.stage
        senders = min(A.npartitions, _SENDERS_PER_BLOCK * self.count)
        self._groups = [
            [source[i] for i in range(s, A.npartitions, senders)] for s in range(senders)
        ]

        tally, degrees = Stage("degrees", [source], directed, senders), None
        for s, group in enumerate(self._groups):
            degrees = tally.add(s, shuffle.add_degrees, degrees, group, n, directed)
        budget = None if memory is None or blocks is not None else parse_budget(memory)
        self._plan = Stage("plan", [tally], self.count, budget)
        plan = self._plan.add(0, shuffle.make_plan, degrees, self.count, weighted, budget)

        self._sent = Stage("send-entries", [source, self._plan])
        for s, group in enumerate(self._groups):
            self._sent.add(s, shuffle.send_entries, group, plan)
        pieces, arrivals = scatter(self._sent, product(range(senders), range(self.count)))
        mirrors = None if directed else shuffle.Mirrors(net.rounding, net.instead)
        # The hint is no part of the name, so that two measures share their blocks.
        built = Stage("build-block", [pieces, self._plan])
        for i in range(self.count):
            built.add(i, shuffle.build_block, arrivals[i], plan, i, mirrors, self._dtype)
        self.upper, values, self._back = (self.part(built, k) for k in range(3))

        if weighted:
            spans = self.each("block-range", WeightRange.of, values)
            self._span = Stage("weight-range", [spans])
            self._span.add((), fitted_range, [spans[i] for i in range(self.count)])
            self.weights = self.matrix(self.each("weights", shifted, values, self._span), 1, float)
        if directed:
            self.arcs = self.matrix(values, 2, self._dtype)
            self.degrees = self.row_sums(np.ones_like(self.arcs[:1])).astype(self._dtype)
        else:
            ranked = Stage("ranked-degrees", [tally, self._plan])
            ranked.add(0, shuffle.by_rank, degrees, plan, self._dtype)
            self.degrees = self._vector(ranked, self._dtype)

    def each(self, label: str, function: Callable[..., Any], *arguments: Any) -> Stage:
        """One task per block, which reads its own part of each stage and edge matrix."""
        lazy = [a for a in arguments if isinstance(a, Stage | da.Array)]
        stage = Stage(label, lazy, [a for a in arguments if not isinstance(a, Stage | da.Array)])
        for i in range(self.count):
            stage.add(i, function, *(self.of_block(a, i) for a in arguments))
        return stage

    def of_block(self, value: Any, i: int) -> Any:
        if isinstance(value, da.Array):
            return chunk(value, *(0, i)[: value.ndim])
        if not isinstance(value, Stage):
            return value
        if (value.name,) in value.tasks:  # one result for all blocks
            return value[()]
        return value[0] if value is self._plan else value[i]

    def part(self, stage: Stage, index: int) -> Stage:
        return self.each("part", getitem, stage, index)

    def matrix(self, stage: Stage, rows: int, dtype: Any) -> da.Array:
        # The chunks of a Dask array have one index for each axis.
        matrix = Stage("edge-values", [stage])
        for i in range(self.count):
            matrix.alias((0, i), stage[i])
        return matrix.array(((rows,), (np.nan,) * self.count), np.empty((0, 0), dtype))

    def _vector(self, stage: Stage, dtype: Any) -> da.Array:
        return stage.array(((self.n,),), np.empty(0, dtype))

    def restricted(self, upper: Stage, arcs: Stage) -> "BlockGraph":
        """The same blocks with fewer edges, for passes over triangles."""
        graph = copy.copy(self)
        graph.__dict__.pop("triangles", None)
        graph.upper, graph.arcs = upper, self.matrix(arcs, 2, self._dtype)
        return graph

    def ends(self, vector: da.Array) -> da.Array:
        return self.matrix(
            self.each("ends", triangle_tiles.ends, self.upper, vector), 2, vector.dtype
        )

    def transpose(self, X: da.Array) -> da.Array:
        return X if X.shape[0] == 1 else da.map_blocks(getitem, X, np.s_[::-1], meta=X._meta)

    def row_sums(self, X: da.Array) -> da.Array:
        stage, total = Stage("row-sums", [self.upper, X]), None
        for i in reversed(range(self.count)):
            total = stage.add(
                i, triangle_tiles.add_row_sums, total, self.upper[i], chunk(X, 0, i), self.n
            )
        return self._vector(stage, sum_type(X.dtype))

    def total(self, values: da.Array, divisor: int = 1) -> da.Array:
        sums = Stage("sum", [values])
        parts = [sums.add(i, exact_sum, chunk(values, *i)) for i in np.ndindex(*values.numblocks)]
        stage = Stage("total", [sums], divisor)
        stage.add((), divided_sum, parts, divisor)
        return stage.array((), np.empty((), sum_type(values.dtype)))

    def by_node(self, vector: da.Array) -> da.Array:
        stage = Stage("by-node", [vector, self._plan])
        stage.add(0, shuffle.by_node, chunk(vector, 0), self._plan[0])
        return self._vector(stage, vector.dtype)

    def by_edge(self, matrices: list[da.Array]) -> list[da.Array]:
        return [self._on_chunks(X, self.kind) for X in matrices]

    @cached_property
    def _layered_weights(self) -> da.Array:
        heaviest = Stage("heaviest", [self._span])
        heaviest.add((), getattr, self._span[()], "heaviest")
        light = self._light_paths(heaviest.array((), np.empty(())))
        return self.matrix(self.each("layers", split, self.weights, self._span, light), 1, float)

    def accurately(self, formula: Callable[[da.Array], da.Array]) -> da.Array:
        X = formula(self._layered_weights)
        return da.map_blocks(joined, X, meta=X._meta)

    def in_callers_units(self, sums: da.Array) -> da.Array:
        stage = Stage("units", [sums, self._span])
        for index in np.ndindex(*sums.numblocks):
            stage.add(index, unshifted, chunk(sums, *index), self._span[()])
        return stage.array(sums.chunks, sums._meta)

    def _pattern(self) -> da.Array | None:
        if self.kind == Kind():
            return None
        stage = Stage("links", [self._chunks.stage])
        for i in range(len(self._chunks.stage.tasks)):
            stage.add(i, shuffle.link_matrix, self._chunks.stage[i])
        return as_array(self._chunks._replace(stage=stage), Kind(), bool)

    def peel(self, rule: TrussRule, first: int = 0, last: int = ALL_LEVELS) -> da.Array:
        return peel_blocks(self, rule, first, last, self._memory)

    def reaching(self, X: da.Array, k: int | None) -> tuple[sp.csr_array, int]:
        values = self._on_chunks(X, Kind())
        if k is None:
            k = max(per_chunk(values, lambda tile: int(tile.data.max(initial=0))))
        links = sum(per_chunk(values, lambda tile: int((tile.data >= k).sum())))
        require_memory(100 * links, f"a truss of {links:,} links", "raise k, or use truss_numbers")
        kept = da.map_blocks(lambda tile: at_least(tile, k)[0], values, meta=values._meta)
        return kept.compute(), k

    def _on_chunks(self, X: da.Array, kind: Kind) -> da.Array:
        senders = len(self._groups)
        ways, _ = scatter(self._sent, ((s, -1) for s in range(senders)), "route")
        returned = self.each("return-values", shuffle.return_values, X, self._back)
        pieces, arrivals = scatter(returned, product(range(self.count), range(senders)))
        received = Stage("receive-values", [pieces, ways, self._chunks.stage])
        for s, group in enumerate(self._groups):
            received.add(s, shuffle.receive_values, arrivals[s], ways[s, -1], group)
        tiles = Stage("tile", [received])
        for i in range(len(self._chunks.stage.tasks)):
            tiles.add(i, getitem, received[i % senders], i // senders)
        return as_array(self._chunks._replace(stage=tiles), kind, sum_type(X.dtype))

    def _sweep(
        self, step: Pass, task: Callable[..., Any], inputs: list, arguments: Callable, lower: bool
    ) -> tuple[Stage, Stage]:
        """Run the tiles on one side of the diagonal; return each block's left and right totals.

        A block's total passes from one tile to the next, so partial sums never pile up.
        """
        stage = Stage(f"{step.name}-tile", inputs, threads=self._threads)
        totals: list[list] = [[None] * self.count, [None] * self.count]
        for pair in combinations_with_replacement(range(self.count), 2):
            i, j = pair[::-1] if lower else pair
            before = totals[0][i], totals[1][j]
            both = stage.add((i, j), task, *before, step, *arguments(i, j), self.n, self._dtype)
            totals[0][i] = stage.add((i, j, 0), getitem, both, 0)
            totals[1][j] = stage.add((i, j, 1), getitem, both, 1)
        left, right = (Stage(f"{step.name}-total", [stage], side) for side in range(2))
        for i in range(self.count):
            left.alias(i, totals[0][i])
            right.alias(i, totals[1][i])
        return left, right

    def _result(self, step: Pass, stage: Stage) -> da.Array:
        return self.matrix(stage, step.outputs, step.dtype(self._dtype))

    def _gather(self, step: Pass, inputs: tuple[da.Array, ...]) -> Stage:
        upper = self.upper
        empty = self.each("plan-gather", triangle_tiles.plan_gather, step, upper, self.triangles)
        stage = Stage("gather", [empty, upper, *inputs], threads=self._threads)
        for i in range(self.count):
            gathered = empty[i]
            for j in range(i, self.count):
                # Bit matrices need only the pattern.
                values = [chunk(X, 0, j) for X in inputs if step.real]
                gathered = stage.add(
                    i if j == self.count - 1 else (i, j),
                    triangle_tiles.gather_tile,
                    *(gathered, step, upper[i], upper[j], values, self.n, self._dtype),
                )
        return stage

    def _over_triangles(self, step: Pass, *inputs: da.Array) -> da.Array:
        upper = self.upper
        gathers = [self._gather(step, inputs)] if step.gather else []

        def arguments(i: int, j: int) -> tuple:
            values = ([chunk(X, 0, k) for X in inputs] for k in (i, j))
            return upper[i], upper[j], *values, gathers[0][i] if gathers else ()

        reads = [upper, *inputs, *gathers]
        totals = self._sweep(step, triangle_tiles.triangle_tile, reads, arguments, lower=False)
        fold = triangle_tiles.fold_triangles
        return self._result(step, self.each("fold", fold, *totals, step, upper, self._dtype))

    def _exchange(
        self, label: str, sent: Stage, upward: bool, receive: Callable[..., Any], *arguments: Any
    ) -> Stage:
        """Each block receives its piece from every block below it, or above it, and itself."""
        pairs = combinations_with_replacement(range(self.count), 2)
        pieces, arrivals = scatter(sent, (pair if upward else pair[::-1] for pair in pairs))
        stage = Stage(label, [pieces, *(a for a in arguments if isinstance(a, Stage | da.Array))])
        for i in range(self.count):
            stage.add(i, receive, arrivals[i], *(self.of_block(a, i) for a in arguments))
        return stage

    @cached_property
    def _sides(self) -> tuple[Stage, ...]:
        sent = self.each("send-edges", wedge_tiles.send_edges, self.upper, self._plan)
        built = self._exchange("sides", sent, True, wedge_tiles.build_sides, self.upper, self.n)
        return self.part(sent, -1), *(self.part(built, k) for k in range(3))

    def _over_wedges(self, step: Pass, *inputs: da.Array) -> da.Array:
        ways, left, right, places = self._sides
        sides: list[list[Stage]] = [[], []]
        for X in inputs:
            sent = self.each("send-values", wedge_tiles.send_values, X, ways)
            spread = self._exchange("spread", sent, True, wedge_tiles.spread_values, X, places)
            for k, side in enumerate(sides):
                side.append(self.part(spread, k))

        def arguments(i: int, j: int) -> tuple:
            values = [X[i] for X in sides[0]], [X[j] for X in sides[1]]
            return left[i], right[j], places[i] if i == j else None, *values

        reads = [left, right, places, *sides[0], *sides[1]]
        totals = self._sweep(step, wedge_tiles.wedge_tile, reads, arguments, lower=True)
        sums = self.each("return-sums", wedge_tiles.return_sums, *totals, step, places, self._dtype)
        own = self.part(sums, -1)
        return self._result(
            step, self._exchange("fold", sums, False, wedge_tiles.fold_wedges, own, ways)
        )
