"""The usual preparation of a network: drop direction, keep the largest component."""

from typing import Any, Literal

import numpy as np
import scipy.sparse as sp

from spcoef._base.arguments import one_of
from spcoef._base.csr import keep_entries, widened, with_data
from spcoef._base.docstrings import documented
from spcoef._base.intake import canonical
from spcoef._engine.opening import with_transpose

How = Literal["max", "min", "sum", "mean"]


def combined_type(dtype: np.dtype, how: str) -> np.dtype:
    if how == "mean":
        return np.result_type(dtype, np.float64)
    return widened(dtype) if how == "sum" else dtype


def combine(forward: sp.csr_array, backward: sp.csr_array, how: str) -> sp.csr_array:
    """Merge rows of a canonical matrix with the same rows of its transpose."""
    dtype = combined_type(forward.dtype, how)
    if how in ("sum", "mean"):
        total = forward.astype(dtype) + backward.astype(dtype)
        return total if how == "sum" else total / 2
    # A missing link is not a weight of zero, which would beat a negative one.
    sides = with_data(forward, np.full(forward.nnz, 1, np.int8)) + with_data(
        backward, np.full(backward.nnz, 2, np.int8)
    )
    ahead, behind = sides.data != 2, sides.data != 1
    first, second = np.empty((2, sides.nnz), dtype)
    first[ahead], second[behind] = forward.data, backward.data
    first[~ahead], second[~behind] = second[~ahead], first[~behind]
    if how == "max":
        return with_data(sides, np.maximum(first, second))
    return keep_entries(with_data(sides, np.minimum(first, second)), ahead & behind)


@documented
def symmetrize(
    A: Any, *, how: How = "max", memory: int | str | None = None, blocks: int | None = None
) -> Any:
    """Make a directed graph undirected, and drop its loops.

    Parameters
    ----------
    $A_lazy
    how : {"max", "min", "sum", "mean"}
        "max" links two nodes if either links to the other, with the larger weight. "min" keeps
        only mutual links, with the smaller weight. "sum" gives A + Aᵀ, and "mean" half of it.
    $blocks

    Returns
    -------
    matrix
        Symmetric, of the kind of `A`.

    Examples
    --------
    >>> import spcoef
    >>> spcoef.symmetrize([[0, 2], [0, 0]])
    array([[0, 2],
           [2, 0]])
    """
    one_of("how", how, ("max", "min", "sum", "mean"))
    return with_transpose(A, combine, how, memory, blocks)


@documented
def largest_component(A: Any) -> tuple[Any, Any]:
    """The largest connected component, ignoring direction.

    Of equally large components, the one with the lowest node is kept.

    Parameters
    ----------
    $A

    Returns
    -------
    matrix
        The component's adjacency matrix, with its weights and without loops.
    vector of int
        The kept nodes, in rising order.

    Examples
    --------
    >>> import spcoef
    >>> spcoef.largest_component([[0, 0, 0], [0, 0, 1], [0, 1, 0]])[1]
    array([1, 2])
    """
    from scipy.sparse.csgraph import connected_components

    matrix, kind = canonical(A)
    nodes = np.empty(0, np.int64)
    if matrix.shape[0]:
        _, labels = connected_components(with_data(matrix, np.ones(matrix.nnz)), directed=False)
        nodes = np.flatnonzero(labels == labels[np.argmax(np.bincount(labels)[labels])])
    return kind.matrix(matrix[nodes][:, nodes]), kind.dense(nodes)
