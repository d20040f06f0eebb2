from decimal import Decimal
from itertools import permutations

import dask
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import chunked, dense, graphs, nothing_computes, row_blocks

import spcoef

METHODS = ["barrat", "onnela", "zhang"]
# The arcs of each kind of triangle at i; the last one closes it.
TRIANGLES = {
    "cycle": ["ij ki jk"],
    "middleman": ["ij ki kj"],
    "in": ["ji ki jk"],
    "out": ["ij ik jk"],
}
TRIANGLES["total"] = [arcs for (arcs,) in TRIANGLES.values()]
kinds, methods = st.sampled_from(list(TRIANGLES)), st.sampled_from(METHODS)


def brute_force(A, kind="total", method=None):
    """In decimals, whose exponents have no limit that matters here."""
    W = [[Decimal(float(w)) for w in row] for row in A]
    top, result = Decimal(float(A.max(initial=0))), []
    for i in range(len(A)):
        closed = paths = Decimal(0)
        for j, k in permutations(set(range(len(A))) - {i}, 2):
            at = {"i": i, "j": j, "k": k}
            for arcs in TRIANGLES[kind]:
                x, y, z = (W[at[a]][at[b]] for a, b in arcs.split())
                if not (x and y):
                    continue
                path = {"barrat": (x + y) / 2, "zhang": x * y}.get(method, 1)
                paths += path
                if method == "onnela":
                    closed += np.prod([Decimal(np.cbrt(float(w))) for w in (x, y, z)]) / top
                else:
                    closed += path * (z / top if method == "zhang" else z > 0)
        result.append(float(closed / paths) if paths else np.nan)
    return result


@st.composite
def weighted_graphs(draw, directed):
    """Weights that are ordinary, all huge, all tiny, far apart, or in a few classes far apart."""
    A = draw(graphs(most=7, directed=directed))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    powers = [[0], [307], [-320], range(-9, 10), range(-290, 290), [-200, 0, 200], [-17] * 5 + [0]]
    W = rng.uniform(1, 9, A.shape) * 10.0 ** rng.choice(draw(st.sampled_from(powers)), A.shape)
    return A * (W if directed else np.triu(W) + np.triu(W, 1).T)


def assert_close(ours, theirs):
    assert_allclose(ours, theirs, rtol=1e-12, atol=1e-305)


@given(graphs(directed=True, weighted=True), kinds)
def test_directed_equals_brute_force(A, kind):
    assert_close(spcoef.clustering(A, directed=True, kind=kind), brute_force(A, kind))


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=80)
@given(A=weighted_graphs(directed=True), kind=kinds)
def test_directed_weights_of_any_size(method, A, kind):
    ours = spcoef.clustering(A, directed=True, kind=kind, weighted=True, method=method)
    assert_close(ours, brute_force(A, kind, method))


@pytest.mark.parametrize("method", METHODS)
@given(A=weighted_graphs(directed=False), kind=kinds)
def test_symmetric_weights_give_the_same_with_any_direction(method, A, kind):
    expected = brute_force(A, method=method)
    ours = spcoef.clustering(A, directed=True, kind=kind, weighted=True, method=method)
    assert_close(ours, expected)
    if method != "barrat":
        assert_close(spcoef.clustering(A, weighted=True, method=method), expected)


def test_the_default_method_is_the_mean_weight_with_direction_too():
    G = nx.les_miserables_graph()
    expected = spcoef.clustering(G, weighted=True)
    assert_close(expected, brute_force(nx.to_numpy_array(G), "in", "barrat"))
    assert_close(spcoef.clustering(G, weighted=True, directed=True), expected)


@settings(max_examples=40)
@given(st.booleans(), kinds, st.none() | methods, st.integers(1, 3), st.data())
def test_lazy_equals_memory(directed, kind, method, blocks, data):
    A = data.draw(weighted_graphs(directed))
    options = {"directed": True, "kind": kind} if directed else {}
    options |= {"weighted": True, "method": method} if method else {}
    lazy = data.draw(chunked(A))
    with nothing_computes():
        result = spcoef.clustering(lazy, blocks=blocks, fill_value=-1, **options)
    expected = spcoef.clustering(A, fill_value=-1, **options)
    assert_close(result.compute(scheduler="sync"), expected)


@pytest.fixture(scope="module")
def W():
    rng = np.random.default_rng(0)
    W = rng.random((40, 40)) * (rng.random((40, 40)) < 0.3) * (1 - np.eye(40))
    return W / W.max()


def test_on_a_cluster(client, W):
    options = [{"directed": True, "weighted": True, "method": method} for method in METHODS]
    lazy = [spcoef.clustering(row_blocks(W, 3), blocks=2, **given) for given in options]
    assert_close(dask.compute(*lazy), [spcoef.clustering(W, **given) for given in options])


def test_equals_networkx_and_bctpy(W):
    bct, S = pytest.importorskip("bct"), np.maximum(W, W.T)
    onnela = {"weighted": True, "method": "onnela"}
    for A, options, weight, expected in (
        (W, {"directed": True}, None, bct.clustering_coef_bd(1.0 * (W > 0))),
        (W, {"directed": True, **onnela}, "weight", bct.clustering_coef_wd(W)),
        (S, onnela, "weight", bct.clustering_coef_wu(S)),
    ):
        G = nx.from_numpy_array(7 * A, create_using=nx.DiGraph if A is W else nx.Graph)
        ours = spcoef.clustering(G, fill_value=0, **options)
        assert_close(ours, expected)
        assert_close(ours, list(nx.clustering(G, weight=weight).values()))
    expected = bct.clustering_coef_wu_sign(S.copy(), "zhang")[0]
    assert_close(spcoef.clustering(7 * S, weighted=True, method="zhang"), expected)


def test_a_network_brings_its_direction(W):
    network = spcoef.prepare(nx.from_numpy_array(W, create_using=nx.DiGraph))
    for method in METHODS * 2:  # what a prepared network keeps is not changed
        ours = spcoef.clustering(network, kind="cycle", weighted=True, method=method)
        expected = spcoef.clustering(W, directed=True, kind="cycle", weighted=True, method=method)
        assert_close(ours, expected)
    assert_close(spcoef.clustering(network), spcoef.clustering(W, directed=True))
    with pytest.raises(ValueError, match="keep the direction with directed=True"):
        spcoef.clustering(network, directed=False)


@pytest.mark.parametrize("option", [{"kind": "in"}, {"method": "zhang"}])
def test_unused_options_warn(option):
    G = nx.karate_club_graph()
    with pytest.warns(UserWarning, match=f"{next(iter(option))}= has no effect"):
        assert_close(spcoef.clustering(G, **option), spcoef.clustering(G))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "flow"}, "kind must be one of"),
        ({"method": "mean"}, "method must be one of"),
        ({"cycle": 4, "directed": True}, "undirected graphs only"),
        ({"cycle": 4, "weighted": True, "method": "onnela"}, "only triangles"),
        ({"weighted": True, "method": "zhang"}, "not symmetric"),
    ],
)
def test_bad_options(W, options, message):
    with pytest.raises(ValueError, match=message):
        spcoef.clustering(W, **options)


@pytest.mark.parametrize("lazy", [False, True])
def test_a_negative_weight_is_named(W, lazy):
    A = W.copy()
    A[30, 2] = -1
    with pytest.raises(ValueError, match=r"entry \(30, 2\) is -1.0: weights must be positive"):
        dense(spcoef.clustering(row_blocks(A, 3) if lazy else A, directed=True, weighted=True))
