import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from support import chunked, dense, graphs, nothing_computes, row_blocks

import spcoef
from spcoef import generators
from spcoef._measures.pairwise.local import METRICS

G = nx.Graph(nx.karate_club_graph().edges)
KARATE = nx.to_numpy_array(G, nodelist=range(34))


def all_pairs(n):
    return np.argwhere(np.ones((n, n)))


def dense_lhn(A, alpha):
    d, radius = A.sum(axis=1), np.linalg.eigvalsh(A)[-1]
    d = np.where(d > 0, d, np.nan)
    inverse = np.linalg.inv(np.eye(len(A)) - alpha / (radius or 1) * A)
    return A.sum() * radius * inverse / np.outer(d, d)


def local_index(A, metric, i, j):
    a, b, d = set(np.flatnonzero(A[i])), set(np.flatnonzero(A[j])), A.sum(axis=1)
    c = len(a & b)
    top, bottom = {
        "common": (c, 1),
        "jaccard": (c, len(a | b)),
        "cosine": (c, np.sqrt(len(a) * len(b))),
        "min": (c, min(len(a), len(b))),
        "sorensen": (2 * c, len(a) + len(b)),
        "lhn_local": (c, len(a) * len(b)),
        "adamic_adar": (sum(1 / np.log(d[k]) for k in a & b if d[k] > 1), 1),
        "resource_allocation": (sum(1 / d[k] for k in a & b), 1),
        "l3": (sum(A[u, v] / np.sqrt(d[u] * d[v]) for u in a for v in b), 1),
        "excess_sorensen": (c - 1, (len(a - {j}) - 1) * (c > 0)),
    }[metric]
    return top / bottom if bottom else np.nan


@given(graphs(least=1, most=40), st.lists(st.floats(0.01, 0.999), min_size=1, max_size=3))
def test_lhn_equals_the_dense_inverse(A, alphas):
    expected = np.array([dense_lhn(A, alpha) for alpha in alphas])
    assert_allclose(spcoef.lhn_similarity(A, alpha=alphas), expected, rtol=1e-8, atol=1e-8)
    rows, pairs = [len(A) - 1, 0, 0], all_pairs(len(A))[::-3]
    assert_allclose(
        spcoef.lhn_similarity(A, alphas[0], rows=rows), expected[0, rows], rtol=1e-8, atol=1e-8
    )
    assert_allclose(
        spcoef.lhn_similarity(A, alphas, pairs=pairs), expected[:, *pairs.T], rtol=1e-8, atol=1e-8
    )


def test_components_bipartite_parts_and_isolated_nodes():
    parts = [
        nx.complete_bipartite_graph(3, 9),
        nx.path_graph(400),
        nx.complete_graph(6),
        nx.empty_graph(1),
    ]
    A = nx.to_numpy_array(nx.disjoint_union_all(parts))
    S = spcoef.lhn_similarity(A, fill_value=-1)
    assert_allclose(S[:-1, :-1], dense_lhn(A, 0.97)[:-1, :-1], rtol=1e-8, atol=1e-8)
    assert (S[:-1, :-1] >= 0).all()
    assert not S[:12, 12:-1].any()
    assert (np.array([S[-1], S[:, -1]]) == -1).all()


@pytest.mark.parametrize("tol", [1e-3, 1e-6, 1e-10])
def test_the_documented_error_bound(tol):
    A = nx.to_numpy_array(nx.path_graph(600))
    d, error = (
        A.sum(axis=1),
        np.abs(spcoef.lhn_similarity(A, rows=[0], tol=tol) - dense_lhn(A, 0.97)[0]),
    )
    assert (error <= A.sum() * 2 * tol / (0.03 * d[0] * d)).all()


def test_katz():
    S = spcoef.katz_similarity(KARATE, phi=0.1)
    assert_allclose(S, np.linalg.inv(np.eye(34) - 0.1 * KARATE), rtol=1e-9)
    centrality = nx.katz_centrality_numpy(G, 0.1, normalized=False)
    assert_allclose(S.sum(axis=1), [centrality[i] for i in range(34)])
    with pytest.raises(ValueError, match=r"below 1/λ₁ = 0\.148683"):
        spcoef.katz_similarity(KARATE, phi=0.15)


