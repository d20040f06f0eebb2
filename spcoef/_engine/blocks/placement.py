"""Stages over the row blocks, and the workers that run them.

Each worker is the home of a range of row blocks, and runs all their tasks. Left alone, Dask would
queue them where their largest input is. What every row block reads is built once in each small
group of workers, so that none sends it to more than a few. A worker's row blocks are split into
chains. A chain passes its sums from task to task, so they never pile up.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import dask.array as da

from spcoef._base.memo import cached_property

from .sizing import Sizes, home_of
from .stages import Stage, chunk

# Sums are added so many at a time: the tree stays shallow, and a task holds few.
_FAN_IN = 4
# The most workers that share a copy, which spares small transfers between all pairs of them. One of
# several column blocks is far larger than its pieces, so then each worker builds its own.
_LARGEST_GROUP = 4

# The latest result of each chain, by the chain's first row block.
ByChain = dict[int, Any]


def _stages(*values: Any) -> list[Any]:
    return [value for value in values if isinstance(value, Stage | da.Array)]


def _ranges(items: int, count: int) -> list[range]:
    """At most so many ranges, cut where `home_of` would cut them."""
    count = min(count, items)
    return [range(-(-items * k // count), -(-items * (k + 1) // count)) for k in range(count)]


def new_stage(
    label: str, function: Callable[..., Any], *arguments: Any, threads: int | None = 1
) -> Stage:
    options = [value for value in arguments if not isinstance(value, Stage | da.Array)]
    return Stage(label, _stages(*arguments), function, options, threads=threads)


@dataclass(frozen=True)
class Blocks:
    """Stages with a task for each row block, for each worker, or with one for all."""

    sizes: Sizes

    def home(self, i: int) -> str | None:
        """The address of the worker that should run the tasks of row block i."""
        return home_of(i, self.sizes.rows, self.sizes.workers)

    @cached_property
    def _by_worker(self) -> list[range]:
        return _ranges(self.sizes.rows, len(self.sizes.workers) or 1)

    @cached_property
    def _by_group(self) -> list[range]:
        """The row blocks of each group, which has whole workers."""
        homes, most = self._by_worker, _LARGEST_GROUP if self.sizes.columns == 1 else 1
        groups = _ranges(len(homes), math.ceil(len(homes) / min(math.isqrt(len(homes)), most)))
        return [range(homes[group[0]].start, homes[group[-1]].stop) for group in groups]

    @cached_property
    def _chains(self) -> list[range]:
        return _ranges(self.sizes.rows, self.sizes.chains)

    def of_block(self, value: Any, i: int) -> Any:
        """Row block i's part of a stage or an array. A stage with a single result serves all."""
        if isinstance(value, da.Array):
            return chunk(value, *(0, i)[2 - value.ndim :])
        if not isinstance(value, Stage):
            return value
        if value.copy_for:
            return value[value.copy_for[i]]
        return value[()] if (value.name,) in value.tasks else value[i]

    def _all_blocks(self, value: Any, i: int) -> Any:
        """A list of every row block's part, or else what serves row block i."""
        parts = [self.of_block(value, k) for k in range(self.sizes.rows)]
        shared = isinstance(value, Stage) and (value.copy_for or (value.name,) in value.tasks)
        return parts[i] if shared or not _stages(value) else parts

    def each(self, label: str, function: Callable[..., Any], *arguments: Any) -> Stage:
        stage = new_stage(label, function, *arguments, threads=self.sizes.threads)
        for i in range(self.sizes.rows):
            stage.add(i, function, *(self.of_block(x, i) for x in arguments), on=self.home(i))
        return stage

    def gathered(self, label: str, function: Callable[..., Any], *arguments: Any) -> Stage:
        """One task, which gets a list for each argument that has a part for every row block."""
        stage = new_stage(label, function, *arguments)
        stage.add((), function, *(self._all_blocks(x, 0) for x in arguments))
        return stage

    def replicated(self, label: str, function: Callable[..., Any], *arguments: Any) -> Stage:
        """`gathered` in each group of workers, for a large result that every row block reads."""
        stage = new_stage(label, function, *arguments, self._by_group)
        stage.copy_for = [w for w, rows in enumerate(self._by_group) for _ in rows]
        # On its last worker, since the first is busy with the group's column block.
        for w, (*_, i) in enumerate(self._by_group):
            stage.add(w, function, *(self._all_blocks(x, i) for x in arguments), on=self.home(i))
        return stage

    def _folded(
        self, stage: Stage, j: int, sums: ByChain, function: Callable[..., Any], *arguments: Any
    ) -> ByChain:
        """Along each chain, ``sum = function(sum, *arguments)`` for its row blocks in turn."""
        for rows in self._chains:
            for i in rows:
                operands = sums.get(rows[0]), *(self.of_block(x, i) for x in arguments)
                sums[rows[0]] = stage.add((i, j), function, *operands, on=self.home(i))
        return sums

    def _tree(self, stage: Stage, path: tuple, add: Callable[..., Any], parts: ByChain) -> Any:
        """A tree reduction. Each sum is made on the worker that has its first term."""
        while True:
            firsts, path = list(parts), (*path, 0)
            groups = (firsts[k : k + _FAN_IN] for k in range(0, len(firsts), _FAN_IN))
            parts = {
                i: stage.add((i, *path), add, *(parts[k] for k in (i, *rest)), on=self.home(i))
                for i, *rest in groups
            }
            if len(parts) == 1:
                return parts[firsts[0]]

    def _on_workers(self, stage: Stage, j: int, add: Callable[..., Any], sums: ByChain) -> ByChain:
        """Add up the chains of each worker, before anything travels."""
        return {
            rows[0]: self._tree(stage, (j,), add, {i: sums[i] for i in rows if i in sums})
            for rows in self._by_worker
        }
