"""NetworkX's indices for link prediction."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import networkx as nx
import numpy as np

from spcoef._base.selection import Selection
from spcoef._engine.memory.runner import MemoryAdjacency
from spcoef._measures.pairwise.local import Local

from .graph import BackendGraph

Scores = Iterator[tuple[Any, Any, float]]

_PAIRS_PER_BATCH = 2**18


def _checked_ends(graph: nx.Graph, ebunch: Any) -> list[Any]:
    """The nodes of all pairs in a row. The first bad pair raises what it does in NetworkX."""
    ends: list[Any] = []
    for u, v in ebunch:
        if u not in graph or v not in graph:
            raise nx.NodeNotFound(f"Node {v if u in graph else u} not in G.")
        ends += u, v
    return ends


def pair_scores(G: BackendGraph, ebunch: Any, metric: str) -> Scores:
    """Of the given pairs, or of all that are not linked, computed in batches as they are read."""
    G = G.current()
    G.decline_loops()
    source, job, place = MemoryAdjacency(G.matrix), Local(metric, fill_value=0), G.place

    def defined(pairs: np.ndarray) -> int:
        """A node shares a neighbour of degree 1 with itself, and NetworkX divides by log 1."""
        if metric != "adamic_adar" or not len(same := np.flatnonzero(pairs[:, 0] == pairs[:, 1])):
            return len(pairs)
        leaves = G.matrix[pairs[same, 0]] @ (source.degrees == 1)
        return int(same[leaves > 0].min(initial=len(pairs)))

    def scored(stream: Iterator) -> Scores:
        while ends := list(islice(stream, 2 * _PAIRS_PER_BATCH)):
            pairs = np.fromiter(map(place.__getitem__, ends), np.int64).reshape(-1, 2)
            scores = job(source, Selection(None, pairs))[: defined(pairs)].tolist()
            yield from zip(ends[::2], ends[1::2], scores, strict=False)
            if len(scores) < len(pairs):
                raise ZeroDivisionError("float division by zero")

    if ebunch is None:
        return scored(chain.from_iterable(nx.non_edges(G.graph)))
    return scored(iter(_checked_ends(G.graph, ebunch)))
