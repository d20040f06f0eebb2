"""Sums over triangles and 4-cliques.

A tile holds the triangles a < b < c with a in its left block and b in its right one, so each is met
once, from its lowest node. Edges ab and ac are left entries and bc is a right one. The cost is the
sum over edges ab of b's higher neighbours, at most m·√(2m).

Edge values have one row if symmetric, and otherwise two: upward and downward.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from .jit import inline, kernel, simd_kernel, span
from .primitives import popcount

Arrays = tuple[ndarray, ...]
ONE = np.uint64(1)


class TriangleTile(NamedTuple):
    """Two row blocks of the upper form. The right one starts at node ``first``."""

    lptr: ndarray
    lidx: ndarray
    rptr: ndarray
    ridx: ndarray
    first: int


class Scratch(NamedTuple):
    """The *seat* of a higher neighbour is its position in a's row, and ``mark`` holds seat + 1."""

    mark: ndarray
    found: ndarray
    stops: ndarray


@kernel
def list_triangles(a: int, tile: TriangleTile, scratch: Scratch) -> np.uint64:
    """List the right entries that close a triangle at a; seat b has ``stops[b]:stops[b + 1]``.

    The marks stay set for the caller, unless there is no triangle.
    """
    lptr, lidx, rptr, ridx, first = tile
    mark, found, stops = scratch
    start, size = np.uint64(lptr[a]), lptr[a + 1] - lptr[a]
    skipped = 0
    while skipped < size - 1 and lidx[start + np.uint64(skipped)] < first:
        skipped += 1
        stops[skipped] = 0
    if skipped >= size - 1 or lidx[start + np.uint64(skipped)] >= first + len(rptr) - 1:
        return np.uint64(0)
    for seat in span(skipped, size):
        mark[lidx[start + seat]] = seat + ONE
    count = np.uint64(0)
    for seat in span(skipped, size - 1):
        b = np.uint64(lidx[start + seat] - first)
        if b < np.uint64(len(rptr) - 1):
            for q in span(rptr[b], rptr[b + ONE]):
                found[count] = q
                count += np.uint64(mark[ridx[q]] != 0)
        stops[seat + ONE] = count
    if count == 0:
        for p in span(lptr[a] + skipped, lptr[a + 1]):
            mark[lidx[p]] = 0
    return count


@inline
def unmark(a: int, tile: TriangleTile, mark: ndarray) -> None:
    for p in span(tile.lptr[a], tile.lptr[a + 1]):
        mark[tile.lidx[p]] = 0


@kernel
def count_triangles(lo: int, hi: int, tile: TriangleTile, left: Arrays, right: Arrays,
                    lout: ndarray, rout: ndarray, scratch: Scratch) -> None:  # fmt: skip
    """A∘A²."""
    lptr, ridx = tile.lptr, tile.ridx
    mark, found, stops = scratch
    for a in span(lo, hi):
        if list_triangles(a, tile, scratch):
            start = np.uint64(lptr[a])
            for b in span(0, lptr[a + 1] - lptr[a] - 1):
                lout[0, start + b] += stops[b + ONE] - stops[b]
                for t in span(stops[b], stops[b + ONE]):
                    bc = found[t]
                    rout[0, bc] += 1
                    lout[0, start + mark[ridx[bc]] - ONE] += 1
            unmark(a, tile, mark)


@kernel
def multiply(lo: int, hi: int, tile: TriangleTile, left: Arrays, right: Arrays, lout: ndarray,
             rout: ndarray, scratch: Scratch) -> None:  # fmt: skip
    """A∘(X·Y) for X and Y on the pattern of A. A symmetric factor has one row, read twice."""
    lptr, ridx = tile.lptr, tile.ridx
    mark, found, stops = scratch
    (lx, ly), (rx, ry) = left, right
    for a in span(lo, hi):
        if list_triangles(a, tile, scratch):
            start = np.uint64(lptr[a])
            for b in span(0, lptr[a + 1] - lptr[a] - 1):
                ab = start + b
                x_ab, x_ba, y_ab, y_ba = lx[0, ab], lx[-1, ab], ly[0, ab], ly[-1, ab]
                up = down = 0
                for t in span(stops[b], stops[b + ONE]):
                    bc = found[t]
                    ac = start + mark[ridx[bc]] - ONE
                    up += lx[0, ac] * ry[-1, bc]
                    down += rx[0, bc] * ly[-1, ac]
                    lout[0, ac] += x_ab * ry[0, bc]
                    lout[1, ac] += rx[-1, bc] * y_ba
                    rout[0, bc] += x_ba * ly[0, ac]
                    rout[1, bc] += lx[-1, ac] * y_ab
                lout[0, ab] += up
                lout[1, ab] += down
            unmark(a, tile, mark)


