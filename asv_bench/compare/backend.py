"""The NetworkX backend beside NetworkX."""

from collections.abc import Iterator
from functools import partial

import networkx as nx

from ..benchmarks.graphs import weighted
from .harness import agree, available, load, race, table


def _of_edges(index):
    return lambda G, **options: index(G, G.edges, **options)


UNDIRECTED = {
    "triangles": nx.triangles,
    "clustering": nx.clustering,
    "clustering, weighted": partial(nx.clustering, weight="weight"),
    "average_clustering": nx.average_clustering,
    "transitivity": nx.transitivity,
    "square_clustering": nx.square_clustering,
    "k_truss": partial(nx.k_truss, k=5),
    "jaccard_coefficient": _of_edges(nx.jaccard_coefficient),
    "adamic_adar_index": _of_edges(nx.adamic_adar_index),
    "resource_allocation_index": _of_edges(nx.resource_allocation_index),
}
DIRECTED = {
    "clustering": nx.clustering,
    "clustering, weighted": partial(nx.clustering, weight="weight"),
    "triadic_census": nx.triadic_census,
}
SIMRANK = {"simrank_similarity": partial(nx.simrank_similarity, source=0)}


def _numbers(result):
    if isinstance(result, Iterator):
        return [score for _, _, score in result]
    if isinstance(result, nx.Graph):
        return result.size()
    return list(result.values()) if isinstance(result, dict) else result


def _backend(G, functions, name):
    def call(**options):
        return _numbers(functions[name](G, **options))

    return race(partial(call, backend="spcoef"), call, check=partial(agree, rtol=1e-10))


def _single_nodes(G, name):
    """With priority and not by name, so that the backend may decline."""

    def calls(*backends):
        with nx.config.backend_priority(algos=list(backends)):
            return [UNDIRECTED[name](G, node) for node in range(0, len(G), len(G) // 100)[:100]]

    return race(partial(calls, "spcoef"), calls, check=agree)


def _graph(name, directed=False):
    A = weighted(load(name, directed))
    return nx.from_scipy_sparse_array(A, create_using=nx.DiGraph if directed else nx.Graph)


def main():
    names = available("epinions_trust", "wiki-Vote", "interactome_stelzl")
    graphs = _graph(names[0]), _graph(names[1], directed=True), _graph(names[2])
    with nx.config(cache_converted_graphs=False):
        for name, G, functions in zip(names, graphs, (UNDIRECTED, DIRECTED, SIMRANK), strict=True):
            # A generated stand-in has too many nodes for dense matrices.
            if functions is not SIMRANK or len(G) < 5000:
                title = f"The NetworkX backend on {name}, conversion included"
                table(title, ["NetworkX"], functions, partial(_backend, G, functions))
    title = f"100 calls for one node each on {names[0]}"
    table(title, ["NetworkX"], ["triangles", "clustering"], partial(_single_nodes, graphs[0]))
