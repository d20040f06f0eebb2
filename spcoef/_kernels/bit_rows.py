"""The counts of a small graph by node, from its rows as bits.

It needs no ranking and no scratch but the bits, so one call does what takes the passes twenty.
Each edge is read from the end with fewer neighbours, at the cost of a row of words for each.
"""

import numpy as np
from numpy import ndarray

from .jit import kernel, span
from .primitives import popcount
from .tiles import ONE


@kernel
def count_triangles_and_cycles(ptr: ndarray, idx: ndarray, bits: ndarray, sums: ndarray) -> bool:
    """The row sums of A, A∘A², the 4-cycles and the chords; return whether A is symmetric."""
    six, low, symmetric = np.uint64(6), np.uint64(63), True
    for i in span(0, len(bits)):
        sums[0, i] = ptr[i + ONE] - ptr[i]
        for p in span(ptr[i], ptr[i + ONE]):
            bits[i, idx[p] >> six] |= ONE << (idx[p] & low)
    for i in span(0, len(bits)):
        for p in span(ptr[i], ptr[i + ONE]):
            j = np.uint64(idx[p])
            symmetric &= bool((bits[j, i >> six] >> (i & low)) & ONE)
            if sums[0, i] > sums[0, j] or (sums[0, i] == sums[0, j] and i > j):
                continue
            triangles, cycles, chords = 0, 1 - sums[0, i] - sums[0, j], 0
            for q in span(ptr[i], ptr[i + ONE]):
                k = np.uint64(idx[q])
                closes = np.int64((bits[j, k >> six] >> (k & low)) & ONE)
                triangles += int(closes)
                for word in span(0, bits.shape[1]):
                    of_i, of_j = bits[k, word] & bits[i, word], bits[k, word] & bits[j, word]
                    cycles += popcount(of_j)
                    chords += closes * popcount(of_i | of_j)  # T_ik + T_kj less the cliques
            for end in i, j:
                sums[1, end] += triangles
                sums[2, end] += cycles
                sums[3, end] += chords
    return symmetric


@kernel
def times_rows(ptr: ndarray, idx: ndarray, values: ndarray, out: ndarray) -> None:
    for i in span(0, len(out)):
        total = 0
        for p in span(ptr[i], ptr[i + ONE]):
            total += values[idx[p]]
        out[i] = total
