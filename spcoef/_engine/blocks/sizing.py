"""Choose the grid before anything is computed, from the matrix, the budget and the cluster."""

import math
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import dask.array as da
import numpy as np

from spcoef._base.arguments import whole_number
from spcoef._base.budget import parse_budget, require_memory
from spcoef._base.threads import thread_cap, thread_count

from .internals import known_entries

DEFAULT_BUDGET = 256 * 10**6
# A worker's thread may give a task this fraction of its memory. The rest holds vectors and results.
_WORKER_PARTS = 4
# Peak bytes of a task for an entry of its row block, which may take a third of the budget, and for
# an edge of its column block.
_ROW_BYTES = {"plain": 20, "directed": 32, "weighted": 80}
_COLUMN_BYTES = {"plain": 12, "directed": 32, "weighted": 72}
# With this many row blocks for each core, none waits long for the last. On a cluster, further tasks
# cost more than that gains, unless their blocks have so many entries.
_BLOCKS_A_CORE, _WORTH_SPLITTING = 2, 2**22
# Below this many entries, a task's overhead outweighs its data.
_SMALLEST_BLOCK = 4096
_PLAINLY_FITS = 2**16
# Kernels number the entries of a block in 31 bits, and blocks are only about even.
_LARGEST_BLOCK = 2**30


def _workers() -> dict[str, dict[str, Any]]:
    """Those of the cluster that Dask would use now, if any, by their addresses.

    Tasks get pinned to them, so the scheduler learns here what to do if they go.
    """
    if "distributed" not in sys.modules:
        return {}
    try:
        client = sys.modules["distributed"].get_client()
    except ValueError:
        return {}
    if client.asynchronous:
        return {}
    from spcoef._engine.lost_workers import prepare_for_pinning

    prepare_for_pinning(client)
    return client.scheduler_info(n_workers=-1)["workers"]


def home_of(i: int, count: int, workers: Sequence[str]) -> str | None:
    """The worker for the i-th of so many row blocks. Each gets a range of them."""
    return workers[i * len(workers) // count] if workers else None


def task_budget(memory: int | str | None) -> int:
    if memory is not None:
        return parse_budget(memory)
    limits = (w["memory_limit"] // w["nthreads"] for w in _workers().values() if w["memory_limit"])
    return min((limit // _WORKER_PARTS for limit in limits), default=DEFAULT_BUDGET)


def _count(entries: float, most: float) -> int:
    return max(1, math.ceil(entries / min(max(most, _SMALLEST_BLOCK), _LARGEST_BLOCK)))


def _blocks_for(entries: int, budget: int, kind: str) -> int:
    return _count(entries, budget / 3 / _ROW_BYTES[kind])


def block_count(A: da.Array, memory: int | str | None, blocks: int | None) -> int:
    return Sizes.of(A, memory, blocks).rows


class Sizes(NamedTuple):
    """The row blocks, column blocks and chains, and the addresses of the workers, if any.

    ``budget`` is set where the caller gave one.
    """

    rows: int
    columns: int
    chains: int
    kind: str
    budget: int | None
    threads: int | None
    workers: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        A: da.Array,
        memory: int | str | None,
        blocks: int | None,
        *,
        weighted: bool = False,
        directed: bool = False,
    ) -> "Sizes":
        """The grid for an array. Without ``memory=`` its row blocks are no larger than the chunks,
        unless those are tiny. If its entries cannot be known, a row of chunks is taken to fit.
        """
        kind = "weighted" if weighted else "directed" if directed else "plain"
        known, chunks = known_entries(A), max(A.numblocks)
        entries = A.size if known is None else known * (1 + directed)
        least, most = chunks if memory is None else 1, chunks if known is None else sys.maxsize
        return cls.planned(int(A.shape[0]), entries, memory, blocks, kind, least, most)

    @classmethod
    def planned(
        cls,
        n: int,
        entries: int,
        memory: int | str | None,
        blocks: int | None,
        kind: str = "plain",
        least: int = 1,
        most: int = sys.maxsize,
    ) -> "Sizes":
        """Row blocks that fit the budget and keep every core equally busy.

        There are ``least`` of them unless they would be tiny, and ``most`` are taken to fit.
        """
        budget, workers = task_budget(memory), _workers()
        threads = max((worker["nthreads"] for worker in workers.values()), default=thread_count())
        cores, rows = threads * (len(workers) or 1), _blocks_for(entries, budget, kind)
        rows = min(most, rows if rows < cores else cores * math.ceil(rows / cores))
        even = cores if workers and entries < cores * _WORTH_SPLITTING else cores * _BLOCKS_A_CORE
        rows = max(rows, min(max(even, least), entries // _PLAINLY_FITS))
        if blocks is not None:
            rows = whole_number("blocks", blocks, least=1)
        rows = max(1, min(rows, n))
        columns = _count(entries / 2, 2 / 3 * budget / _COLUMN_BYTES[kind])
        columns = min(columns, math.ceil(most / 4))
        chains = rows if blocks is not None else cores * (_BLOCKS_A_CORE if columns == 1 else 1)
        given = None if memory is None or blocks is not None else budget
        # Dask runs blocks side by side; a single one uses the cores itself.
        own_threads = thread_cap() if rows == 1 else 1
        return cls(rows, columns, chains, kind, given, own_threads, tuple(sorted(workers)))

    def check(self, entries: list[int], degrees: np.ndarray) -> None:
        """Given the blocks' entries, refuse what cannot run and warn of what passes the budget."""
        row = _ROW_BYTES[self.kind]
        size = row * max(entries) + _COLUMN_BYTES[self.kind] * sum(entries) / 2 / self.columns
        needed = _blocks_for(sum(entries), self.budget or DEFAULT_BUDGET, self.kind)
        cure = (
            f"pass blocks={max(needed, self.rows + 1)} or more, and an array in as many row chunks"
        )
        require_memory(size, f"a task on one of {self.rows} row blocks", cure)
        if self.budget is None:
            return
        if (hub := row * int(degrees.max(initial=0))) > self.budget:
            cause = f"node {degrees.argmax()} alone takes about {hub / 1e6:,.1f} MB"
            cure = "one row is never split, so raise memory="
        elif size > 2 * max(self.budget, 2**19):
            cause = f"a task takes about {size / 1e6:,.0f} MB"
        else:
            return
        warnings.warn(f"{cause}, which is more than memory=; {cure}", RuntimeWarning, stacklevel=1)
