import networkx as nx
import numpy as np
from hypothesis import given
from numpy.testing import assert_allclose
from support import graphs

import spcoef


@given(graphs(least=1, directed=True))
def test_simrank_equals_networkx(D):
    G = nx.DiGraph(D)
    scores = nx.simrank_similarity(G, importance_factor=0.8, tolerance=1e-12)
    expected = [[scores[i][j] for j in G] for i in G]
    # NetworkX stops at a relative change of 1e-5, whatever its tolerance.
    assert_allclose(spcoef.simrank_similarity(D, 0.8, directed=True), expected, atol=1e-4)


@given(graphs(least=1, most=8, directed=True))
def test_blondel_is_the_limit_of_the_even_steps(D):
    step = np.kron(D, D) + np.kron(D.T, D.T)
    values, vectors = np.linalg.eigh(step @ step)
    leading = vectors[:, values > values[-1] * (1 - 1e-9)]
    limit = (leading @ leading.sum(axis=0)).reshape(D.shape)
    expected = limit / (np.linalg.norm(limit) or 1)
    assert_allclose(spcoef.blondel_similarity(D, directed=True), expected, atol=1e-8)
    assert_allclose(
        spcoef.blondel_similarity(D, directed=True, pairs=[(0, 0)]), expected[0, 0], atol=1e-8
    )


def test_blondel_on_a_directed_path_and_on_a_symmetric_graph():
    path = spcoef.blondel_similarity(nx.path_graph(3, nx.DiGraph), directed=True)
    assert_allclose(path, np.eye(3) / np.sqrt(3), atol=1e-12)
    kite = nx.krackhardt_kite_graph()
    assert_allclose(
        spcoef.blondel_similarity(kite, directed=True), spcoef.blondel_similarity(kite), atol=1e-10
    )
