"""Which calls the backend can answer, and for which it is faster than NetworkX."""

from collections.abc import Sized
from typing import Any

import networkx as nx

from .graph import BackendGraph

_DIRECTED = ("average_clustering", "clustering", "simrank_similarity", "triadic_census")
_BY_NODE = ("average_clustering", "clustering", "square_clustering", "triangles")
_BY_PAIR = ("adamic_adar_index", "jaccard_coefficient", "resource_allocation_index")

# Costs in units of converting one entry of the matrix, about 0.2 µs. A call of ours has a fixed
# cost too. NetworkX pays for each 2-path from a chosen node, or for each chosen pair.
_CALL = 1000
_PATH = 1 / 3
_PAIR = 30
# NetworkX's SimRank takes dense products, which win on graphs with few nodes or many links.
_SIMRANK_NODES = 400
_SIMRANK_FILL = 0.05

_SMALL = "NetworkX answers so small a call in less time than the conversion takes"


def _graph(args: tuple, kwargs: dict[str, Any]) -> nx.Graph:
    graph = args[0] if args else kwargs["G"]
    return graph.graph if isinstance(graph, BackendGraph) else graph


def can_run(name: str, args: tuple, kwargs: dict[str, Any]) -> bool | str:
    """True, or the reason for declining. What takes a pass over the graph is found out later."""
    graph = _graph(args, kwargs)
    if graph.is_multigraph():
        return "spcoef's backend takes no multigraphs"
    if graph.is_directed() and name not in _DIRECTED:
        return "spcoef's backend has this function only for undirected graphs"
    return True


def _entries(graph: nx.Graph) -> int:
    return sum(len(neighbours) for _, neighbours in graph.adjacency())


def _outweighs_conversion(graph: nx.Graph, work: float) -> bool:
    # Counting the entries would itself take longer than a small call.
    return work > _CALL and work > len(graph) and work > _CALL + len(graph) + _entries(graph)


def _worth_it_for_nodes(graph: nx.Graph, nodes: Any) -> bool:
    links, work, enough = graph.adj, 0.0, _CALL
    for node in graph.nbunch_iter(nodes):
        work += _PATH * sum(len(links[other]) for other in links[node])
        if work > enough:
            if _outweighs_conversion(graph, work):
                return True
            enough *= 4
    return _outweighs_conversion(graph, work)


def should_run(name: str, args: tuple, kwargs: dict[str, Any]) -> bool | str:
    """True, or why NetworkX is faster. It is not asked if the caller names the backend."""
    graph = _graph(args, kwargs)
    if name == "simrank_similarity":
        n = len(graph)
        sparse = n >= _SIMRANK_NODES and _entries(graph) <= _SIMRANK_FILL * n * n
        return sparse or "NetworkX's dense products are faster for so small or so full a graph"
    chosen = args[1] if len(args) > 1 else kwargs.get("nodes", kwargs.get("ebunch"))
    if name in _BY_NODE and chosen is not None and chosen in graph:
        return _SMALL  # a node has no more 2-paths than the matrix has entries
    if name in _BY_NODE and isinstance(chosen, Sized):
        return _worth_it_for_nodes(graph, chosen) or _SMALL
    if name in _BY_PAIR and (chosen is None or isinstance(chosen, Sized)):
        pairs = len(graph) ** 2 // 2 if chosen is None else len(chosen)
        return _outweighs_conversion(graph, _PAIR * pairs) or _SMALL
    # An iterator would be used up by a look at it, so it counts as the whole graph.
    return len(graph) > _CALL or _entries(graph) > _CALL or _SMALL
