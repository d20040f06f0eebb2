"""What each pass over triangles or wedges needs, wherever its tile comes from."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spcoef._kernels import triangle_sums, wedge_sums
from spcoef._kernels.jit import Kernel


def count_type(entries: int) -> type:
    """Every per-edge count is at most twice the number of entries."""
    return np.int32 if entries < 2**30 else np.int64


@dataclass(frozen=True)
class Gather:
    """The links among each node's higher neighbours, which the 4-clique passes read.

    ``size(higher, triangles)`` gives the cells that one node's links take when gathered from other
    row blocks, and ``scratch(higher)`` those that the kernel needs for one node.
    """

    kernel: Kernel
    dtype: type
    size: Callable[[np.ndarray, np.ndarray], np.ndarray]
    scratch: Callable[[int], int]


@dataclass(frozen=True)
class Pass:
    """A kernel with the rows of its output, and about how many steps one unit of work takes.

    ``name`` is that of its constant below and of its tasks, and ``stage`` shows in progress bars.
    """

    name: str
    stage: str
    kernel: Kernel
    outputs: int
    cost: int
    real: bool = False
    tallies: int = 0
    gather: Gather | None = None

    def __reduce__(self) -> str:
        """Travel to a worker by name, so that it takes the kernel from its own cache."""
        return self.name.upper()

    def __dask_tokenize__(self) -> str:
        return self.name

    def dtype(self, counts: type) -> type:
        return np.float64 if self.real else counts

    def triangle_scratch(self, n: int, widest: int, right_entries: int) -> tuple:
        listed = min(widest * widest // 2, right_entries) + 1
        scratch = triangle_sums.Scratch(
            np.zeros(n, np.uint32),
            np.empty(listed, np.uint32),
            np.zeros(widest + 1, np.int64),
        )
        if self.gather is None:
            return (scratch,)
        return scratch, np.zeros(self.gather.scratch(widest), self.gather.dtype)

    def wedge_scratch(self, width: int, counts: type) -> np.ndarray:
        return np.zeros((width + 1, self.tallies), self.dtype(counts))


def bit_words(higher: np.ndarray | int) -> np.ndarray:
    """The 64-bit words in the bit matrix of a node with so many higher neighbours."""
    return np.multiply(higher, (higher + 63) // 64, dtype=np.int64)


_BITS = Gather(
    triangle_sums.gather_bits, np.uint64, lambda d, t: bit_words(d), lambda d: int(bit_words(d))
)
_WEIGHTS = Gather(
    triangle_sums.gather_weights, np.float64, lambda d, t: 2 * t + 1, lambda d: 2 * d * d
)

TRIANGLES = Pass("triangles", "triangles", triangle_sums.count_triangles, 1, cost=1)
PRODUCT = Pass("product", "triangle sums", triangle_sums.multiply, 2, cost=3)
REAL_PRODUCT = Pass(
    "real_product", "triangle weights", triangle_sums.multiply, 2, cost=3, real=True
)
CHORDS = Pass("chords", "chords", triangle_sums.count_chords, 1, cost=3, gather=_BITS)
CLIQUE_WEIGHTS = Pass(
    "clique_weights",
    "clique weights",
    triangle_sums.weigh_cliques,
    2,
    cost=3,
    real=True,
    gather=_WEIGHTS,
)
CYCLES = Pass("cycles", "4-cycles", wedge_sums.count_cycles, 1, cost=2, tallies=1)
CYCLE_WEIGHTS = Pass(
    "cycle_weights", "4-cycle weights", wedge_sums.weigh_cycles, 2, cost=6, real=True, tallies=3
)
DIRECTED_CYCLES = Pass(
    "directed_cycles", "directed 4-cycles", wedge_sums.count_directed_cycles, 4, cost=8, tallies=4
)
