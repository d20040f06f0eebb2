"""Seeded graphs of five families, each of about the same number of edges."""

import numpy as np

from spcoef import generators

FAMILIES = ("uniform", "scale-free", "geometric", "bipartite", "dense")


def graph(family, edges=300_000):
    n = edges // 10
    if family == "uniform":
        return generators.erdos_renyi(n, 20 / n, rng=0)
    if family == "scale-free":
        return generators.preferential_attachment(n, 10, rng=0)
    if family == "geometric":
        return generators.geometric(n, np.sqrt(20 / (np.pi * n)), dimensions=2, rng=0)
    if family == "bipartite":
        return generators.bipartite(n // 20, n, 200 / n, rng=0)
    return generators.erdos_renyi(int(np.sqrt(4 * edges)), 0.5, rng=0)


def weighted(A):
    """The same graph with symmetric weights from 1 to 7."""
    coo = A.tocoo()
    result = A.astype(float)
    result.data = 1.0 + (coo.row.astype(np.int64) + coo.col) % 7
    return result


def oriented(A):
    """The same graph with three in ten of its arcs removed."""
    result = A.copy()
    result.data *= np.random.default_rng(0).random(A.nnz) < 0.7
    result.eliminate_zeros()
    return result
