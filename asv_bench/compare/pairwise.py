"""LHN rows beside SciPy's solver, and Jaccard beside NetworkX and igraph."""

import igraph
import networkx as nx
import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import cg, eigsh

import spcoef

from .harness import agree, available, load, race, table

ALPHA, TOL = 0.97, 1e-10


def _lhn(name):
    A = load(name).astype(float)
    n, d = A.shape[0], A.sum(axis=1)
    rows = np.random.default_rng(0).choice(np.flatnonzero(d), 64, replace=False)
    # The peers are given λ₁, while our time includes finding it.
    (radius,) = eigsh(A, 1, which="LA", return_eigenvectors=False)
    step, units = ALPHA / radius * A, np.zeros((64, n))
    units[np.arange(64), rows] = 1
    system = (sp.eye_array(n) - step).tocsr()

    def check(ours, *peers):
        for X in peers:
            agree(ours * np.outer(d[rows], d) / (A.nnz * radius), X, atol=2 * TOL / (1 - ALPHA))

    return race(
        lambda: spcoef.lhn_similarity(A, ALPHA, rows=rows, tol=TOL, fill_value=0),
        lambda: [cg(system, unit, rtol=TOL)[0] for unit in units],
        check=check,
    )


def _jaccard(name):
    A = load(name)
    pairs = np.random.default_rng(0).integers(A.shape[0], size=(10**6, 2))
    G, listed = nx.from_scipy_sparse_array(A), list(map(tuple, pairs.tolist()))
    graph = igraph.Graph(A.shape[0], list(G.edges))

    def check(ours, *peers):
        for theirs in peers:
            agree(ours, theirs, rtol=1e-12)

    return race(
        lambda: spcoef.neighbor_similarity(A, metric="jaccard", pairs=pairs, fill_value=0),
        lambda: [score for _, _, score in nx.jaccard_coefficient(G, listed)],
        lambda: graph.similarity_jaccard(pairs=listed, loops=False),
        check=check,
    )


def main():
    names = available("epinions_trust", "gowalla")
    table("64 rows of LHN similarity", ["a loop of SciPy's cg"], names, _lhn)
    names = available("epinions_trust", "gowalla", "twitter")
    table("Jaccard of a million random pairs", ["NetworkX", "igraph"], names, _jaccard)
