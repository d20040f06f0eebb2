"""Choose the number of row blocks before anything is computed."""

import math
from typing import Any

import dask.array as da
import numpy as np

from spcoef._base.arguments import whole_number
from spcoef._base.budget import parse_budget

DEFAULT_BUDGET = 256 * 10**6
# Peak bytes of a task per entry of a block, without and with weights.
TASK_BYTES = {False: 40, True: 160}
# Below this many entries, a task's overhead outweighs its data.
_SMALLEST_BLOCK = 4096
_PLAINLY_FITS = 2**16


def _held_entries(value: Any) -> int | None:
    """The entries of a matrix that lies in a task graph as data."""
    value = getattr(value, "value", value)  # Dask wraps data in a node
    if isinstance(value, np.ndarray) and value.ndim == 2:
        return int(np.count_nonzero(value))
    return value.nnz if hasattr(value, "nnz") else None


def stored_entries(A: da.Array, name: str) -> int | None:
    """The entries that a stage in an array's task graph has declared."""
    return (A.dask.layers[name].collection_annotations or {}).get("entries")


def known_entries(A: da.Array) -> int | None:
    """About how many entries an array has, if all its sources are stores or matrices in memory."""
    total = 0
    for name, needs in A.dask.dependencies.items():
        layer = A.dask.layers[name]
        if (stored := stored_entries(A, name)) is not None:
            total += stored
        elif not needs:
            sizes = [_held_entries(v) for v in layer.values()] if layer.is_materialized() else []
            if not sizes or None in sizes:
                return None
            total += sum(filter(None, sizes))
    return total


def task_budget(memory: int | str | None) -> int:
    return DEFAULT_BUDGET if memory is None else parse_budget(memory)


def blocks_for(entries: int, memory: int | str | None, weighted: bool = False) -> int:
    return max(
        1, math.ceil(entries / max(task_budget(memory) // TASK_BYTES[weighted], _SMALLEST_BLOCK))
    )


def block_count(
    A: da.Array,
    memory: int | str | None,
    blocks: int | None,
    *,
    weighted: bool = False,
    directed: bool = False,
) -> int:
    """The blocks that keep a task within the budget.

    Without ``memory=``, blocks are also no larger than the caller's chunks, unless those are tiny.
    Where the entries cannot be known without computing, a row of chunks is taken to fit.
    """
    if blocks is None:
        entries = known_entries(A)
        most = A.size if entries is None else entries * (1 + directed)
        blocks = blocks_for(most, memory, weighted)
        if memory is None:
            blocks = max(blocks, min(max(A.numblocks), most // _PLAINLY_FITS))
        if entries is None:
            blocks = min(blocks, max(A.numblocks))
    return max(1, min(whole_number("blocks", blocks, least=1), int(A.shape[0])))
