"""Data frames, graph objects and tensors, and what their entries mean."""

import dask.array as da
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse as sp
import sparse
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from support import dense, graphs

import spcoef

A = nx.to_numpy_array(nx.karate_club_graph())
T = spcoef.triangles(A, level="edge")


@given(graphs(least=1, weighted=True, directed=True), st.randoms(), st.booleans())
def test_a_frame_is_aligned_by_its_labels(D, random, numbers):
    labels = [7 * i + 1 if numbers else f"n{i}" for i in range(len(D))]
    frame = pd.DataFrame(D, labels, labels)[random.sample(labels, len(D))]
    frame.columns = frame.columns.astype(str)  # as read_csv leaves them
    network = spcoef.prepare(frame)
    assert network.labels.tolist() == labels
    assert_array_equal(network.adjacency.toarray(), D)
    assert_array_equal(spcoef.symmetrize(frame), spcoef.symmetrize(D))


def test_a_frame_with_labels_on_one_side():
    names = [f"n{i}" for i in range(34)]
    for frame in pd.DataFrame(A, columns=names), pd.DataFrame(A, index=names).astype("Float64"):
        assert spcoef.prepare(frame).labels.tolist() == names
        assert_array_equal(spcoef.triangles(frame, level="edge"), T)


def test_the_factors_of_a_product_are_aligned():
    X = pd.DataFrame([[1, 2, 3], [4, 5, 6]], list("ab"), list("xyz"))
    Y = pd.DataFrame([[1, 0], [2, 1], [0, 7]], list("zxy"), list("qp"))
    mask = pd.DataFrame(1, list("ba"), list("pq"))
    assert_array_equal(spcoef.masked_matmul(X, Y, mask), (X @ Y).loc[list("ba"), list("pq")])
    with pytest.raises(ValueError, match="'x' is among the columns of X but not the rows of Y"):
        spcoef.masked_matmul(X, Y.rename({"x": "w"}), mask)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.DataFrame(1, list("abc"), list("abx")), "'c' is among the frame's rows but not"),
        (pd.DataFrame(1, list("aab"), list("abb")), "'a' occurs twice"),
        (pd.DataFrame(1, list("wxyz"), ["bee", "fly"]), r"spcoef\.read"),
        (pd.DataFrame(1, list("wx"), ["bee", "fly"]), r"spcoef\.read"),
        (pd.DataFrame({"source": [0, 1], "target": [1, 0]}), r"spcoef\.read"),
        (pd.DataFrame({"a": ["ash", "elm"], "b": ["elm", "oak"]}), r"spcoef\.read"),
        (pa.table({"a": [0, 1, 2], "b": [1, 2, 0]}), r"spcoef\.read"),
    ],
)
@pytest.mark.parametrize("name", ["similarity", "truss_numbers", "most_similar", "prepare"])
def test_other_frames_are_refused(frame, message, name):
    with pytest.raises((ValueError, TypeError), match=message):
        getattr(spcoef, name)(frame)


@pytest.mark.parametrize("value", [np.inf, -np.inf, np.nan, -1])
@pytest.mark.parametrize(
    "kind",
    [np.asarray, sp.coo_array, sparse.COO, pd.DataFrame, nx.Graph, lambda M: da.from_array(M, 20)],
)
def test_the_diagonal_is_ignored_whatever_it_holds(kind, value):
    marked = A.copy()
    np.fill_diagonal(marked, value)
    assert_allclose(
        dense(spcoef.similarity(kind(marked), weighted=True)), spcoef.similarity(A, weighted=True)
    )
    assert_array_equal(dense(spcoef.symmetrize(kind(marked))), A)


def test_a_diagonal_of_text():
    marked = A.astype(object)
    np.fill_diagonal(marked, "-")
    assert_array_equal(spcoef.triangles(pd.DataFrame(marked), level="edge"), T)


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.float16])
@pytest.mark.parametrize("kind", [np.asarray, lambda M: da.from_array(M, 20)])
def test_weights_may_be_symmetric_to_the_rounding_of_their_type(dtype, kind):
    exact = (A / 7).astype(dtype)
    rounded = np.where(np.triu(A), np.nextafter(exact, dtype(9)), exact)
    results = [dense(spcoef.quadrangles(kind(M), weighted=True)) for M in (rounded, rounded.T)]
    assert_array_equal(*results)
    assert_allclose(
        results[0], spcoef.quadrangles(exact, weighted=True), rtol=2 * np.finfo(dtype).eps + 1e-13
    )
    rounded[0, 1] *= 1 + np.sqrt(np.finfo(dtype).eps)
    with pytest.raises(ValueError, match="not symmetric"):
        dense(spcoef.quadrangles(kind(rounded), weighted=True))


def test_rounding_in_other_callers():
    C = np.abs(np.corrcoef(np.random.default_rng(0).normal(size=(30, 50))))
    assert (C != C.T).any()
    network = spcoef.prepare(C)
    assert not network.directed
    assert spcoef.summaries(network, weighted=True) == pytest.approx(
        spcoef.summaries((C + C.T) / 2, weighted=True)
    )
    with pytest.raises(ValueError, match="not symmetric"):
        spcoef.similarity([[0, 10**15], [10**15 + 1, 0]], weighted=True)


def with_weights(library, ends, weights):
    if library is igraph.Graph:
        return igraph.Graph(ends, edge_attrs={"weight": weights})
    return library((*pair, {"weight": w}) for pair, w in zip(ends, weights, strict=True))


@pytest.mark.parametrize("library", [nx.Graph, nx.MultiGraph, igraph.Graph])
def test_an_edge_of_weight_zero_is_no_link(library):
    ends = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]
    graph = with_weights(library, ends, [1, 1, 1, 1, 0.0])
    for call in (
        lambda: spcoef.quadrangles(graph, level="graph"),
        lambda: spcoef.quadrangles(graph, level="graph", weighted=True),
        lambda: spcoef.quadrangles(spcoef.symmetrize(graph), level="graph"),
        lambda: spcoef.quadrangles(spcoef.prepare(graph), level="graph"),
    ):
        with pytest.warns(UserWarning, match="weight 0"):
            assert call() == 1
    odd = with_weights(library, ends, ["strong", None, np.nan, -1, 2])
    assert spcoef.triangles(odd, level="graph") == 2


@pytest.mark.filterwarnings("ignore:Sparse:UserWarning")
@pytest.mark.parametrize("layout", ["coo", "csr", "csc"])
def test_sparse_tensors(layout):
    torch = pytest.importorskip("torch")
    tensor = getattr(torch.tensor(A, requires_grad=True), f"to_sparse_{layout}")()
    edges = spcoef.triangles(tensor, level="edge")
    assert edges.layout == (torch.sparse_coo if layout == "coo" else torch.sparse_csr)
    assert_array_equal(edges.to_dense(), T)
    assert isinstance(spcoef.similarity(tensor, weighted=True), torch.Tensor)
    for level in "node", "edge":
        assert (
            spcoef.census(tensor, level=level)
            .to_frame()
            .equals(spcoef.census(A, level=level).to_frame())
        )
    assert_allclose(spcoef.lhn_similarity(tensor, rows=[0]), spcoef.lhn_similarity(A, rows=[0]))
    ends = np.tile(np.nonzero(A), 2)
    repeated = torch.sparse_coo_tensor(ends, torch.ones(312, dtype=torch.bfloat16), A.shape)
    assert_allclose(spcoef.triangles(repeated, weighted=True), 2 * spcoef.triangles(A))