@kernel
def set_bits(a: int, tile: TriangleTile, scratch: Scratch, bits: ndarray) -> None:
    """Enter the listed triangles in the bit matrix of the links among a's higher neighbours."""
    lptr, ridx = tile.lptr, tile.ridx
    mark, found, stops = scratch
    size = lptr[a + 1] - lptr[a]
    words = np.uint64((size + 63) >> 6)
    if words == 1:
        for b in span(0, size - 1):
            row = bits[b]
            for t in span(stops[b], stops[b + ONE]):
                c = mark[ridx[found[t]]] - ONE
                row |= ONE << c
                bits[c] |= ONE << b
            bits[b] = row
        return
    for b in span(0, size - 1):
        column, bit = b >> np.uint64(6), ONE << (b & np.uint64(63))
        for t in span(stops[b], stops[b + ONE]):
            c = mark[ridx[found[t]]] - ONE
            bits[b * words + (c >> np.uint64(6))] |= ONE << (c & np.uint64(63))
            bits[c * words + column] |= bit


@kernel
def gather_bits(lo: int, hi: int, tile: TriangleTile, right: Arrays, offsets: ndarray,
                store: ndarray, scratch: Scratch) -> None:  # fmt: skip
    """Add this tile's links to the bit matrices of a row block."""
    for a in span(lo, hi):
        if offsets[a + 1] > offsets[a] and list_triangles(a, tile, scratch):
            set_bits(a, tile, scratch, store[offsets[a] :])
            unmark(a, tile, scratch.mark)


@inline
def _shared(bits: ndarray, b: int, c: int, words: int) -> int:
    """The bits that two rows share. Most rows are short, where a loop costs more than its body."""
    if words == 1:
        return popcount(bits[b] & bits[c])
    x, y = b * words, c * words
    if words == 2:
        return popcount(bits[x] & bits[y]) + popcount(bits[x + ONE] & bits[y + ONE])
    count = 0
    for word in span(0, words):
        count += popcount(bits[x + word] & bits[y + word])
    return count


@kernel
def count_chords(lo: int, hi: int, tile: TriangleTile, left: Arrays, right: Arrays,
                 offsets: ndarray, store: ndarray, lout: ndarray, rout: ndarray, scratch: Scratch,
                 local: ndarray) -> None:  # fmt: skip
    """A∘(A·X + X·A) − 2K for a symmetric X, where K counts the 4-cliques on an edge.

    One AND and popcount per triangle abc counts the cliques abcd. That meets each clique once
    for its edge bc and twice for ab. The bit matrix is built in ``local``, unless the matrices of
    all tiles were gathered in ``store``. Zeros of X show which nodes have no triangle to list.
    """
    lptr, ridx = tile.lptr, tile.ridx
    mark, found, stops = scratch
    rx, rsum = right[0].reshape(-1), rout.reshape(-1)
    for a in span(lo, hi):
        lx, lsum = left[0][0, lptr[a] : lptr[a + 1]], lout[0, lptr[a] :]
        size, positive = len(lx), 0
        for b in span(0, size):
            positive += lx[b] > 0
        if positive > 1 and list_triangles(a, tile, scratch):
            words = np.uint64((size + 63) >> 6)
            if len(offsets):
                bits = store[offsets[a] : offsets[a + 1]]
                if len(bits) == 0:
                    words = np.uint64(0)
            else:
                bits = local[:]
                for word in span(0, size * words):
                    bits[word] = 0
                set_bits(a, tile, scratch, bits)
            for b in span(0, size - 1):
                x_ab, total = lx[b], 0
                for t in span(stops[b], stops[b + ONE]):
                    bc = found[t]
                    c = mark[ridx[bc]] - ONE
                    k = _shared(bits, b, c, words)
                    x_ac, x_bc = lx[c], rx[bc]
                    total += x_ac + x_bc - k
                    lsum[c] += x_ab + x_bc - k
                    rsum[bc] += x_ab + x_ac - 2 * k
                lsum[b] += total
            unmark(a, tile, mark)


