"""Formulas that work entry by entry and give many results at once, in memory or lazily.

Such a formula makes dozens of temporary arrays. In memory it runs on slices that stay in the
cache, on all cores. On Dask it is one task for each chunk.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from spcoef._base.kinds import is_dask
from spcoef._base.threads import run_rows

from .graph import Graph, Values

# It gets its arguments as int64, and returns vectors of integers.
Formula = Callable[..., Sequence[np.ndarray]]

_SLICE = 2**14
# Steps of work for one entry of one result.
_COST = 8
_ROWS_PER_CHUNK = 2**18


def _fill(out: np.ndarray, formula: Formula, inputs: Sequence[np.ndarray]) -> None:
    """Row k of ``out`` gets the k-th result. The entries run along the last axis of each input."""

    def fill(lo: int, hi: int) -> None:
        for start in range(lo, hi, _SLICE):
            part = np.s_[..., start : min(start + _SLICE, hi)]
            results = formula(*(x[part].astype(np.int64, copy=False) for x in inputs))
            out[part] = np.stack(results)

    run_rows(fill, out.shape[1], cost=_COST * len(out))


def _as_rows(formula: Formula, count: int, *matrices: np.ndarray) -> np.ndarray:
    out = np.empty((count, matrices[0].shape[1]), np.int64)
    _fill(out, formula, matrices)
    return out


def _as_columns(formula: Formula, count: int, constant: Any, *vectors: np.ndarray) -> np.ndarray:
    out = np.empty((len(vectors[0]), count), np.int64)
    _fill(out.T, partial(formula, int(constant)), vectors)
    return out


def edge_matrices(formula: Formula, count: int, matrices: Sequence[Values]) -> list[Values]:
    """The ``count`` symmetric matrices of which a formula of edge matrices gives the values."""
    rows = partial(_as_rows, formula, count)
    if is_dask(first := matrices[0]):
        import dask.array as da

        out = da.blockwise(
            rows,
            "ke",
            *(item for i, X in enumerate(matrices) for item in (X, (f"row {i}", "e"))),
            new_axes={"k": count},
            concatenate=True,
            align_arrays=False,
            meta=first._meta.astype(np.int64),
        )
    else:
        out = rows(*matrices)
    return [out[k : k + 1] for k in range(count)]


def node_table(
    g: Graph, formula: Formula, count: int, constant: Any, vectors: Sequence[Values]
) -> Any:
    """``formula(constant, *vectors)`` as an (n, count) array in the caller's order and kind.

    The vectors are by rank, and the constant is an integer from `Graph.total`.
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
