"""The weights of a directed graph as a matrix on its edges, and the heaviest weight.

`Graph.by_edge` takes values from the edges to the caller's links. Sending the edges' own positions
that way shows each weight where it has to go.
"""

from functools import partial
from operator import getitem
from typing import Any

import numpy as np

from spcoef._base.canonical import canonical, positive_weights
from spcoef._base.csr import offsets
from spcoef._base.kinds import is_dask

from .graph import Graph, Values
from .weight_range import WeightRange, fitted_range, shifted

# A lazy position is the number of its block, then this many bits for the place in the block.
_PLACE_BITS = 40


def _positions(arcs: np.ndarray, block_id: tuple[int, int] = (0, 0)) -> np.ndarray:
    first = block_id[1] << _PLACE_BITS
    return np.arange(first, first + arcs.size).reshape(arcs.shape)


def _filled(arcs: np.ndarray, pieces: list[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
    out = np.zeros(arcs.size)
    for places, values in pieces:
        out[places] = values
    return out.reshape(arcs.shape)


def on_arcs(g: Any, values: np.ndarray) -> np.ndarray:
    """For a directed graph in memory, the matrix of these values, given in canonical order."""
    return _filled(g.arcs, [(g.link_values(_positions(g.arcs)), values)])


def _by_block(chunk: Any, positions: Any, corner: tuple[int, int], count: int) -> list[Any]:
    """A chunk's places and weights for each block, followed by the range of the weights."""
    weights = positive_weights(canonical(chunk, corner=corner), corner)
    block, places = np.divmod(canonical(positions, graph=False).data - 1, 2**_PLACE_BITS)
    order = np.argsort(block.astype(np.min_scalar_type(count)), kind="stable")
    parts = np.split(order, np.cumsum(np.bincount(block, minlength=count))[:-1])
    return [*((places[part], weights[part]) for part in parts), WeightRange.of(weights)]


def _lazy_weights(g: Graph) -> Values:
    import dask.array as da
    from dask.highlevelgraph import HighLevelGraph
    from dask.task_spec import List, Task, TaskRef

    A, arcs, count = g.net.matrix, g.arcs, g.arcs.numblocks[1]
    # They count from 1, since a dense chunk cannot tell a 0 from no link.
    (positions,) = g.by_edge([arcs.map_blocks(_positions, meta=np.empty((0, 0), np.int64)) + 1])
    name, tasks = f"arc-weights-{positions.name}", dict[Any, Any]()

    def add(key: tuple, *call: Any) -> Any:
        tasks[key] = Task(key, *call)
        return TaskRef(key)

    tops, lefts = (offsets(np.array(sizes)).tolist() for sizes in A.chunks)
    sent = [
        add(
            (f"send-{name}", r, c),
            partial(_by_block, corner=(tops[r], lefts[c]), count=count),
            *(TaskRef((X.name, r, c)) for X in (A, positions)),
        )
        for r, c in np.ndindex(*A.numblocks)
    ]

    def pieces(i: int) -> Any:
        """Taken out first, so that only they travel."""
        return List(*(add((f"piece-{name}", s, i), getitem, x, i) for s, x in enumerate(sent)))

    span = add((f"range-{name}", 0), fitted_range, pieces(count))
    for i in range(count):
        block = add((f"fill-{name}", i), _filled, TaskRef((arcs.name, 0, i)), pieces(i))
        add((name, 0, i), shifted, block, span)
    graph = HighLevelGraph.from_collections(name, tasks, [A, positions, arcs])
    return da.Array(graph, name, arcs.chunks, meta=np.empty((0, 0)))


def arc_weights(g: Graph) -> Values:
    """For a graph opened as directed, `Graph.arcs` with weights, scaled as `Graph.weights` are."""
    if g.net.lazy:
        return _lazy_weights(g)

    def read() -> np.ndarray:
        weights = positive_weights(g.net.matrix)
        return on_arcs(g, shifted(weights, fitted_range([WeightRange.of(weights)])))

    return g.net.keep("arc weights", read)


def heaviest(weights: Values) -> Any:
    """The largest entry of an edge matrix, or a positive number if there are no edges."""
    largest = partial(np.max, initial=np.finfo(float).smallest_subnormal)
    if not is_dask(weights):
        return largest(weights)
    import dask.array as da

    return da.reduction(weights, largest, largest, dtype=float, meta=np.empty(()))