@kernel
def list_weights(
    a: int, tile: TriangleTile, scratch: Scratch, weights: ndarray, cells: ndarray
) -> None:
    """Append (cell, weight) for each listed triangle; ``cells[0]`` counts the pairs."""
    lptr, ridx = tile.lptr, tile.ridx
    mark, found, stops = scratch
    size = lptr[a + 1] - lptr[a]
    count = int(cells[0])
    for b in span(0, size - 1):
        for t in span(stops[b], stops[b + ONE]):
            cells[2 * count + 1] = np.int64(b) * size + mark[ridx[found[t]]] - 1
            cells[2 * count + 2] = weights[0, found[t]]
            count += 1
    cells[0] = count


@kernel
def gather_weights(lo: int, hi: int, tile: TriangleTile, right: Arrays, offsets: ndarray,
                   store: ndarray, scratch: Scratch) -> None:  # fmt: skip
    """Add this tile's links to the lists of weights among the higher neighbours of a block."""
    for a in span(lo, hi):
        if offsets[a + 1] > offsets[a] and list_triangles(a, tile, scratch):
            list_weights(a, tile, scratch, right[0], store[offsets[a] :])
            unmark(a, tile, scratch.mark)


@kernel
def _fill(matrix: ndarray, size: int, cells: ndarray, scale: float) -> None:
    for t in range(int(cells[0])):
        b, c = divmod(int(cells[2 * t + 1]), size)
        matrix[b * size + c] = matrix[c * size + b] = scale * cells[2 * t + 2]


@simd_kernel
def weigh_cliques(lo: int, hi: int, tile: TriangleTile, left: Arrays, right: Arrays,
                  offsets: ndarray, store: ndarray, lout: ndarray, rout: ndarray, scratch: Scratch,
                  local: ndarray) -> None:  # fmt: skip
    """For each link ij, the sum of w_ik + w_kl over the 4-cliques ijkl, k and l in both orders.

    As `count_chords`, with a dense matrix of weights in place of the bits.
    """
    lptr, ridx = tile.lptr, tile.ridx
    mark, found, stops = scratch
    lw, rw = left[0], right[0]
    half = len(local) // 2
    for a in span(lo, hi):
        if len(offsets) and offsets[a + 1] == offsets[a]:
            continue
        if list_triangles(a, tile, scratch):
            start, size = np.uint64(lptr[a]), np.uint64(lptr[a + 1] - lptr[a])
            if len(offsets):
                cells = store[offsets[a] :]
            else:
                cells = local[half:]
                cells[0] = 0
                list_weights(a, tile, scratch, rw, cells)
            _fill(local, np.int64(size), cells, 1.0)
            for b in span(0, size - ONE):
                ab = start + b
                for t in span(stops[b], stops[b + ONE]):
                    bc = found[t]
                    c = mark[ridx[bc]] - ONE
                    ac = start + c
                    k = from_a = from_b = from_c = 0.0
                    for d in span(0, size):
                        w_bd, w_cd = local[b * size + d], local[c * size + d]
                        both = 1.0 if (w_bd > 0) & (w_cd > 0) else 0.0
                        k += both
                        from_a += both * lw[0, start + d]
                        from_b += both * w_bd
                        from_c += both * w_cd
                    lout[0, ab] += k * lw[0, ac] + from_c
                    lout[1, ab] += k * rw[0, bc] + from_c
                    lout[0, ac] += k * lw[0, ab] + from_b
                    lout[1, ac] += k * rw[0, bc] + from_b
                    rout[0, bc] += k * lw[0, ab] + from_b + 2 * from_a
                    rout[1, bc] += k * lw[0, ac] + from_c + 2 * from_a
            _fill(local, np.int64(size), cells, 0.0)
            unmark(a, tile, mark)
