"""The steps of Lanczos and of conjugate gradients, on the columns of (n, k) arrays at once.

The k values of a node are adjacent, so one pass over the links serves all columns.
"""

import numpy as np
from numpy import ndarray

from .jit import simd_kernel, span
from .lanes import lanes, store, sum_rows

_SIXTEEN, _FOUR, _ONE = ((0.0,) * width for width in (16, 4, 1))


@simd_kernel
def shifted_product(lo: int, hi: int, ptr: ndarray, idx: ndarray, X: ndarray, own: ndarray,
                    shift: float, scale: float, out: ndarray, dots: ndarray) -> None:  # fmt: skip
    """out = shift·own + scale·A·X on a row block, whose own rows of X are ``own``.

    ``dots`` collects the column sums of own∘out.
    """
    k = X.shape[1]
    if k == 1:
        x, dot = X.reshape(-1), 0.0
        for i in span(lo, hi):
            total = 0.0
            for p in span(ptr[i], ptr[i + 1]):
                total += x[idx[p]]
            out[i, 0] = shift * own[i, 0] + scale * total
            dot += own[i, 0] * out[i, 0]
        dots[0] += dot
        return
    for i in span(lo, hi):
        start, stop = ptr[i], ptr[i + 1]
        for c in range(0, k & -16, 16):
            store(out[:, c:], i, sum_rows(X[:, c:], idx, start, stop, lanes(_SIXTEEN)))
        for c in range(k & -16, k & -4, 4):
            store(out[:, c:], i, sum_rows(X[:, c:], idx, start, stop, lanes(_FOUR)))
        for c in range(k & -4, k):
            store(out[:, c:], i, sum_rows(X[:, c:], idx, start, stop, lanes(_ONE)))
        for c in span(0, k):
            value = shift * own[i, c] + scale * out[i, c]
            out[i, c] = value
            dots[c] += own[i, c] * value


@simd_kernel
def orthogonalize(w: ndarray, alpha: float, v: ndarray, beta: float, previous: ndarray) -> float:
    """previous = w − alpha·v − beta·previous, on flat arrays. It returns the squared norm."""
    norm = 0.0
    for i in span(0, len(w)):
        value = w[i] - alpha * v[i] - beta * previous[i]
        previous[i] = value
        norm += value * value
    return norm


@simd_kernel
def reduce_residual(
    lo: int, hi: int, R: ndarray, Q: ndarray, step: ndarray, norms: ndarray
) -> None:
    """R −= step·Q, and ``norms`` collects the squared column norms."""
    for i in span(lo, hi):
        for c in span(0, R.shape[1]):
            value = R[i, c] - step[c] * Q[i, c]
            R[i, c] = value
            norms[c] += value * value


@simd_kernel
def advance(lo: int, hi: int, X: ndarray, P: ndarray, R: ndarray, step: ndarray, keep: ndarray,
            gain: ndarray) -> None:  # fmt: skip
    """X += step·P, and then P = keep·P + gain·R."""
    for i in span(lo, hi):
        for c in span(0, R.shape[1]):
            direction = P[i, c]
            X[i, c] += step[c] * direction
            P[i, c] = keep[c] * direction + gain[c] * R[i, c]


@simd_kernel
def scaled_rows(X: ndarray, place: ndarray, scale: ndarray, own: ndarray, columns: ndarray,
                out: ndarray) -> None:  # fmt: skip
    """Row r of the output is ``X[place, columns[r]]``, times ``scale`` and ``own[r]``, or 0."""
    # Strips of X stay in the cache while each of their columns is read.
    for start in range(0, len(X), 256):
        for r in span(0, len(columns)):
            c, factor = np.uint64(columns[r]), own[r]
            for i in span(start, min(start + 256, len(X))):
                out[r, i] = max(X[place[i], c], 0.0) * scale[i] * factor
