"""Let one task pass over all row blocks again and again, as an iterative solver must.

How many passes a solve takes is not known when the task graph is built. So the task carries the
recipe for the blocks, and runs it once for each pass, one block at a time.
"""

import copy
from collections.abc import Callable
from typing import Any

import dask.array as da
from dask.local import get_sync
from dask.optimization import cull
from dask.task_spec import Task, TaskRef

from spcoef._base.csr import Rows

from .chunks import merged_cuts, read_chunks, recut


class _Remote:
    """A persisted chunk. The wrapper hides its future from the local scheduler."""

    def __init__(self, future: Any) -> None:
        self.future = future

    def fetch(self) -> Any:
        from distributed import get_worker, worker_client

        try:
            get_worker()
        except ValueError:
            return self.future.result()
        # Leaving the worker's thread pool lets it compute the chunk, should that be pending.
        with worker_client() as client:
            return client.submit(copy.copy, self.future, pure=False).result()


class BlockRecipe:
    """The tasks that give a Dask array's row blocks."""

    def __init__(self, A: da.Array, count: int, budget: int) -> None:
        tiles = read_chunks(A, "graph")
        tiles = recut(tiles, merged_cuts(tiles.rows, parts=count), (0, int(A.shape[1])))
        self._keys = [tiles.stage[i].key for i in range(tiles.grid[0])]
        self._firsts, self._budget = tiles.rows, budget
        self._tasks = {
            key: Task(key, _Remote(task).fetch) if hasattr(task, "result") else task
            for key, task in cull(dict(tiles.stage.dask), self._keys)[0].items()
        }

    def visit(self, visitor: Callable[[Rows], None], kept: dict[int, Rows]) -> None:
        """Show every block to the visitor. Those that fit the budget stay in ``kept``."""

        def show(i: int, block: Any) -> None:
            rows = Rows.of(block, self._firsts[i])
            if sum(r.idx.nbytes + r.ptr.nbytes for r in (rows, *kept.values())) <= self._budget:
                kept[i] = rows
            visitor(rows)

        for rows in kept.values():
            visitor(rows)
        visits = {
            ("visit", i): Task(("visit", i), show, i, TaskRef(key))
            for i, key in enumerate(self._keys)
            if i not in kept
        }
        if visits:
            get_sync(cull(self._tasks | visits, list(visits))[0], list(visits), callbacks=())
