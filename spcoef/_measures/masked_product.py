"""The masked product of general matrices."""

from typing import Any

from spcoef._base.docstrings import documented
from spcoef._base.threads import Progress, execution
from spcoef._engine.opening import product_on_mask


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
    with execution(threads, progress):
        return product_on_mask(X, Y, mask, memory, blocks)
