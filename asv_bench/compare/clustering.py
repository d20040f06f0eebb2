"""Directed and weighted clustering beside NetworkX, and beside bctpy's dense products."""

from functools import partial

import bct
import networkx as nx
import numpy as np

import spcoef

from ..benchmarks.graphs import weighted
from .harness import agree, available, load, race, table

ONNELA = {"weighted": True, "method": "onnela", "fill_value": 0}
check = partial(agree, rtol=1e-10)


def _networkx(name, case):
    A, options, weight = load(name, directed=True), {"fill_value": 0}, None
    if case == "weighted":
        A, options, weight = weighted(A), ONNELA, "weight"
    G = nx.from_scipy_sparse_array(A, create_using=nx.DiGraph)
    return race(
        lambda: spcoef.clustering(A, directed=True, **options),
        lambda: list(nx.clustering(G, weight=weight).values()),
        check=check,
    )


def _bctpy(case):
    """Both start from the same dense array."""
    rng, n, directed = np.random.default_rng(0), 1000, case == "directed"
    W = rng.random((n, n)) * (rng.random((n, n)) < 0.2)
    W = np.triu(W, 1) + (np.tril(W, -1) if directed else np.triu(W, 1).T)
    W /= W.max()
    return race(
        lambda: spcoef.clustering(W, directed=directed, **ONNELA),
        lambda: (bct.clustering_coef_wd if directed else bct.clustering_coef_wu)(W),
        check=check,
    )


def main():
    (name,) = available("wiki-Vote")
    cases = ["unweighted", "weighted"]
    table(f"Directed clustering of {name}", ["NetworkX"], cases, partial(_networkx, name))
    title = "Onnela's clustering of 1,000 nodes, 20% filled"
    table(title, ["bctpy"], ["undirected", "directed"], _bctpy)
