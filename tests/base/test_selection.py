"""Nodes by label or by position."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from support import dense, row_blocks

import spcoef

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
A = nx.to_numpy_array(nx.krackhardt_kite_graph())
WORDS = ["ash", "birch", "cedar", "elm", "fir", "oak", "pine", "rowan", "yew", "Zoë"]
SHIFTED = [9, 0, 1, 2, 3, 4, 5, 6, 7, 8]
MEASURES = ["lhn", "katz", "neighbor", "simrank", "blondel"]


def as_networkx(labels):
    return nx.relabel_nodes(nx.from_numpy_array(A), dict(enumerate(labels)))


def as_igraph(labels):
    graph = igraph.Graph.Adjacency(A, mode="undirected")
    graph.vs["name"] = labels
    return graph


KINDS = [
    as_networkx,
    as_igraph,
    lambda labels: pd.DataFrame(A, labels, labels),
    lambda labels: spcoef.prepare(A, labels=labels),
]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", MEASURES)
def test_labels_name_the_same_nodes_as_positions(kind, name):
    measure = getattr(spcoef, f"{name}_similarity")
    rows, pairs = dense(measure(A, rows=[3, 0])), measure(A, pairs=[(3, 5), (9, 7)])
    assert_allclose(dense(measure(kind(WORDS), rows=["elm", 0])), rows)
    assert_allclose(measure(kind(WORDS), pairs=[("elm", "oak"), ("Zoe\u0308", 7)]), pairs)
    assert_allclose(dense(measure(kind(SHIFTED), rows=[2, 9], by="label")), rows)
    assert_allclose(measure(kind(SHIFTED), pairs=[(3, 5), (9, 7)], by="position"), pairs)
    with pytest.warns(UserWarning, match="by=") as caught:
        assert_allclose(dense(measure(kind(SHIFTED), rows=[3, 0])), rows)
    assert caught[0].filename == __file__


label = (
    st.integers(-5, 2**70) | st.text(max_size=3) | st.tuples(st.integers(0, 3), st.integers(0, 3))
)


@given(st.lists(label, min_size=10, max_size=10, unique=True), st.lists(st.integers(0, 9)))
def test_any_labels_are_found(labels, rows):
    wanted, expected = [labels[i] for i in rows], spcoef.most_similar(A, 2, rows=rows)[0]
    for graph in as_networkx(labels), spcoef.prepare(A, labels=labels):
        assert_array_equal(spcoef.most_similar(graph, 2, rows=wanted, by="label")[0], expected)
        assert_allclose(
            spcoef.neighbor_similarity(
                graph, pairs=zip(wanted, wanted[::-1], strict=True), by="label"
            ),
            spcoef.neighbor_similarity(A, pairs=zip(rows, rows[::-1], strict=True)),
        )


def test_other_containers_and_callers():
    graph, expected = (
        as_networkx(WORDS),
        spcoef.neighbor_similarity(A, pairs=np.argwhere(np.triu(A))),
    )
    for pairs in graph.edges, np.array(graph.edges), pd.DataFrame(graph.edges):
        assert_allclose(spcoef.neighbor_similarity(graph, pairs=pairs), expected)
    lazy = spcoef.prepare(row_blocks(A, 2), labels=WORDS)
    assert_allclose(spcoef.lhn_similarity(lazy, rows=["elm"]), spcoef.lhn_similarity(A, rows=[3]))
    model = spcoef.fit_ubcm(graph)
    assert_allclose(model.probabilities(["elm", "ash"]), model.probabilities()[[3, 0]])
    assert_allclose(model.expected_weights(-1), model.expected_weights("Zoë"))
    shifted = spcoef.fit_ubcm(as_networkx(SHIFTED))
    assert_allclose(shifted.probabilities([2], by="label"), model.probabilities([3]))


def test_a_label_in_both_modes():
    network = spcoef.prepare(nx.path_graph(4), labels=list("aabc"), modes=[0, 1, 0, 1])
    with pytest.raises(ValueError, match=r"both modes.*\('a', 0\)"):
        spcoef.most_similar(network, rows=["a"])
    best, _ = spcoef.most_similar(network, 1, metric="jaccard", rows=[("a", 0), ("a", 1), "c"])
    assert best.ravel().tolist() == [2, 3, 1]


@pytest.mark.parametrize(
    ("labels", "options", "message"),
    [
        (WORDS, {"rows": ["elm", "Rowen"]}, "'Rowen'; did you mean 'rowan'"),
        (WORDS, {"pairs": [("elm", "xxxxx")]}, "'xxxxx'; the first labels are 'ash'"),
        (WORDS, {"rows": "elm"}, "sequence of nodes"),
        (WORDS, {"pairs": ["elm", "oak"]}, r"\(p, 2\)"),
        (WORDS, {"rows": ["elm"], "by": "position"}, "integers.*'elm'"),
        (WORDS, {"rows": [True] * 10}, "mask"),
        (WORDS, {"rows": [0], "by": "name"}, "by must be one of"),
        (SHIFTED, {"rows": ["3"]}, "'3'; did you mean 3"),
        (SHIFTED, {"rows": [10], "by": "label"}, "no node is labelled 10"),
        (None, {"rows": ["elm"]}, "no labels"),
        (None, {"rows": [1], "by": "label"}, "needs labels"),
    ],
)
def test_a_wrong_node_is_named(labels, options, message):
    with pytest.raises(ValueError, match=message):
        spcoef.lhn_similarity(A if labels is None else as_networkx(labels), **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: spcoef.most_similar(A, metric="katz", alpha=0.01), "alpha=.*takes phi="),
        (lambda: spcoef.most_similar(A, phi=0.01), "phi=.*takes alpha="),
        (lambda: spcoef.most_similar(A, metric="cosine", alpha=0.97), "alpha=.*'cosine'"),
        (lambda: spcoef.most_similar(A, metric="l3", tol=1e-3), "tol="),
        (lambda: spcoef.neighbor_similarity(A, metric="common", fill_value=0), "fill_value="),
        (lambda: spcoef.closure(A, chordless=False), "chordless=.*cycle=3"),
    ],
)
def test_an_option_without_effect_warns(call, message):
    with pytest.warns(UserWarning, match=message):
        call()
