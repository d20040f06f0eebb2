"""Conjugate gradients between two Gauss–Seidel sweeps, on the columns of (n, k) arrays at once.

Nodes are in tiers of rising degree, and A = L + B + U holds the links to lower tiers, within a
tier and to higher tiers. Row i has them in this order, and ``cuts[i]`` says where each part starts.
A sweep reads only tiers that it has finished, so the rows of one tier can go to several threads.
The kernels of a step read each entry once between them (Eisenstat's form).

Factors come as tuples, one for each column, and ``sums`` collects one sum for each column.
"""

import numpy as np
from numpy import ndarray

from .jit import kernel, simd_kernel, span
from .lanes import filled, lanes, load, store, sum_rows


@kernel
def keep_above_floor(lo: int, hi: int, ptr: ndarray, idx: ndarray, tier: ndarray,
                  out: ndarray) -> None:  # fmt: skip
    """Copy the tier of each node that has a neighbour in it or below it."""
    for i in span(lo, hi):
        for p in span(ptr[i], ptr[i + 1]):
            if tier[idx[p]] <= tier[i]:
                out[i] = tier[i]
                break


@kernel
def split_by_tier(lo: int, hi: int, ptr: ndarray, idx: ndarray, rank: ndarray, tier: ndarray,
                  firsts: ndarray, cuts: ndarray, ranked: ndarray) -> None:  # fmt: skip
    """Move each row to its rank, which starts at ``cuts[rank, 0]``, and cut it into its parts.

    An entry is written to both free ends of the row, so there is no branch to mispredict. The few
    within the tier advance neither end, and fill the gap afterwards.
    """
    for i in span(lo, hi):
        r = rank[i]
        first, stop = firsts[tier[i]], firsts[np.int64(tier[i]) + 1]
        front = cuts[r, 0]
        back = front + ptr[i + 1] - ptr[i] - 1
        for p in span(ptr[i], ptr[i + 1]):
            other = rank[idx[p]]
            ranked[np.uint64(front)] = ranked[np.uint64(back)] = other
            front += other < first
            back -= other >= stop
        cuts[r, 1], cuts[r, 2] = front, back + 1
        at = np.uint64(ptr[i])
        while front <= back:
            other = rank[idx[at]]
            ranked[np.uint64(front)] = other
            front += (other >= first) & (other < stop)
            at += np.uint64(1)


@simd_kernel
def sweep_down(lo: int, hi: int, cuts: ndarray, idx: ndarray, phi: float, factors: tuple,
               R: ndarray, P: ndarray, T: ndarray, sums: ndarray) -> None:  # fmt: skip
    """P = R + factors·P, and T = (I − φU)⁻¹·P. It sums T∘(2P − T), which is Tᵀ(I − φL − φU)T."""
    keep = lanes(factors)
    weight, total = filled(phi, keep), load(sums, 0, keep)
    for done in span(0, hi - lo):
        i = np.uint64(hi - 1) - done
        p = load(R, i, keep) + keep * load(P, i, keep)
        above = weight * sum_rows(T, idx, cuts[i, 2], cuts[i + np.uint64(1), 0], keep)
        store(P, i, p)
        store(T, i, p + above)
        total = total + (p + above) * (p - above)
    store(sums, 0, total)


@simd_kernel
def fill_floor(lo: int, hi: int, cuts: ndarray, idx: ndarray, factors: tuple, T: ndarray,
               sums: ndarray) -> None:  # fmt: skip
    """T = factors·U·T on rows of the lowest tier. It sums T∘T."""
    weight = lanes(factors)
    total = load(sums, 0, weight)
    for i in span(lo, hi):
        t = weight * sum_rows(T, idx, cuts[i, 2], cuts[i + np.uint64(1), 0], weight)
        store(T, i, t)
        total = total + t * t
    store(sums, 0, total)


@simd_kernel
def sum_within(lo: int, hi: int, cuts: ndarray, idx: ndarray, rows: ndarray, factors: tuple,
               T: ndarray, W: ndarray, sums: ndarray) -> None:  # fmt: skip
    """W = factors·(B·T)[rows]. It sums T[rows]∘W."""
    weight = lanes(factors)
    total = load(sums, 0, weight)
    for slot in span(lo, hi):
        i = rows[slot]
        w = weight * sum_rows(T, idx, cuts[i, 1], cuts[i, 2], weight)
        store(W, slot, w)
        total = total + load(T, i, weight) * w
    store(sums, 0, total)


@simd_kernel
def sweep_up(lo: int, hi: int, cuts: ndarray, idx: ndarray, phi: float, factors: tuple,
             R: ndarray, P: ndarray, T: ndarray, X: ndarray, W: ndarray, slots: ndarray,
             sums: ndarray) -> None:  # fmt: skip
    """With V = (I − φL)⁻¹·(P − T − W[slots]): X += factors·T and R −= factors·(T + V).

    V takes the place of T. It sums R∘R.
    """
    step = lanes(factors)
    weight, total = filled(phi, step), load(sums, 0, step)
    for i in span(lo, hi):
        t = load(T, i, step)
        below = weight * sum_rows(T, idx, cuts[i, 0], cuts[i, 1], step)
        q = load(P, i, step) - load(W, slots[i], step) + below
        r = load(R, i, step) - step * q
        store(T, i, q - t)
        store(X, i, load(X, i, step) + step * t)
        store(R, i, r)
        total = total + r * r
    store(sums, 0, total)
