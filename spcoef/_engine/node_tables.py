"""Many results for each node from one formula, as the columns of an array, in memory or lazily."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from spcoef._base.kinds import is_dask

from .arithmetic import in_slices
from .graph import Graph, Values

# It gets its arguments in one integer type, and returns vectors of integers.
Formula = Callable[..., Sequence[np.ndarray]]

_ROWS_PER_CHUNK = 2**18


def stacked_results(formula: Formula, dtype: type, *values: np.ndarray) -> np.ndarray:
    return np.stack(formula(*(x.astype(dtype, copy=False) for x in values)))


def _as_columns(formula: Formula, count: int, constant: Any, *vectors: np.ndarray) -> np.ndarray:
    size = len(vectors[0])
    out = np.empty((size, count), np.int64)
    return in_slices(
        partial(stacked_results, partial(formula, int(constant)), np.int64), *vectors, out=out.T
    ).T


def node_table(
    g: Graph, formula: Formula, count: int, constant: Any, vectors: Sequence[Values]
) -> Any:
    """``formula(constant, *vectors)`` as an (n, count) array in the caller's order and kind.

    The constant is an integer from `Graph.total`.
    """
    vectors, columns = list(map(g.by_node, vectors)), partial(_as_columns, formula, count)
    if not is_dask(vectors[0]):
        return g.kind.dense(columns(constant, *map(np.from_dlpack, vectors)))
    import dask.array as da

    return da.blockwise(
        columns,
        "ik",
        *(constant, ""),
        *(item for vector in vectors for item in (vector.rechunk(_ROWS_PER_CHUNK), "i")),
        new_axes={"k": count},
        meta=np.empty((0, 0), np.int64),
    )
