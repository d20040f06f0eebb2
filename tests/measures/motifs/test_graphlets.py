import math
from itertools import combinations, permutations

import array_api_strict as xp
import dask
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
import sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from support import chunked, dense, graphs, nothing_computes, row_blocks

import spcoef
from spcoef._engine import node_tables
from spcoef._measures.motifs import graphlets
from spcoef._measures.motifs.shapes import UNDIRECTED

# The largest star whose centre's count fits in int64.
MOST_LEAVES = 3_810_779


def brute_force(A):
    """Match every set of nodes with the numbered graphlets that the figure draws."""
    n = len(A)
    nodes, edges = np.zeros((n, 15), int), np.zeros((12, n, n), int)
    known = {}
    for name, graphlet in graphlets.GRAPHLETS.items():
        for to in permutations(range(len(graphlet.node))):
            links = [(to[a], to[b]) for a, b in UNDIRECTED[name]]
            known[len(to), frozenset(tuple(sorted(link)) for link in links)] = to, links, graphlet
    for size in 2, 3, 4:
        for S in combinations(range(n), size):
            found = frozenset((a, b) for a, b in combinations(range(size), 2) if A[S[a], S[b]])
            if (size, found) in known:
                to, links, graphlet = known[size, found]
                nodes[[S[a] for a in to], graphlet.node] += 1
                for (a, b), orbit in zip(links, graphlet.edge, strict=False):
                    edges[orbit, S[a], S[b]] += 1
    return nodes, edges + edges.transpose(0, 2, 1)


@given(graphs())
def test_equals_brute_force(A):
    nodes, edges = brute_force(A)
    assert_array_equal(spcoef.graphlet_orbits(A), nodes, strict=True)
    assert_array_equal(np.array(spcoef.graphlet_orbits(A, level="edge")), edges, strict=True)


@pytest.mark.parametrize(
    "G", [nx.powerlaw_cluster_graph(3000, 7, 0.7, seed=1), nx.gnp_random_graph(150, 0.6, seed=1)]
)
def test_equals_orca(G):
    orca = pytest.importorskip("orbit_count")
    assert_array_equal(spcoef.graphlet_orbits(G), orca.node_orbit_counts(G))
    i, j = np.transpose(G.edges)
    ours = [X[i, j] for X in spcoef.graphlet_orbits(G, level="edge")]
    assert_array_equal(np.transpose(ours), orca.edge_orbit_counts(G))


@settings(max_examples=8)
@given(graphs(), st.integers(1, 3), st.data())
def test_lazy_equals_brute_force(A, blocks, data):
    lazy = data.draw(chunked(A))
    with nothing_computes():
        results = [spcoef.graphlet_orbits(lazy, level=at, blocks=blocks) for at in ("node", "edge")]
    assert (results[0].shape, results[0].dtype) == ((len(A), 15), np.int64)
    nodes, edges = dask.compute(*results, scheduler="sync")
    for ours, theirs in zip((nodes, list(map(dense, edges))), brute_force(A), strict=True):
        assert_array_equal(ours, theirs)


def test_on_a_cluster_and_in_chunks_of_nodes(client, monkeypatch):
    monkeypatch.setattr(node_tables, "_ROWS_PER_CHUNK", 64)
    A = spcoef.generators.preferential_attachment(200, 5, rng=0)
    nodes = spcoef.graphlet_orbits(row_blocks(A, 2), blocks=2)
    assert nodes.numblocks == (4, 1)
    assert_array_equal(nodes.compute(), spcoef.graphlet_orbits(A))
    edges = dask.compute(*spcoef.graphlet_orbits(row_blocks(A, 2), level="edge", blocks=2))
    for ours, theirs in zip(edges, spcoef.graphlet_orbits(A, level="edge"), strict=True):
        assert_array_equal(ours.data, theirs.data)


def test_results_are_in_the_callers_kind():
    A = nx.to_scipy_sparse_array(nx.karate_club_graph())
    nodes, edges = spcoef.graphlet_orbits(A), spcoef.graphlet_orbits(A, level="edge")
    for X in edges:
        assert (type(X), X.dtype) == (sp.csr_array, np.int64)
        assert_array_equal(X.indices, A.indices)
    assert type(spcoef.graphlet_orbits(sparse.COO(A.tocoo()), level="edge")[3]) is sparse.COO
    strict = spcoef.graphlet_orbits(xp.asarray(A.toarray()))
    assert strict.__array_namespace__() is xp
    assert_array_equal(np.from_dlpack(strict), nodes)
    network = spcoef.prepare(A)
    for _ in range(2):  # what a prepared network keeps is not changed
        assert_array_equal(spcoef.graphlet_orbits(network, level="edge")[9].data, edges[9].data)
        assert_array_equal(spcoef.graphlet_orbits(network), nodes)


def test_counts_past_32_bits():
    n = 100_000
    A = spcoef.generators.bipartite(2, n, 1)
    hub, leaf = spcoef.graphlet_orbits(A)[[0, 2]]
    assert (hub[7], hub[8], leaf[6]) == (math.comb(n, 3), math.comb(n, 2), (n - 1) * (n - 2))
    assert spcoef.graphlet_orbits(A, level="edge")[4][0, 2] == math.comb(n - 1, 2)


def test_the_last_count_that_fits_is_exact():
    assert math.comb(MOST_LEAVES, 3) < 2**63 <= math.comb(MOST_LEAVES + 1, 3)
    d = np.array([5, 2**21, 2**21 + 1, 3_000_000, MOST_LEAVES, MOST_LEAVES + 1])
    linked = np.array([1, 0, 0, 7, 0, math.comb(MOST_LEAVES + 1, 3) - 2**63 + 1])
    stars = graphlets._star_centres(10**8, d, linked).tolist()
    assert stars == [math.comb(a, 3) - b for a, b in zip(d.tolist(), linked.tolist(), strict=True)]
    assert stars[-1] == 2**63 - 1
    linked[-1] -= 1
    with pytest.raises(OverflowError, match="degree 3,810,780"):
        graphlets._star_centres(10**8, d, linked)
    assert graphlets._pairs(np.array([2**32 - 1]))[0] == math.comb(2**32 - 1, 2)


@pytest.mark.parametrize("lazy", [False, True])
def test_a_count_past_int64_is_an_error(lazy):
    star = spcoef.generators.bipartite(1, MOST_LEAVES + 1, 1)
    with pytest.raises(OverflowError, match="degree 3,810,780"):
        dense(spcoef.graphlet_orbits(row_blocks(star, 1) if lazy else star)[:1])


def test_what_cannot_fit_is_refused_before_any_pass(monkeypatch):
    A = spcoef.generators.bipartite(1, 300_000, 1)
    monkeypatch.setattr("spcoef._base.budget.available_memory", lambda: 10**7)
    monkeypatch.delattr(graphlets, "open_graph")
    with pytest.raises(MemoryError, match=r"orbits of each edge needs .* pass a Dask array"):
        spcoef.graphlet_orbits(A, level="edge")


def test_bad_input():
    with pytest.raises(ValueError, match="level must be one of 'node', 'edge'"):
        spcoef.graphlet_orbits(nx.path_graph(3), level="graph")
    with pytest.raises(ValueError, match="symmetrize"):
        spcoef.graphlet_orbits(spcoef.prepare(nx.DiGraph([("a", "b")])))
