"""What each pass over triangles or wedges needs, and how one tile of it runs on threads."""

import itertools
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from spcoef._base.threads import run_rows, thread_count
from spcoef._engine.alignment import aligned_zeros
from spcoef._kernels import clique_sums, triangle_sums, wedge_sums, weighted_peeling
from spcoef._kernels.jit import Kernel
from spcoef._kernels.neighbourhoods import Neighbourhood, SecondBlock
from spcoef._kernels.short_rows import LANES, PADDING
from spcoef._kernels.tiles import LOCK_BYTES, Outputs, Right, Upper
from spcoef._kernels.triangle_sums import TriangleList
from spcoef._kernels.wedge_sums import Wedges

from .arithmetic import add_into

# Where threads' own copies of an output would pass both of these sizes, they share copies and lock
# rows. A lock costs about a short row's work, so small outputs are not worth sharing.
_FREE_COPIES = 2**26
_COPY_BYTES_AN_EDGE = 64
# A mark holds up to twice a row's length, and those of 16 bits stay in the cache.
_NARROW_MARKS = 2**15
NO_LOCKS, NO_HITS, NO_WEIGHTS = np.empty(0, np.uint8), np.empty(0, np.uint64), np.empty(0)


def count_type(entries: int) -> type:
    """Every per-edge count is at most twice the number of entries."""
    return np.int32 if entries < 2**30 else np.int64


class Tile(NamedTuple):
    """The operands of a tile, and the sizes that its scratch needs.

    ``work`` has running totals over the rows, and ``widest`` is the longest row of either. No
    row has more wedges than ``longest``.
    """

    rows: Upper
    right: Right
    n: int
    work: np.ndarray
    widest: int
    extra: Any = NO_HITS
    longest: int = 0


def new_marks(n: int, widest: int) -> np.ndarray:
    return np.zeros(n, np.uint16 if widest < _NARROW_MARKS else np.uint32)


def _marks(tile: Tile, dtype: type) -> np.ndarray:
    return new_marks(tile.n, tile.widest)