def test_simrank_equals_networkx():
    H = nx.Graph(np.pad(KARATE, (0, 1)))
    peer = nx.simrank_similarity(H, importance_factor=0.8, tolerance=1e-12)
    S = spcoef.simrank_similarity(H, c=0.8)
    assert_allclose(S, [[peer[i][j] for j in H] for i in H], rtol=1e-4)  # NetworkX stops at 1e-5
    assert spcoef.simrank_similarity(H, c=0.8, pairs=[(3, 9)]) == S[3, 9]
    walk = KARATE / KARATE.sum(axis=1, keepdims=True)
    assert_allclose(
        np.triu(0.8 * walk @ S[:34, :34] @ walk.T, 1), np.triu(S[:34, :34], 1), atol=1e-9
    )


@given(graphs(least=1), st.booleans())
def test_blondel_is_the_limit_of_its_iteration(A, twice):
    A = np.kron(np.eye(1 + twice), A)
    S = A @ A
    for _ in range(30):
        S = S @ S / (np.linalg.norm(S @ S) or 1)
    assert_allclose(spcoef.blondel_similarity(A), S, atol=1e-6)
    assert_allclose(spcoef.blondel_similarity(A, pairs=all_pairs(len(A))), S.ravel(), atol=1e-6)


@pytest.mark.parametrize("metric", METRICS)
@given(A=graphs(least=1))
def test_local_indices_follow_their_definitions(metric, A):
    pairs = all_pairs(len(A))
    expected = np.array([local_index(A, metric, i, j) for i, j in pairs])
    assert_allclose(spcoef.neighbor_similarity(A, metric=metric, pairs=pairs), expected)
    rows = spcoef.neighbor_similarity(sp.csr_array(A), metric=metric, fill_value=0)
    assert_allclose(rows.toarray().ravel(), np.nan_to_num(expected))


def test_local_indices_equal_networkx(monkeypatch):
    monkeypatch.setattr("spcoef._measures.pairwise.local._BATCH_ENTRIES", 50)
    for metric, peer in [
        ("jaccard", nx.jaccard_coefficient),
        ("adamic_adar", nx.adamic_adar_index),
        ("resource_allocation", nx.resource_allocation_index),
    ]:
        i, j, expected = zip(*peer(G), strict=True)
        assert_allclose(spcoef.neighbor_similarity(KARATE, metric=metric)[i, j], expected)
    scaled = KARATE / np.sqrt(KARATE.sum(axis=1))
    l3 = spcoef.neighbor_similarity(KARATE, metric="l3", pairs=all_pairs(34))
    assert_allclose(l3, (scaled @ scaled @ KARATE).ravel())


@given(
    graphs(least=1, most=20),
    st.sampled_from(["lhn", "katz", *METRICS]),
    st.integers(1, 8),
    st.booleans(),
)
def test_most_similar(A, metric, k, exclude):
    whole = {"lhn": spcoef.lhn_similarity, "katz": spcoef.katz_similarity}
    S = whole[metric](A) if metric in whole else spcoef.neighbor_similarity(A, metric=metric)
    nodes, scores = spcoef.most_similar(A, k, metric=metric, exclude_neighbors=exclude)
    for i, row in enumerate(S):
        allowed = [j for j in range(len(A)) if j != i and row[j] > 0 and not (exclude and A[i, j])]
        best = sorted(allowed, key=lambda j: -float(f"{row[j]:.9e}"))[:k]
        assert nodes[i].tolist() == best + [-1] * (k - len(best))
        assert_allclose(scores[i], [*row[best], *[np.nan] * (k - len(best))], rtol=1e-9)


@settings(max_examples=25)
@given(graphs(least=1), st.sampled_from(METRICS), st.sampled_from([1, None]), st.data())
def test_dask_equals_memory(A, metric, memory, data):
    lazy = data.draw(chunked(A))
    pairs, rows = all_pairs(len(A))[::-7], [len(A) - 1, 0]
    for measure, options in [
        (spcoef.lhn_similarity, {"alpha": [0.5, 0.9], "pairs": pairs[:3]}),
        (spcoef.katz_similarity, {"rows": rows}),
        (spcoef.neighbor_similarity, {"metric": metric, "pairs": pairs}),
        (spcoef.neighbor_similarity, {"metric": metric, "rows": rows}),
    ]:
        with nothing_computes():
            result = measure(lazy, blocks=2, memory=memory, **options)
        assert_allclose(dense(result), measure(A, **options), rtol=1e-8, atol=1e-10)


