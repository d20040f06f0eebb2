"""The masked product of general matrices."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from spcoef._base.arguments import documented
from spcoef._base.csr import offsets, pattern, with_data
from spcoef._base.intake import canonical, is_dask
from spcoef._base.threads import Progress, execution, run_rows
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


@documented
def masked_matmul(
    X: Any,
    Y: Any,
    mask: Any,
    *,
    threads: int | None = None,
    progress: Progress = False,
    memory: int | str | None = None,
    blocks: int | None = None,
) -> Any:
    """The entries of X·Y on the pattern of `mask`, without forming X·Y.

    These are matrices and not graphs: they may be rectangular, and their values and diagonals
    count. An entry costs about the shorter of its row of `X` and its column of `Y`.

    Parameters
    ----------
    X, Y : matrix
        The factors, of shapes (n, k) and (k, m).
    mask : matrix
        Of shape (n, m). Its nonzero entries select the result's.
    $threads
    $blocks

    Returns
    -------
    matrix
        Of the kind of `mask`, or a Dask array if any argument is one. It stores every selected
        entry, zeros included, as int64, float64 or complex128.

    Examples
    --------
    >>> import numpy as np, spcoef
    >>> X = np.array([[1, 2], [3, 4]])
    >>> spcoef.masked_matmul(X, X, np.eye(2))
    array([[ 7,  0],
           [ 0, 22]])
    """
    if any(map(is_dask, (X, Y, mask))):
        from spcoef._engine.blocks.matrices import masked_product

        return masked_product(X, Y, mask, memory, blocks)
    with execution(threads, progress):
        (X, _), (Y, _), (mask, kind) = (canonical(M, graph=False) for M in (X, Y, mask))
        check_product_shapes(X, Y, mask)
        return kind.matrix(with_data(mask, masked_values(X, Y.T.tocsr(), mask)))
