import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from support import chunked, dense, graphs, nothing_computes

import spcoef


@given(graphs(directed=True), st.sampled_from(["max", "min", "sum", "mean"]), st.data())
def test_symmetrize(D, how, data):
    D = (D * np.random.default_rng(0).choice([-3, 3, 100, 120], D.shape)).astype(np.int8)
    a, b = D.astype(int), D.T.astype(int)
    both = (a != 0) & (b != 0)
    expected = {
        "max": np.where(both, np.maximum(a, b), a + b),
        "min": np.where(both, np.minimum(a, b), 0),
        "sum": a + b,
        "mean": (a + b) / 2,
    }[how]
    np.fill_diagonal(D, 7)
    assert_array_equal(spcoef.symmetrize(D, how=how), expected)
    lazy = data.draw(chunked(D))
    with nothing_computes():
        result = spcoef.symmetrize(lazy, how=how, blocks=data.draw(st.integers(1, 3)))
    assert_array_equal(dense(result), expected)


@given(graphs(least=1, directed=True, weighted=True))
def test_largest_component(D):
    components = nx.weakly_connected_components(nx.DiGraph(D))
    expected = sorted(max(components, key=lambda nodes: (len(nodes), -min(nodes))))
    matrix, nodes = spcoef.largest_component(D)
    assert nodes.tolist() == expected
    assert_array_equal(matrix, D[np.ix_(nodes, nodes)])


def test_corner_cases():
    assert spcoef.largest_component(np.zeros((0, 0)))[0].shape == (0, 0)
    with pytest.raises(ValueError, match="how must be"):
        spcoef.symmetrize(np.eye(2), how="both")
