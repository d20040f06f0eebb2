"""Orient the edges by rank: from the caller's rows to the operands of a tile."""

import numpy as np
import scipy.sparse as sp

from spcoef._base.csr import Rows, with_data
from spcoef._base.memo import cached_property
from spcoef._base.threads import run_rows
from spcoef._kernels import ranking, vectors
from spcoef._kernels.short_rows import PADDING
from spcoef._kernels.tiles import Lower, Right, Upper

from .arithmetic import sum_type
from .passes import Tile

# An edge costs about as many steps as this many wedges or probes: its row is seldom in the cache.
_EDGE_STEPS = 8


def padded(size: int) -> np.ndarray:
    """Room for so many nodes or entries, and the zeros that kernels may read past them."""
    room = np.empty(size + PADDING, np.uint32)
    room[size:] = 0
    return room


class SplitRows:
    """The caller's rows in the order of their ranks, split into higher and lower neighbours.

    ``own`` has the rank of each. ``balance`` is 0 for a symmetric pattern.
    """

    def __init__(self, rows: Rows, rank: np.ndarray) -> None:
        self.own = np.arange(len(rank), dtype=np.uint32)
        self.split = ranking.Split(np.empty((len(rank), 4), np.uint32), padded(len(rows.idx)))
        arguments = rows.ptr, rows.idx, rank, self.split
        states = run_rows(ranking.split_rows, rows.ptr, *arguments, cost=3, private=_scratch)
        balances, widths = zip(*(found.tolist() for found, _ in states), strict=True)
        self.balance, self.widest = sum(balances) % 2**64, max(widths)

    @cached_property
    def pointers(self) -> np.ndarray:
        """For the higher neighbours, for the lower ones, and for both."""
        pointers = np.empty((3, len(self.own) + 1), np.int64)
        ranking.row_pointers(self.split.bounds, pointers)
        return pointers

    def oriented(self, above: bool) -> Upper:
        """The upper form with its rows unsorted, or the lower neighbours."""
        ptr = self.pointers[1 - above]
        rows = Upper(ptr, padded(int(ptr[-1])), self.own)
        run_rows(ranking.copy_rows, self.pointers[2], self.split, 2 * (not above), rows)
        return rows


def _scratch() -> tuple[np.ndarray, np.ndarray]:
    return np.zeros(2, np.uint64), np.empty(512, np.uint64)


def find_slots(
    ptr: np.ndarray, idx: np.ndarray, rank: np.ndarray, place: np.ndarray, rows: Upper, lower: Lower
) -> np.ndarray:
    slot = np.empty(len(idx), np.uint32)
    arguments = ptr, idx, rank, place, rows, lower, slot
    run_rows(ranking.find_slots, ptr, *arguments, cost=4, private=lambda: (np.empty_like(rank),))
    return slot


def unlocated(rows: Upper) -> Lower:
    """Lower neighbours, with room for the places of their edges."""
    size = int(rows.ptr[-1])
    return Lower(rows.ptr, rows.idx, padded(size), np.empty(size, np.uint32))


def wedge_tile(rows: Upper, right: Right, lower: Lower, n: int, widest: int) -> Tile:
    """It also serves passes over triangles."""
    work = np.empty_like(rows.ptr)
    longest = ranking.estimate_wedges(rows, lower.ptr, n, widest, _EDGE_STEPS, work)
    return Tile(rows, right, n, work, widest, lower, longest)


def triangle_tile(rows: Upper, right: Right, n: int, widest: int) -> Tile:
    """An edge leads to a row about a third as long as the longest."""
    return Tile(rows, right, n, rows.ptr * (widest // 3 + _EDGE_STEPS), widest)


def upper_ends(rows: Upper, own: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each upper entry, ``own`` of its row and ``values`` of its column."""
    out = np.empty((2, int(rows.ptr[-1])), values.dtype)
    run_rows(vectors.edge_ends, rows.ptr, rows.ptr, rows.idx, own, values, out, cost=2)
    return out


def times_adjacency(
    rows: Upper, lower_ptr: np.ndarray, lower: np.ndarray, values: np.ndarray, entries: np.ndarray
) -> np.ndarray:
    out: np.ndarray = np.empty(len(rows.rank), sum_type(values.dtype))
    run_rows(
        vectors.neighbour_sums,
        entries,
        rows.ptr,
        rows.idx,
        lower_ptr,
        lower,
        values,
        out,
    )
    return out


def with_arcs(matrix: sp.csr_array, turned: sp.csr_array, weighted: bool = False) -> sp.csr_array:
    """Rows of a directed graph, with the same rows of its transpose, as an undirected pattern.

    An entry has 1 for a link along it, 2 for one against it and 3 for both. With weights, those
    are its real and its imaginary part.
    """
    if weighted:
        return matrix + 1j * turned
    return with_data(matrix, np.ones(matrix.nnz, np.int8)) + with_data(
        turned, np.full(turned.nnz, 2, np.int8)
    )


def arc_values(codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Along and against the entries of `with_arcs`."""
    return (codes.real, codes.imag) if codes.dtype.kind == "c" else (codes & 1, codes >> 1)
