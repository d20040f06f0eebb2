"""The tasks of a pass: a tile for each row block on the left and column block on the right."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from operator import getitem
from typing import Any

import numpy as np

from spcoef._base.csr import offsets
from spcoef._base.memo import cached_property
from spcoef._engine.arithmetic import sum_type
from spcoef._engine.passes import Pass

from . import tile_tasks as tasks
from .internals import SPLIT
from .placement import Blocks, ByChain, new_stage
from .stages import Stage

# A function that joins a column block, the stage of its pieces, and any further arguments.
Joining = tuple[Any, ...]


@dataclass(frozen=True)
class Grid(Blocks):
    """``ranks`` lists those of every block's nodes, also where ``upper`` has lost rows.

    ``lower`` is needed for wedges and for mirrors, and ``cuts`` for several column blocks.
    ``thinned`` says that most nodes have lost their rows.
    """

    n: int
    counts: type
    ranks: Stage
    upper: Stage
    lower: Stage | None
    cuts: Stage | None
    thinned: bool = False

    def _over_columns(self, label: str, function: Callable[..., Any], *arguments: Any) -> Stage:
        """Tasks (i, j), which get ``cuts`` and j first."""
        stage = new_stage(label, function, self.cuts, *arguments)
        for i, j in np.ndindex(self.sizes.rows, self.sizes.columns):
            cuts, *own = (self.of_block(x, i) for x in (self.cuts, *arguments))
            stage.add((i, j), function, cuts, j, *own, on=self.home(i))
        return stage

    def _joined(self, stage: Stage, j: int, after: ByChain, joining: Joining) -> dict[int, Any]:
        """Add to a stage each group's copy of column block j, and return it by row block.

        A worker fetches the inputs of all its ready tasks at once. So a copy waits for that
        worker's results in ``after``, or the worker would soon hold the whole graph.
        """
        (join, pieces, *more), waits = joining, [result.key for result in after.values()]
        copies = new_stage("columns", join, pieces, j, waits, self._by_worker, *more)
        parts, found = [pieces[i, j] for i in range(self.sizes.rows)], dict[int, Any]()
        for w, rows in enumerate(self._by_group):
            done, on = [after[i] for i in rows if i in after], self.home(rows[0])
            members = [own for own in self._by_worker if own[0] in rows]
            if self.thinned and len(members) > 1:
                # An index of all n rows would outweigh these few, so each worker builds its own.
                merged = copies.add(w, tasks.merge_pieces, parts, on=on, after=done)
                for own in members:
                    copy = copies.add((w, own[0]), join, [merged], *more, on=self.home(own[0]))
                    found |= dict.fromkeys(own, copy)
            else:
                found |= dict.fromkeys(rows, copies.add(w, join, parts, *more, on=on, after=done))
        stage.include(copies)
        return found

    def _through_columns(
        self, function: Callable[..., Any], joining: Joining, *arguments: Any
    ) -> Stage:
        """For each row block, ``function(before, *arguments, columns, cuts, j)`` for j in turn."""
        stage = new_stage(SPLIT, function, *joining, self.cuts, *arguments, self._chains)
        before: dict[int, Any] = {}
        latest: ByChain = {}
        # A tile that queued behind one of these would be stolen, and all its sums would travel.
        add = partial(stage.add, priority=-2 if self.sizes.columns == 1 else 0)
        for j in range(self.sizes.columns):
            columns = self._joined(stage, j, latest, joining)
            for rows in self._chains:
                for i in rows:
                    operands = (self.of_block(x, i) for x in (*arguments, columns[i], self.cuts))
                    index = i if j == self.sizes.columns - 1 else (i, j)
                    done = [before[i - 1]] if i > rows[0] else []
                    latest[rows[0]] = before[i] = add(
                        index, function, before.get(i), *operands, j, on=self.home(i), after=done
                    )
        return stage

    def _joining(self, *values: Any, dtype: Any = None) -> Joining:
        """For the column blocks, with these matrices on their entries."""
        pieces = self._over_columns(SPLIT, tasks.cut_piece, self.upper, *values)
        return tasks.join_pieces, pieces, self.n, dtype if values else None

    @cached_property
    def _mirrors(self) -> Stage:
        return self._through_columns(tasks.find_mirrors, self._joining(), self.lower)

    @cached_property
    def _starts(self) -> Stage:
        """Item (i, j) is the first entry of row block i in column block j."""
        sizes = self.each("piece-sizes", tasks.piece_sizes, self.upper, self.cuts)
        return self.gathered("piece-starts", np.apply_along_axis, offsets, 0, sizes)

    def along(self, X: Any) -> Stage:
        """A matrix on each block's upper entries, and then on its lower ones."""
        pieces = self._over_columns(SPLIT, tasks.cut_mirrors, self.upper, X)
        operands = X, self.lower, self._mirrors
        return self._through_columns(tasks.read_mirrors, (np.concatenate, pieces), *operands)

    def returned(self, own: Stage | None, right: list[ByChain], below: Stage | None) -> Stage:
        """Add up sums on upper entries, on column blocks, and on lower entries, by row block.

        ``right`` comes from the same tiles as ``own``. Every worker cuts its sums of each column
        block into a piece for each row block, which adds up its pieces (a reduce-scatter).
        """
        mirrors = below and (below, self.lower, self._mirrors, self._starts, self.cuts)
        sums = new_stage(
            "column-sums", tasks.added, own, self._starts, self._chains, *mirrors or ()
        )
        totals = list(enumerate(right))
        if mirrors:
            # Lower entries are complete only after the last column block, so only its sums wait.
            waiting = dict([totals.pop()] if totals else [])
            for j in range(self.sizes.columns):
                start = waiting.get(j, {})
                totals.append((j, self._folded(sums, j, start, tasks.add_to_mirrors, *mirrors, j)))
        pieces, arrivals = new_stage(SPLIT, tasks.piece_of, sums), defaultdict(list)
        for k, (j, chains) in enumerate(totals):
            for first, total in self._on_workers(sums, k, tasks.added, chains).items():
                for i in range(self.sizes.rows):
                    cut = tasks.piece_of, total, self._starts[()], i, j
                    arrivals[i].append(pieces.add((i, first, k), *cut, on=self.home(first)))
        stage = new_stage("returned", tasks.add_pieces, own, self.upper, self.cuts, pieces)
        columns = tuple(j for j, _ in totals for _ in self._by_worker)
        for i, mine in arrivals.items():
            operands = (self.of_block(x, i) for x in (own, self.upper, self.cuts))
            stage.add(i, tasks.add_pieces, *operands, columns, mine, on=self.home(i))
        return stage

    def _tiles(self, step: Pass, inputs: Sequence[Any]) -> tuple[Stage, list[ByChain]]:
        """The left sums by row block, and the right ones by column block or as one vector."""
        wedges, count = step.over == "wedges", self.sizes.columns
        joining = self._joining(*inputs, dtype=step.dtype(self.counts))
        along = map(self.along, inputs) if wedges else inputs
        left = self.upper, self.lower if wedges else None, *along
        reads = step, self.counts, self._chains, *joining, *left
        tiles = new_stage(f"{step.name}-tile", tasks.run_tile, *reads, threads=self.sizes.threads)
        halves = new_stage(SPLIT, getitem, tiles, "halves")
        left_sums, lefts = new_stage(SPLIT, getitem, tiles), dict[int, Any]()
        right: list[ByChain] = [{} for _ in range(count if step.outputs else 1)]
        latest: ByChain = {}
        for j in range(count):
            columns, totals = self._joined(tiles, j, latest, joining), right[j % len(right)]
            for k in np.roll(range(count), -j).tolist() if step.over == "cliques" else [j]:
                other = {} if k == j else self._joined(tiles, k, latest, joining)
                for rows in self._chains:
                    for i in rows:
                        upper, lower, *values = (self.of_block(x, i) for x in left)
                        before = lefts.get(i), totals.get(rows[0]), self.n, self.counts, count
                        operands = upper, lower, columns[i], other.get(i), *values
                        # Short tasks go first, since other workers may be waiting for them.
                        index, on = (i, j, k), self.home(i)
                        sums = tiles.add(
                            index, tasks.run_tile, step, *before, *operands, on=on, priority=-1
                        )
                        left_sums.add(i, getitem, sums, 0, on=on)  # the last one stays
                        lefts[i] = halves.add((*index, 0), getitem, sums, 0, on=on)
                        totals[rows[0]] = halves.add((*index, 1), getitem, sums, 1, on=on)
                latest = totals
        tiles.include(halves)
        return left_sums, right

    def run(
        self, step: Pass, inputs: Sequence[Any], *, with_own: bool
    ) -> tuple[Stage, Stage | None]:
        """A pass's sums by row block, on its edges or its nodes; and perhaps its own results."""
        wedges = step.over == "wedges"
        left, right = self._tiles(step, inputs)
        operands = left, step, self.counts, self.upper, self.lower if wedges else None
        own = self.each(SPLIT, tasks.left_part, *operands, "own") if with_own else None
        if not step.outputs:
            return self._node_sums(left, right[0], np.int64), own
        above = self.each(SPLIT, tasks.left_part, *operands, "upper")
        apart = wedges and self.sizes.columns > 1  # or else the tile has added them to their edges
        below = self.each(SPLIT, tasks.left_part, *operands, "lower") if apart else None
        return self.returned(above, right, below), own

    def _node_sums(self, source: Stage, chains: ByChain, dtype: Any) -> Stage:
        """Add up vectors by rank, and send each row block only the items of its nodes."""
        sums = new_stage("node-sums", tasks.add_vectors, source, self._by_worker)
        on_workers = self._on_workers(sums, 0, tasks.add_vectors, chains)
        # The last worker in a tree has the most to do, so each sum ends in another group.
        last = self._by_group[int(sums.name[-8:], 16) % len(self._by_group)][0]
        turn, parts = list(on_workers).index(last), list(on_workers.items())
        total = self._tree(sums, (1,), tasks.add_vectors, dict(parts[turn:] + parts[:turn]))
        groups = new_stage(SPLIT, tasks.by_block, sums, self.ranks)
        pieces = new_stage(SPLIT, getitem, groups)
        for w, rows in enumerate(self._by_group):
            ranks, on = self.of_block(self.ranks, rows[-1]), self.home(rows[-1])
            group = groups.add(w, tasks.by_block, total, ranks, rows, on=on)
            for i in rows:
                pieces.add(i, getitem, group, i, on=on)
        return self.each("own-nodes", np.asarray, pieces, dtype)

    def row_sums(self, X: Any) -> Stage:
        sums = new_stage("row-sums", tasks.add_row_sums, self.upper, X, self._chains)
        totals = self._folded(sums, 0, {}, tasks.add_row_sums, self.upper, X, self.n)
        return self._node_sums(sums, totals, sum_type(X.dtype))
