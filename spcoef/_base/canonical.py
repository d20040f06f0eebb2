"""Canonical CSR, and the checks of a matrix's entries."""

from typing import Any, NoReturn

import numpy as np
import scipy.sparse as sp

from spcoef._kernels import checks

from .budget import require_memory
from .converters import MAX_INDEX, to_scipy
from .csr import entry_rows, keep_entries, pattern, widened
from .threads import run_rows


def _summed(matrix: Any) -> sp.csr_array:
    """A sorted copy, with duplicate entries added up."""
    coo = sp.coo_array(matrix)
    result = sp.coo_array((coo.data, coo.coords), shape=coo.shape).tocsr()
    if result.nnz < coo.nnz and coo.dtype != bool and widened(coo.dtype) != coo.dtype:
        return sp.coo_array((coo.data.astype(np.int64), coo.coords), shape=coo.shape).tocsr()
    return result


def _flaws(matrix: sp.csr_array) -> int:
    indptr, indices = pattern(matrix)
    broken = (np.diff(indptr) < 0).any()
    if not broken and matrix.indices.itemsize > 4 and matrix.nnz:
        broken = matrix.indices.min() < 0 or matrix.indices.max() > MAX_INDEX
    flaws = checks.OUT_OF_RANGE if broken else 0
    if not broken:
        for (found,) in run_rows(
            checks.find_flaws, indptr, indptr, indices, matrix.shape[1], private=new_flag
        ):
            flaws |= int(found[0])
    if flaws & checks.OUT_OF_RANGE:
        raise ValueError("the CSR matrix is damaged: its indices or indptr are out of range")
    return flaws


def new_flag() -> tuple[np.ndarray]:
    return (np.zeros(1, np.int64),)


def _refuse(matrix: sp.csr_array, bad: np.ndarray, corner: tuple[int, int], rule: str) -> NoReturn:
    p = int(np.argmax(bad))
    i = int(np.searchsorted(matrix.indptr, p, side="right")) - 1 + corner[0]
    raise ValueError(f"entry ({i}, {matrix.indices[p] + corner[1]}) is {matrix.data[p]}: {rule}")


def sorted_csr(A: Any) -> tuple[sp.csr_array, bool]:
    """CSR with sorted rows and no duplicates, and whether its diagonal stores anything.

    It may share the caller's arrays.
    """
    source = to_scipy(A, values=True, graph=False).matrix
    if source.nnz > MAX_INDEX:
        raise MemoryError(f"{source.nnz:,} entries are too many for one matrix; pass a Dask array")
    require_memory(
        24 * source.shape[0], f"a matrix of {source.shape[0]:,} rows", "number the nodes from 0"
    )
    matrix = sp.csr_array(source) if source.format == "csr" else _summed(source)
    if (flaws := _flaws(matrix)) & checks.UNSORTED:
        matrix = _summed(matrix)
    return matrix, bool(flaws & checks.LOOPS)


def canonical(A: Any, *, graph: bool = True, corner: tuple[int, int] = (0, 0)) -> sp.csr_array:
    """`sorted_csr` that is finite and stores no zeros.

    A ``graph`` loses its diagonal, whatever that holds. ``corner`` places a chunk in its matrix.
    """
    (matrix, diagonal), (top, left) = sorted_csr(A), corner
    if graph and (diagonal or top != left):
        keep = entry_rows(matrix) + np.int64(top - left) != matrix.indices
        matrix = matrix if keep.all() else keep_entries(matrix, keep)
    data = matrix.data
    if data.dtype.kind != "c" and (not len(data) or 0 < data.min() <= data.max() < np.inf):
        return matrix
    if not (finite := np.isfinite(data)).all():
        rule = "NaN and infinite entries are not allowed; set it to 0 for no link"
        _refuse(matrix, ~finite, corner, rule)
    return matrix if data.all() else keep_entries(matrix, data != 0)


def positive_weights(matrix: sp.csr_array, corner: tuple[int, int] = (0, 0)) -> np.ndarray:
    if matrix.dtype.kind == "c":
        raise ValueError("weights must be real and positive, but the matrix is complex")
    if (negative := matrix.data < 0).any():
        _refuse(matrix, negative, corner, "weights must be positive")
    return matrix.data.astype(np.float64, copy=False)
