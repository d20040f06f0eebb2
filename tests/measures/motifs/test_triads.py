from math import comb

import dask
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from support import chunked, graphs, nothing_computes, row_blocks

import spcoef


@given(graphs(directed=True))
def test_the_census_equals_that_of_networkx(D):
    expected = nx.triadic_census(nx.from_numpy_array(D, create_using=nx.DiGraph))
    assert list(spcoef.triad_census(D).items()) == list(expected.items())


@settings(max_examples=6)
@given(st.data(), graphs(least=1, directed=True), st.integers(1, 3))
def test_blocks_give_the_same_census(data, D, blocks):
    lazy = data.draw(chunked(D))
    with nothing_computes():
        census = spcoef.triad_census(lazy, blocks=blocks)
    assert dask.compute(census)[0] == spcoef.triad_census(D)


def test_the_census_equals_that_of_igraph(network):
    igraph = pytest.importorskip("igraph")
    neurons = network("celegans_neural", directed=True)
    A = neurons.adjacency
    peer = igraph.Graph(A.shape[0], np.transpose(A.nonzero()), directed=True).triad_census()
    census = spcoef.triad_census(neurons)
    assert census == {code: peer[code] for code in census}


def test_empty_triads_stay_exact_past_64_bits():
    n = 3_900_000
    A = sp.csr_array(([1, 1], ([0, 1], [1, 2])), shape=(n, n))
    expected = comb(n, 3) - 2 * (n - 3) - 1
    assert spcoef.triad_census(A)["003"] == expected > 2**63
    assert spcoef.triad_census(row_blocks(A, 1))["003"].compute() == expected
