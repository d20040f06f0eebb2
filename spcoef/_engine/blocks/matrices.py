"""`symmetrize` and `masked_matmul` for Dask arrays."""

from collections.abc import Callable
from typing import Any

import dask.array as da
import numpy as np
import scipy.sparse as sp
from dask.base import tokenize

from spcoef._base.canonical import sorted_csr
from spcoef._base.converters import numeric
from spcoef._base.csr import with_data
from spcoef._base.intake import check_lazy
from spcoef._base.kinds import is_dask
from spcoef._engine.row_products import check_product_shapes, masked_values, product_type

from .chunks import Tiling, as_array, chunk_kind, merged_cuts, read_chunks, recut
from .sizing import block_count
from .stages import Stage


def merge_with_transpose(
    A: da.Array, combine: Callable[..., Any], how: str, memory: Any, blocks: int | None
) -> da.Array:
    """Apply ``combine`` to each tile of A and the same tile of its transpose."""
    source = read_chunks(A, "graph")
    rows = merged_cuts(source.rows, parts=block_count(A, memory, blocks))
    columns = merged_cuts(source.columns)
    ahead, behind = recut(source, rows, columns), recut(source, rows, columns, transpose=True)
    merged = Stage("symmetrize", [ahead.stage, behind.stage], how)
    for i in range(ahead.grid[0] * ahead.grid[1]):
        merged.add(i, combine, ahead.stage[i], behind.stage[i], how)
    empty = sp.csr_array((0, 0), dtype=numeric(np.empty(0, A.dtype)).dtype)
    return as_array(Tiling(merged, rows, columns), chunk_kind(A), combine(empty, empty, how).dtype)


def as_dask(A: Any) -> da.Array:
    """A Dask array as it is, and any other matrix as a single chunk."""
    if is_dask(A):
        return A
    matrix = sorted_csr(A)[0]
    name = tokenize(matrix.shape, matrix.data, matrix.indices, matrix.indptr)
    return da.from_array(matrix, chunks=-1, name=f"matrix-{name}", asarray=False)


def _add_dots(total: Any, X: sp.csr_array, Yt: sp.csr_array, mask: sp.csr_array) -> np.ndarray:
    if total is not None and not (X.nnz and Yt.nnz):
        return total
    dots = masked_values(X, Yt, mask)
    return dots if total is None else total + dots


def masked_product(X: Any, Y: Any, mask: Any, memory: Any, blocks: int | None) -> da.Array:
    """Tile (r, c) of the result is the sum over k of X[r, k]·Y[k, c] on that tile of the mask."""
    X, Y, mask = map(as_dask, (X, Y, mask))
    for M in X, Y, mask:
        check_lazy(M, square=False)
    check_product_shapes(X, Y, mask)
    x, y, selected = (read_chunks(M, "matrix") for M in (X, Y, mask))
    parts = max(block_count(M, memory, blocks) for M in (X, Y, mask))
    rows = merged_cuts(x.rows, selected.rows, parts=parts)
    inner = merged_cuts(x.columns, y.rows, parts=parts)
    columns = merged_cuts(y.columns, selected.columns)
    x, yt = recut(x, rows, inner), recut(y, columns, inner, transpose=True)
    selected = recut(selected, rows, columns)
    sums = Stage("masked-sum", [x.stage, yt.stage, selected.stage])
    result = Stage("masked-product", [sums, selected.stage])
    for i, (r, c) in enumerate(np.ndindex(*selected.grid)):
        total = None
        for k in range(len(inner) - 1):
            total = sums.add(
                (i, k), _add_dots, total, x.tile(r, k), yt.tile(c, k), selected.stage[i]
            )
        result.add(i, with_data, selected.stage[i], total)
    return as_array(Tiling(result, rows, columns), chunk_kind(mask), product_type(X.dtype, Y.dtype))
