"""The steps of Lanczos and of conjugate gradients, on the columns of (n, k) arrays at once.

The k values of a node are adjacent, so one pass over the links serves all columns.
"""

from numpy import ndarray

from .jit import simd_kernel, span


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
        for c in span(0, k):
            out[i, c] = shift * own[i, c]
        p = ptr[i]
        # Four rows at a time keep several cache misses in flight.
        while p + 4 <= ptr[i + 1]:
            a, b, d, e = idx[p], idx[p + 1], idx[p + 2], idx[p + 3]
            for c in span(0, k):
                out[i, c] += scale * (X[a, c] + X[b, c] + X[d, c] + X[e, c])
            p += 4
        for q in span(p, ptr[i + 1]):
            a = idx[q]
            for c in span(0, k):
                out[i, c] += scale * X[a, c]
        for c in span(0, k):
            dots[c] += own[i, c] * out[i, c]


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
