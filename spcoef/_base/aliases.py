"""The types of public arguments and results. No optional library is imported to name them."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, Literal, Protocol, TypeAlias, TypedDict, get_args

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from .network import Network
from .threads import Progress


class Shaped(Protocol):
    """An array of any library, sparse, dense or lazy, or a data frame."""

    @property
    def shape(self) -> Any: ...


class GraphObject(Protocol):
    """A NetworkX or igraph graph."""

    def is_directed(self) -> bool: ...


class Cluster(Protocol):
    """A ``distributed.Client``."""

    @property
    def submit(self) -> Callable[..., Any]: ...
    @property
    def nthreads(self) -> Callable[..., Any]: ...


GraphLike: TypeAlias = Network | Shaped | GraphObject | Sequence[Sequence[complex]]
Seed: TypeAlias = (
    int | np.integer | np.random.Generator | np.random.SeedSequence | np.random.BitGenerator | None
)
Memory: TypeAlias = int | str | None
# Positions or labels.
Nodes: TypeAlias = Iterable[Hashable] | Shaped
Pairs: TypeAlias = Iterable[Sequence[Hashable]] | Shaped
Labels: TypeAlias = Network | Iterable[Hashable]

Level: TypeAlias = Literal["node", "edge", "graph"]
LEVELS = get_args(Level)
By: TypeAlias = Literal["label", "position"]

# A result follows the kind of the input. The first member is what SciPy input gives, which a type
# checker then holds its uses to; the second stands for the other array libraries.
Array: TypeAlias = NDArray[Any] | Any
Matrix: TypeAlias = sp.csr_array | Any
Scalar: TypeAlias = float | Any
# A graph made from another is a `Network` if that was one, and otherwise a `Matrix`.
GraphResult: TypeAlias = Any


class RunOptions(TypedDict, total=False):
    """The keywords that say how to run, for overloads."""

    threads: int | None
    progress: Progress
    memory: Memory
    blocks: int | None
