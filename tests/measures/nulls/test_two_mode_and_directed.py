import contextlib
import io
import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog
from support import graphs

import spcoef

DAVIS = nx.davis_southern_women_graph()
WOMEN, MODES = nx.to_numpy_array(DAVIS), np.array([DAVIS.nodes[v]["bipartite"] for v in DAVIS])
ARCS = nx.to_numpy_array(nx.DiGraph(nx.scale_free_graph(30, 0.2, 0.7, 0.1, seed=1)), weight=None)
np.fill_diagonal(ARCS, 0)


@st.composite
def two_mode(draw, **options):
    A = draw(graphs(**options))
    modes = np.array(draw(st.lists(st.booleans(), min_size=len(A), max_size=len(A))), bool)
    return A * (modes[:, None] != modes), modes


@given(two_mode(most=12, weighted=True), st.sampled_from([0, 0.13, 1, 100]))
def test_bicm_fits_every_graph(graph, scale):
    A, modes = graph
    A = np.ceil(A * scale) if scale else np.sign(A)
    model = spcoef.fit_bicm(A, modes=modes, weighted=bool(scale))
    P, sample = model.probabilities(), model.sample(rng=0).toarray()
    assert_allclose(P.sum(axis=1), (A > 0).sum(axis=1), rtol=1e-8)
    assert_allclose(model.expected_weights().sum(axis=1), A.sum(axis=1), rtol=1e-8)
    assert not P[modes[:, None] == modes].any()
    assert_array_equal(sample, sample.T)
    assert sample[P == 1].all()
    assert not sample[P == 0].any()


@given(graphs(most=12, directed=True), two_mode(directed=True), st.booleans())
def test_dbcm_fits_every_graph(A, other, has_modes):
    A, modes = other if has_modes else (A, None)
    model = spcoef.fit_dbcm(A, modes=modes)
    P, sample = model.probabilities(), model.sample(rng=0).toarray()
    assert_allclose([P.sum(axis=1), model.expected_out_degrees], [A.sum(axis=1)] * 2, rtol=1e-8)
    assert_allclose([P.sum(axis=0), model.expected_in_degrees], [A.sum(axis=0)] * 2, rtol=1e-8)
    assert not has_modes or not P[modes[:, None] == modes].any()
    assert sample[P == 1].all()
    assert not sample[P == 0].any()


def forced_by_linear_programs(A, allowed):
    """The links that every matrix in [0, 1] with these margins has, and those that none has."""
    rows, columns = np.nonzero(allowed)
    margins = np.vstack([np.arange(len(A))[:, None] == end for end in (rows, columns)])
    wanted, forced = np.append(A.sum(axis=1), A.sum(axis=0)), ~allowed
    for k, pair in enumerate(zip(rows, columns, strict=True)):
        cost = (np.arange(len(rows)) == k) * (2 * A[pair] - 1)
        best = linprog(cost, A_eq=margins, b_eq=wanted, bounds=(0, 1)).x[k]
        forced[pair] = abs(best - A[pair]) < 1e-6
    return forced


@pytest.mark.parametrize("seed", range(8))
def test_exactly_the_forced_links_are_certain(seed):
    rng = np.random.default_rng(seed)
    pull = rng.normal(0, 2, (2, 6))
    D = ((pull[0, :, None] + pull[1] > rng.normal(size=(6, 6))) & ~np.eye(6, dtype=bool)) * 1
    P = spcoef.fit_dbcm(D).probabilities()
    assert_array_equal(P == D, forced_by_linear_programs(D, ~np.eye(6, dtype=bool)))
    B, modes = np.block([[0 * D, D], [D.T, 0 * D]]), np.repeat([0, 1], 6)
    P = spcoef.fit_bicm(B, modes=modes).probabilities()[:6, 6:]
    assert_array_equal(P == D, forced_by_linear_programs(D, np.ones((6, 6), bool)))