@pytest.mark.parametrize("metric", ["lhn", "cosine"])
def test_batches_spread_over_a_cluster(client, metric):
    A = generators.preferential_attachment(600, 3, rng=0)
    lazy, options = row_blocks(A, 3).persist(), {"metric": metric, "rows": range(0, 600, 2)}
    nodes, scores = client.compute(list(spcoef.most_similar(lazy, 4, **options)), sync=True)
    expected = spcoef.most_similar(A, 4, **options)
    assert_array_equal(nodes, expected[0])
    assert_allclose(scores, expected[1])


def test_dask_input_must_be_symmetric():
    with pytest.raises(ValueError, match="not symmetric"):
        spcoef.lhn_similarity(row_blocks(np.triu(KARATE), 2), rows=[0]).compute()


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"alpha": 1}, ValueError, "alpha must lie strictly"),
        ({"alpha": [0.5, 0]}, ValueError, "alpha must lie strictly"),
        ({"maxiter": 2}, RuntimeError, "did not converge"),
        ({"tol": 1e-30}, ValueError, "cannot converge"),
        ({"rows": [34]}, ValueError, "node 34"),
        ({"rows": [0.5]}, ValueError, "integers"),
        ({"pairs": [0, 1]}, ValueError, r"\(p, 2\)"),
        ({"rows": [0], "pairs": [(0, 1)]}, ValueError, "not both"),
    ],
)
def test_bad_arguments(options, error, message):
    with pytest.raises(error, match=message):
        spcoef.lhn_similarity(KARATE, **options)


@pytest.mark.parametrize("name", ["lhn", "katz", "simrank", "blondel", "neighbor"])
def test_results_that_cannot_fit_are_refused(name):
    with pytest.raises(MemoryError, match=r"rows=.*most_similar"):
        getattr(spcoef, f"{name}_similarity")(generators.bipartite(1, 10**6, 1))


def test_empty_selections():
    assert spcoef.lhn_similarity(KARATE, rows=[]).shape == (0, 34)
    assert spcoef.lhn_similarity(np.zeros((0, 0))).shape == (0, 0)
    assert spcoef.neighbor_similarity(KARATE, metric="l3", pairs=[]).shape == (0,)
    assert spcoef.most_similar(KARATE, 2, metric="min", rows=[])[0].shape == (0, 2)


def test_roget(network):
    roget = network("roget")
    node = {word: i for i, word in enumerate(roget.labels)}
    table = {
        "alarm": {"omen": 0.51640, "threat": 0.47141, "prediction": 0.34816},
        "hell": {"pleasure": 0.40825, "discontent": 0.28868, "weariness": 0.26726},
        "mean": {"gravity": 0.23570, "inferiority": 0.22222, "littleness": 0.20101},
        "water": {"dryness": 0.44721, "wind": 0.31623, "ocean": 0.31623},
    }
    for word, row in table.items():
        pairs = [(node[word], node[other]) for other in row]
        cosines = spcoef.neighbor_similarity(roget.adjacency, metric="cosine", pairs=pairs)
        assert_allclose(cosines, list(row.values()), atol=1e-5)
    best, scores = spcoef.most_similar(
        roget.adjacency, 1, alpha=0.98, rows=[node[w] for w in table]
    )
    assert roget.labels[best[:, 0]].tolist() == ["warning", "heaven", "compromise", "plunge"]
    assert_allclose(scores[:, 0], [389.172, 781.532, 245.313, 413.942], atol=5e-4)


def test_the_stratified_model():
    A, age = generators.stratified(rng=0)
    alphas, rows = [0.5, 0.8, 0.9, 0.93, 0.95, 0.97, 0.99, 0.999], np.arange(300)
    S, gaps = spcoef.lhn_similarity(A, alphas, rows=rows), np.abs(age[rows, None] - age)
    distinct = rows[:, None] != np.arange(1000)
    apart = distinct & (A[rows].toarray() == 0)
    assert (np.diff([np.log(S[5][apart & (gaps == t)]).mean() for t in range(10)]) < 0).all()
    fits = [np.corrcoef(layer[distinct], np.exp(-2.0 * gaps[distinct]))[0, 1] for layer in S]
    assert 0.9 <= alphas[np.argmax(fits)] <= 0.99  # the paper's range of good values