def _listed(tile: Tile, dtype: type) -> TriangleList:
    most = len(tile.extra.right.idx) if isinstance(tile.extra, SecondBlock) else 0
    room = min(tile.widest**2 // 2, max(most, len(tile.right.idx))) + PADDING
    found, seconds, thirds = np.empty((3, room), np.uint32)
    stops = np.zeros(tile.widest + 1, np.uint32)
    return TriangleList(_marks(tile, dtype), found, seconds, thirds, stops)


def _local(tile: Tile, dtype: type) -> Neighbourhood:
    matrices, listed, real = 2 - tile.extra.same, _listed(tile, dtype), dtype is np.float64
    size = LANES * (tile.widest // LANES + 1)
    weights, products = aligned_zeros(2, matrices, size * (size + 8) * real)
    return Neighbourhood(
        listed,
        aligned_zeros(size * size, dtype=np.uint8),
        aligned_zeros(matrices, size // LANES, size, dtype=np.uint32),
        weights,
        products,
        aligned_zeros(4, size, dtype=np.int32 if real else dtype),
        np.empty((size * (size // 2 + 4) + PADDING) * real, np.uint32),
        np.empty(size, np.uint32),
    )


def _walk(tile: Tile, tally: np.ndarray) -> Wedges:
    """The wedges from one node use different right entries. Only the pages in use take memory."""
    edges = len(tile.rows.idx) + len(tile.extra.node)
    room = min(len(tile.right.idx), tile.longest + PADDING)
    far, counts = np.empty((2, room), np.uint32)
    return Wedges(tally, far, np.zeros(min(edges, tile.n + 1), np.uint32), counts)


def _count_walk(tile: Tile, dtype: type) -> Wedges:
    return _walk(tile, np.zeros(tile.n, np.uint32))


def _wide_walk(tile: Tile, dtype: type) -> Wedges:
    """Four tallies a node, which must not straddle two cache lines."""
    return _walk(tile, aligned_zeros(tile.n, 4, dtype=dtype))


@dataclass(frozen=True)
class Pass:
    """A kernel, with the rows of its output and about how many steps a unit of work takes.

    A pass with no ``outputs`` gives sums by node. ``own`` is the rows of `Outputs.own`. If
    ``mirrored``, the rows are in the reverse order for an entry that points down. If
    ``interleaved``, the kernel writes the transpose of its right output. ``name`` is that
    of its tasks, and ``stage`` shows in progress bars.
    """

    name: str
    stage: str
    kernel: Kernel
    scratch: Callable[[Tile, type], Any]
    over: Literal["triangles", "cliques", "wedges"]
    outputs: int
    cost: int
    own: int = 0
    mirrored: bool = False
    interleaved: bool = False
    real: bool = False
    wide: bool = False

    def __reduce__(self) -> str:
        """Travel to a worker by name, so that it takes the kernel from its own cache."""
        return next(name for name, value in globals().items() if value is self)

    def __dask_tokenize__(self) -> str:
        return self.__reduce__()

    def dtype(self, counts: type) -> type:
        return np.float64 if self.real else np.int64 if self.wide else counts

    def run(
        self,
        tile: Tile,
        counts: type,
        left_in: tuple = (),
        right_in: tuple = (),
        hits: bool = False,
    ) -> Outputs:
        """The sums of one tile. The right sums of all threads come added up."""
        dtype, upper, edges = (
            self.dtype(counts),
            len(tile.rows.idx) - PADDING,
            len(tile.right.idx) - PADDING,
        )
        lower = len(tile.extra.node) - PADDING if self.over == "wedges" else 0
        left: np.ndarray = np.zeros((self.outputs, upper + lower), dtype)
        own: np.ndarray = np.zeros((self.own, upper), dtype)
        shape, kind = (
            ((self.outputs, edges + PADDING * (self.outputs == 1)), dtype)
            if self.outputs
            else ((1, tile.n), np.int64)
        )
        room = max(_FREE_COPIES, _COPY_BYTES_AN_EDGE * edges) // left.itemsize
        most = max(1, room // max(1, self.outputs * edges)) if self.outputs else sys.maxsize
        locks = NO_LOCKS if most >= thread_count() else np.zeros((most, LOCK_BYTES), np.uint8)
        found = np.zeros(upper * hits, np.uint64)
        copies: dict[int, np.ndarray] = {}
        turns = itertools.count()

        def private() -> tuple:
            turn = next(turns) % most
            # All are added to the first, whose pages would fault twice if read before written.
            new: Any = np.zeros if turn else partial(np.full, fill_value=0)
            if turn not in copies:  # two threads may still get here together
                copies.setdefault(turn, new(shape[:: -1 if self.interleaved else 1], dtype=kind))
            return copies[turn], locks[turn] if len(locks) else locks, self.scratch(tile, dtype)

        def run(lo: int, hi: int, right: np.ndarray, locks: np.ndarray, scratch: Any) -> None:
            out = Outputs(left, own, right, locks, found)
            self.kernel(lo, hi, tile.rows, tile.right, tile.extra, left_in, right_in, out, scratch)

        run_rows(run, tile.work, cost=self.cost, private=private, stage=self.stage)
        right = add_into(*(X.T if self.interleaved else X for X in copies.values()))
        return Outputs(left, own, right[:, :edges] if self.outputs else right, NO_LOCKS, found)


TRIANGLES = Pass(
    "triangles", "triangles", triangle_sums.count_triangles, _marks, "triangles", 1, cost=1
)
PRODUCT = Pass("product", "triangle sums", triangle_sums.multiply, _listed, "triangles", 2, cost=3)
REAL_PRODUCT = replace(PRODUCT, stage="triangle weights", real=True)
DIRECTED_LIGHTEST = replace(REAL_PRODUCT, name="lightest", kernel=weighted_peeling.sum_lightest)
LIGHTEST = replace(DIRECTED_LIGHTEST, outputs=1)
CHORDS = Pass("chords", "chords", clique_sums.count_chords, _local, "cliques", 1, cost=3)
WIDE_CHORDS = replace(CHORDS, wide=True)
NODE_CHORDS = replace(CHORDS, kernel=clique_sums.count_node_chords, outputs=0)
CHORD_WEIGHTS = Pass(
    "chords",
    "chord weights",
    clique_sums.weigh_chords,
    _local,
    "cliques",
    2,
    cost=10,
    interleaved=True,
    real=True,
)
CYCLES = Pass(
    "cycles", "4-cycles", wedge_sums.count_cycles, _count_walk, "wedges", 1, cost=2, own=1
)
NODE_CYCLES = replace(CYCLES, kernel=wedge_sums.count_node_cycles, outputs=0)
CYCLE_WEIGHTS = Pass(
    "cycles",
    "4-cycle weights",
    wedge_sums.weigh_cycles,
    _wide_walk,
    "wedges",
    2,
    cost=6,
    own=3,
    interleaved=True,
    real=True,
)
DIRECTED_CYCLES = Pass(
    "cycles",
    "directed 4-cycles",
    wedge_sums.count_directed_cycles,
    _wide_walk,
    "wedges",
    4,
    cost=8,
    mirrored=True,
)