@pytest.mark.parametrize(
    "fit",
    [
        lambda: spcoef.fit_bicm(WOMEN, modes=MODES),
        lambda: spcoef.fit_bicm(
            WOMEN * np.add.outer(*[np.arange(32) % 4] * 2) ** 2 + WOMEN, modes=MODES, weighted=True
        ),
        lambda: spcoef.fit_dbcm(ARCS),
        lambda: spcoef.fit_dbcm(WOMEN * (np.arange(32) % 5 > 0), modes=MODES),
    ],
)
def test_samples_follow_the_fitted_probabilities(fit):
    model, rng, count = pickle.loads(pickle.dumps(fit())), np.random.default_rng(0), 2000
    draws, p = (
        np.array([model.sample(rng=rng).toarray() for _ in range(count)]),
        fit().probabilities(),
    )
    assert (np.abs((draws > 0).mean(axis=0) - p) <= 4.5 * np.sqrt(p * (1 - p) / count) + 1e-3).all()
    assert_allclose(draws.sum(axis=2).mean(axis=0), model.expected_weights().sum(axis=1), rtol=0.1)
    links = (draws > 0).sum(axis=(1, 2))
    assert links.var() == pytest.approx((2 - model.directed) * (p * (1 - p)).sum(), rel=0.12)


@pytest.mark.filterwarnings("ignore")
def test_bicm_agrees_with_the_package():
    peer = pytest.importorskip("bicm").BipartiteGraph(biadjacency=WOMEN[:18, 18:])
    with contextlib.redirect_stdout(io.StringIO()):
        peer.solve_tool(method="fixed-point")
    ours = spcoef.fit_bicm(DAVIS, modes=MODES).probabilities()
    assert_allclose(ours[:18, 18:], peer.get_bicm_matrix(), atol=1e-5)


@pytest.mark.filterwarnings("ignore")
def test_dbcm_agrees_with_nemtropy():
    peer = pytest.importorskip("NEMtropy").DirectedGraph(ARCS)
    with contextlib.redirect_stdout(io.StringIO()):
        peer.solve_tool("dcm_exp", method="newton", initial_guess="degrees_minor", tol=1e-12)
    odds = np.outer(peer.x, peer.y) * (1 - np.eye(30))
    assert_allclose(spcoef.fit_dbcm(ARCS).probabilities(), odds / (1 + odds), atol=1e-5)


def test_a_network_brings_its_modes_and_labels():
    network = spcoef.prepare(DAVIS, modes=MODES)
    model = spcoef.fit_bicm(network)
    assert repr(model).startswith("<BiCM of 32 nodes")
    assert model.probabilities("E8").sum() == pytest.approx(14)
    assert_array_equal(spcoef.rewire(network, rng=0).modes, MODES)
    assert spcoef.triangles(spcoef.rewire(network, rng=0), level="graph") == 0


def test_an_empty_mode_gives_empty_samples():
    empty, modes = np.zeros((3, 3)), [1, 1, 1]
    for fit in spcoef.fit_bicm, spcoef.fit_dbcm:
        assert not fit(empty, modes=modes).sample().nnz
    assert not spcoef.rewire(empty, modes=modes).any()
    assert np.isnan(spcoef.significance(empty, modes=modes).complementarity).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: spcoef.fit_bicm(WOMEN), "pass modes="),
        (lambda: spcoef.fit_bicm(WOMEN, modes=np.arange(32) % 2), "puts them in one mode"),
        (lambda: spcoef.rewire(WOMEN, modes=np.zeros(32)), "puts them in one mode"),
        (lambda: spcoef.fit_bicm(np.triu(WOMEN), modes=MODES), "fit_dbcm"),
        (lambda: spcoef.fit_bicm(WOMEN / 2, modes=MODES, weighted=True), "integer weights"),
        (lambda: spcoef.fit_dbcm(ARCS, tol=0), "tol must"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_fit_that_stops_short_says_so():
    with pytest.raises(RuntimeError, match="did not converge"):
        spcoef.fit_dbcm(ARCS, maxiter=1)
