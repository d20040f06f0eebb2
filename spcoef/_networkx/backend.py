"""The NetworkX backend: NetworkX's own definitions, computed by spcoef.

NetworkX finds this module by its entry point and calls its functions by name.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import chain, islice
from typing import Any

import networkx as nx
import numpy as np

from spcoef._base.canonical import canonical
from spcoef._base.converters import networkx_pattern
from spcoef._base.csr import link_ends
from spcoef._base.selection import Selection
from spcoef._engine.arithmetic import ratio
from spcoef._engine.memory.graph import MemoryGraph
from spcoef._engine.memory.runner import MemoryAdjacency
from spcoef._measures.cycles import measures, shares
from spcoef._measures.cycles.counts import Counts
from spcoef._measures.cycles.levels import cycle_count
from spcoef._measures.pairwise.local import Local
from spcoef._measures.truss.measures import truss_links

_PAIRS_PER_BATCH = 2**18


class BackendGraph:
    """A NetworkX graph with its adjacency matrix. NetworkX caches it until the graph changes."""

    __networkx_backend__ = "spcoef"

    def __init__(self, graph: nx.Graph) -> None:
        self.graph, self.nodes = graph, list(graph)
        # NetworkX counts a link whatever its weight.
        self.matrix = canonical(networkx_pattern(graph))

    def is_directed(self) -> bool:
        return self.graph.is_directed()

    def is_multigraph(self) -> bool:
        return self.graph.is_multigraph()

    @cached_property
    def place(self) -> dict[Any, int]:
        return {node: i for i, node in enumerate(self.nodes)}

    def select(self, values: np.ndarray, nodes: Any) -> Any:
        """Values by node, as NetworkX answers ``nodes=``: for all, for one or for several."""
        if nodes is None:
            return dict(zip(self.nodes, values.tolist(), strict=True))
        if nodes in self.graph:
            return values[self.place[nodes]].item()
        return {node: values[self.place[node]].item() for node in self.graph.nbunch_iter(nodes)}


def convert_from_nx(graph: nx.Graph, **_: Any) -> BackendGraph:
    return BackendGraph(graph)


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result.graph if isinstance(result, BackendGraph) else result


def can_run(name: str, args: tuple, kwargs: dict[str, Any]) -> bool | str:
    """True, or the reason for declining."""
    graph = convert_to_nx(args[0] if args else kwargs["G"])
    if graph.is_directed() or graph.is_multigraph():
        return "spcoef's backend takes only simple undirected graphs"
    if (args[2] if len(args) > 2 else kwargs.get("weight")) is not None:
        return "NetworkX weighs triangles by a geometric mean, which spcoef does not compute"
    if name in ("k_truss", "jaccard_coefficient") and nx.number_of_selfloops(graph):
        return "spcoef ignores self-loops, and this function does not"
    return True


def triangles(G: BackendGraph, nodes: Any = None) -> Any:
    return G.select(measures.triangles(G.matrix), nodes)


def clustering(G: BackendGraph, nodes: Any = None, weight: None = None) -> Any:
    return G.select(shares.clustering(G.matrix, fill_value=0), nodes)


def average_clustering(
    G: BackendGraph, nodes: Any = None, weight: None = None, count_zeros: bool = True
) -> float:
    values = [value for value in clustering(G, nodes).values() if count_zeros or value]
    return sum(values) / len(values)


def transitivity(G: BackendGraph) -> float:
    return measures.similarity(G.matrix, level="graph", fill_value=0)


def square_clustering(G: BackendGraph, nodes: Any = None) -> Any:
    """The coefficient of Lind et al., which in spcoef's counts is W / (qW − W) for a node."""
    g = MemoryGraph(G.matrix)
    counts = Counts(g, chordless=False)
    squares = cycle_count(g, counts.closed(4), 4, "node")
    return G.select(g.by_node(ratio(squares, g.sums(counts.paths(4)) - squares, 0)), nodes)


def k_truss(G: BackendGraph, k: float) -> nx.Graph:
    # NetworkX takes any number for k, and no link is on as many triangles as there are nodes.
    kept, _, _ = truss_links(G.matrix, int(np.clip(np.ceil(k) - 2, 0, len(G.nodes))), "undirected")
    source, nodes, truss = G.graph, G.nodes, G.graph.__class__()
    truss.graph.update(source.graph)
    truss.add_nodes_from(
        (nodes[i], source.nodes[nodes[i]]) for i in np.flatnonzero(np.diff(kept.indptr))
    )
    neighbours = dict(source.adjacency())
    u, v = ([nodes[i] for i in ends.tolist()] for ends in link_ends(kept, directed=False))
    truss.add_edges_from((a, b, neighbours[a][b]) for a, b in zip(u, v, strict=True))
    return truss


def jaccard_coefficient(G: BackendGraph, ebunch: Any = None) -> Iterator[tuple[Any, Any, float]]:
    pairs = nx.non_edges(G.graph) if ebunch is None else list(ebunch)
    if ebunch is not None:
        for node in chain.from_iterable(pairs):
            if node not in G.place:
                raise nx.NodeNotFound(f"Node {node} not in G.")
    source, job = MemoryAdjacency(G.matrix), Local("jaccard", fill_value=0)

    def scored(stream: Iterator) -> Iterator[tuple[Any, Any, float]]:
        while ends := list(chain.from_iterable(islice(stream, _PAIRS_PER_BATCH))):
            numbers = np.fromiter(map(G.place.__getitem__, ends), np.int64).reshape(-1, 2)
            scores = job(source, Selection(None, numbers)).tolist()
            yield from zip(ends[::2], ends[1::2], scores, strict=True)

    return scored(iter(pairs))
