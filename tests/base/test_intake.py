import array_api_strict
import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
import sparse
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal
from support import dense, graphs

import spcoef

G = nx.karate_club_graph()
A = nx.to_numpy_array(G)
T = (A > 0) * ((A > 0).astype(int) @ (A > 0))


@pytest.mark.parametrize(
    ("given_as", "returned_as"),
    [
        (sp.csr_array, sp.csr_array),
        (sp.csc_matrix, sp.csr_array),
        (sp.coo_array, sp.csr_array),
        (sp.lil_array, sp.csr_array),
        (sp.dok_array, sp.csr_array),
        (sp.bsr_array, sp.csr_array),
        (sp.dia_array, sp.csr_array),
        (sparse.COO.from_numpy, sparse.COO),
        (sparse.GCXS.from_numpy, sparse.GCXS),
        (np.asarray, np.ndarray),
        (np.ndarray.tolist, np.ndarray),
        (nx.from_numpy_array, sp.csr_array),
        (lambda A: nx.MultiGraph(nx.from_numpy_array(A)), sp.csr_array),
        (lambda A: igraph.Graph.Weighted_Adjacency(A, mode="undirected"), sp.csr_array),
    ],
)
def test_like_in_like_out(given_as, returned_as):
    result = spcoef.triangles(given_as(A), level="edge")
    assert type(result) is returned_as
    assert_array_equal(dense(result), T)
    assert returned_as is np.ndarray or result.nnz == 156
    assert len(spcoef.census(given_as(A), level="edge").to_frame()) == 156
    vector = spcoef.similarity(given_as(A), weighted=True)
    assert type(vector) is np.ndarray
    assert_allclose(vector, spcoef.similarity(A, weighted=True))


def test_array_api_input():
    strict = array_api_strict.asarray(A)
    for level in "node", "edge":
        record = spcoef.census(strict, level=level)
        assert type(record.triangles) is type(strict)
        assert record.to_frame().equals(spcoef.census(A, level=level).to_frame())


def test_networkx_keeps_its_node_order():
    H = nx.Graph([("z", "y"), ("a", "b"), ("b", "y"), ("a", "y")])
    assert spcoef.triangles(H).tolist() == [0, 1, 1, 1]


@pytest.mark.parametrize("dtype", [bool, "i1", "u8", "f2", ">f8", "g", complex, object])
def test_any_dtype(dtype):
    assert_array_equal(spcoef.triangles(A.astype(dtype), level="edge"), T)


@pytest.mark.parametrize("index", [np.int32, np.int64])
def test_untidy_entries_are_read_and_left_alone(index):
    rows = [[2, 1, 1, 0, 3], [0, 2, 3, 3], [1, 0], [0]]
    values = np.array([1, -128, -128, 5, 0, 1, 1, 4, -4, 1, 1, 0], np.int8)
    parts = values, np.concatenate(rows).astype(index), np.array([0, 5, 9, 11, 12], index)
    matrix, before = sp.csr_array(parts, shape=(4, 4)), [part.copy() for part in parts]
    result = spcoef.triangles(matrix, level="edge")
    assert (result.indices.tolist(), result.data.tolist()) == ([1, 2, 0, 2, 0, 1], [1] * 6)
    for now, then in zip((matrix.data, matrix.indices, matrix.indptr), before, strict=True):
        assert_array_equal(now, then)


def test_results_share_no_arrays():
    matrix = sp.csr_array(A)
    census = spcoef.census(matrix, level="edge")
    census.triangles.eliminate_zeros()
    assert_array_equal(matrix.toarray(), A)
    assert_array_equal(census.quadrangles.indices, matrix.indices)


@given(graphs(least=2, directed=True))
def test_asymmetry_is_always_found_and_named(D):
    if (D == D.T).all():
        assert spcoef.triangles(D, level="graph") == np.trace(D @ D @ D) // 6
        return
    i, j = np.argwhere(D > D.T)[0]
    with pytest.raises(ValueError, match=rf"entry \({i}, {j}\).*spcoef.symmetrize"):
        spcoef.triangles(D)


def test_asymmetry_that_keeps_all_counts():
    # Nodes 0 and 1 point up to 2 and 3, which point back crosswise.
    D = sp.csr_array((np.ones(4), ([0, 1, 2, 3], [2, 3, 1, 0])))
    with pytest.raises(ValueError, match="not symmetric"):
        spcoef.triangles(D)


@pytest.mark.parametrize(
    ("matrix", "options", "message"),
    [
        (np.ones((2, 3)), {}, "square"),
        (np.ones(3), {}, "two dimensions"),
        ([[0, np.nan], [1, 0]], {}, r"\(0, 1\) is nan"),
        ([[0, 1], [-np.inf, 0]], {}, r"\(1, 0\) is -inf"),
        ([[0, -1], [-1, 0]], {"weighted": True}, r"\(0, 1\).*positive"),
        ([[0, 1j], [1j, 0]], {"weighted": True}, "real"),
        ([[0, 2], [3, 0]], {"weighted": True}, r"\(1, 0\) is 3.*symmetrize"),
        (sparse.full((2, 2), 1.0), {}, "fill value"),
        (sp.csr_array(([1], [7], [0, 1, 1]), shape=(2, 2)), {}, "damaged"),
        (A, {"level": "nodes"}, "level must be one of"),
        (A, {"threads": 0}, "threads"),
    ],
)
def test_bad_input_names_the_cause(matrix, options, message):
    with pytest.raises(ValueError, match=message):
        spcoef.census(matrix, **options)


def test_wrong_types():
    with pytest.raises(TypeError, match=r"spcoef\.read"):
        spcoef.census("edges.csv")
    with pytest.raises(TypeError, match="numbers"):
        spcoef.census([["a", "b"], ["c", "d"]])


def test_work_beyond_memory_is_refused(monkeypatch):
    matrix = spcoef.generators.bipartite(1, 1_000_000, 1)
    monkeypatch.setattr("spcoef._base.budget.available_memory", lambda: 10**8)
    with pytest.raises(MemoryError, match="open_zarr"):
        spcoef.census(matrix)
