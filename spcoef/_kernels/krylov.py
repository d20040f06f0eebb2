"""The steps of Lanczos and of conjugate gradients, on the columns of (n, k) arrays at once.

The k values of a node are adjacent, so one pass over the links serves all columns.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic
from numpy import ndarray

from .jit import Kernel, simd_kernel, span


def _strip_sum(width: int) -> Kernel:
    """``out[i, c:c + width] = X[idx[start:stop], c:c + width].sum(axis=0)``, for C-ordered arrays.

    The sum stays in vector registers. A loop in Numba would keep it in memory and test for
    overlapping arrays at every link, which takes half as long again.
    """
    vector = ir.VectorType(ir.DoubleType(), width)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        def address(k: int, *indices: Any) -> Any:
            array = context.make_array(signature.args[k])(context, builder, args[k])
            return cgutils.get_item_pointer(context, builder, signature.args[k], array, indices)

        def strip(k: int, row: Any) -> Any:
            return builder.bitcast(address(k, row, args[6]), vector.as_pointer())

        total = cgutils.alloca_once_value(builder, vector(None))
        with cgutils.for_range(builder, args[3], start=args[2]) as loop:
            row = builder.zext(builder.load(address(1, loop.index)), cgutils.intp_t)
            values = builder.load(strip(0, row), align=8)
            builder.store(builder.fadd(builder.load(total), values), total)
        builder.store(builder.load(total), strip(4, args[5]), align=8)

    def typed(_: Any, X: Any, idx: Any, start: Any, stop: Any, out: Any, i: Any, c: Any) -> Any:
        matrix, index = numba.float64[:, ::1], numba.intp
        return numba.void(matrix, idx, index, index, matrix, index, index), emit

    return intrinsic(typed)


_sum_16, _sum_4, _sum_1 = map(_strip_sum, (16, 4, 1))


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
            _sum_16(X, idx, start, stop, out, i, c)
        for c in range(k & -16, k & -4, 4):
            _sum_4(X, idx, start, stop, out, i, c)
        for c in range(k & -4, k):
            _sum_1(X, idx, start, stop, out, i, c)
        for c in span(0, k):
            value = shift * own[i, c] + scale * out[i, c]
            out[i, c] = value
            dots[c] += own[i, c] * value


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
def scaled_rows(X: ndarray, scale: ndarray, own: ndarray, columns: ndarray, out: ndarray) -> None:
    """Row r of the output is column ``columns[r]`` of X, times ``scale`` and ``own[r]``."""
    # Strips of X stay in the cache while each of their columns is read.
    for start in range(0, len(X), 256):
        for r in span(0, len(columns)):
            c, factor = np.uint64(columns[r]), own[r]
            for i in span(start, min(start + 256, len(X))):
                out[r, i] = X[i, c] * scale[i] * factor
