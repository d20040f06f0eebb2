"""Masked products of CSR rows, for whole matrices and for tiles."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from spcoef._base.csr import offsets, pattern
from spcoef._base.threads import run_rows
from spcoef._kernels import dots, vectors


def product_type(x: np.dtype, y: np.dtype) -> np.dtype:
    """Integers are summed in int64, and floats in double precision."""
    kinds = {x.kind, y.kind}
    return np.dtype(complex if "c" in kinds else float if "f" in kinds else np.int64)


def row_dots(x: tuple, y: tuple, mask: tuple, width: int) -> np.ndarray:
    """Row i of x times row j of y, for each entry (i, j) of a pattern.

    The factors are (pointer, columns, values), with values of one type.
    """
    sizes, work = np.diff(x[0]), np.zeros(len(x[0]) - 1, np.int64)
    run_rows(vectors.row_work, mask[0], *mask, np.diff(y[0]), work)
    work = np.minimum(work, dots.SEARCH_STEPS * sizes * np.diff(mask[0]))
    out = np.zeros(len(mask[1]), x[2].dtype)
    run_rows(
        dots.masked_dots,
        offsets(work + sizes) + 16 * mask[0],
        *(mask, x, y, out),
        private=lambda: (np.zeros(width, out.dtype),),
        stage="masked product",
    )
    return out


def masked_values(X: sp.csr_array, Yt: sp.csr_array, mask: sp.csr_array) -> np.ndarray:
    """The entries of X·Y on the mask, given the transpose of Y."""
    dtype = product_type(X.dtype, Yt.dtype)
    x, y = ((*pattern(M), np.ascontiguousarray(M.data, dtype)) for M in (X, Yt))
    return row_dots(x, y, pattern(mask), X.shape[1])


def check_product_shapes(X: Any, Y: Any, mask: Any) -> None:
    if X.shape[1] != Y.shape[0] or mask.shape != (X.shape[0], Y.shape[1]):
        raise ValueError(
            "X, Y and mask must have shapes (n, k), (k, m) and (n, m), "
            f"not {X.shape}, {Y.shape} and {mask.shape}"
        )
