"""The masked product of general matrices."""

from typing import Any

from spcoef._base.aliases import GraphLike, Matrix, Memory
from spcoef._base.converters import axis_order
from spcoef._base.docstrings import documented
from spcoef._base.intake import bare
from spcoef._base.kinds import is_a
from spcoef._base.threads import Progress, execution
from spcoef._engine.opening import product_on_mask


def _aligned(*factors: Any) -> tuple[Any, Any, Any]:
    """Where two data frames share an axis, put it in one order."""
    X, Y, mask = factors
    x, y, m = (is_a(M, "pandas", "DataFrame") for M in factors)
    if x and y:
        Y = Y.iloc[axis_order(X.columns, Y.index, ("the columns of X", "the rows of Y"))]
    if x and m:
        X = X.iloc[axis_order(mask.index, X.index, ("the rows of mask", "those of X"))]
    if y and m:
        Y = Y.iloc[:, axis_order(mask.columns, Y.columns, ("the columns of mask", "those of Y"))]
    return X.to_numpy() if x else X, Y.to_numpy() if y else Y, mask.to_numpy() if m else mask


@documented
def masked_matmul(
    X: GraphLike,
    Y: GraphLike,
    mask: GraphLike,
    *,
    threads: int | None = None,
    progress: Progress = False,
    memory: Memory = None,
    blocks: int | None = None,
) -> Matrix:
    """The entries of X·Y on the pattern of `mask`, without forming X·Y.

    Entry (i, j) is Σ_k X_ik·Y_kj where `mask` has an entry.

    These are matrices and not graphs: they may be rectangular, and their values and diagonals
    count. An entry costs about the shorter of its row of `X` and its column of `Y`.
    Axes that two data frames share are matched by their labels.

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

    References
    ----------
    The manual: :doc:`/algorithms`.

    Examples
    --------
    >>> import numpy as np, spcoef
    >>> X = np.array([[1, 2], [3, 4]])
    >>> spcoef.masked_matmul(X, X, np.eye(2))
    array([[ 7,  0],
           [ 0, 22]])
    """
    with execution(threads, progress):
        return product_on_mask(*_aligned(bare(X), bare(Y), bare(mask)), memory, blocks)
