import contextlib
import io
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from support import graphs

import spcoef

KARATE = nx.to_numpy_array(nx.karate_club_graph())


@given(graphs(most=12))
def test_ubcm_fits_every_graph(A):
    model = spcoef.fit_ubcm(A)
    assert_allclose(model.probabilities().sum(axis=1), A.sum(axis=1), rtol=1e-8)
    assert_allclose(model.expected_degrees, A.sum(axis=1), rtol=1e-8)
    assert model.sample(rng=0).shape == A.shape


@given(graphs(most=12, weighted=True), st.sampled_from([0.1, 0.13, 0.3, 1, 100]))
def test_uecm_fits_every_graph(A, scale):
    A = np.ceil(A * scale)
    model = spcoef.fit_uecm(A)
    assert_allclose(model.probabilities().sum(axis=1), (A > 0).sum(axis=1), rtol=1e-8)
    assert_allclose(model.expected_weights().sum(axis=1), A.sum(axis=1), rtol=1e-8)
    assert model.sample(rng=0).shape == A.shape


@pytest.mark.parametrize(
    "graph",
    [
        nx.star_graph(2000),
        nx.complete_graph(6),
        nx.complete_graph(2),
        nx.empty_graph(3),
        nx.Graph((i, j) for i in range(1, 120, 2) for j in range(i)),
    ],
)
def test_a_sequence_with_one_graph_gives_that_graph(graph):
    A = nx.to_scipy_sparse_array(graph)
    assert (spcoef.fit_ubcm(A).sample(rng=0) != A).nnz == 0


def test_many_classes_are_solved_iteratively(monkeypatch):
    expected = spcoef.fit_uecm(KARATE).probabilities()
    monkeypatch.setattr("spcoef._measures.nulls.solver._LARGEST_FACTORED", 0)
    assert_allclose(spcoef.fit_uecm(KARATE).probabilities(), expected, rtol=1e-7)


def test_heavy_tailed_weights_of_a_real_network(data):
    A = spcoef.read(data / "files/USairport500.txt").adjacency
    assert_allclose(spcoef.fit_uecm(A).expected_strengths, A.sum(axis=1), rtol=1e-8)


@pytest.mark.parametrize("fit", [spcoef.fit_ubcm, spcoef.fit_uecm])
def test_samples_follow_the_fitted_probabilities(fit):
    A = np.pad(KARATE, (0, 2))
    A[0, 34] = A[34, 0] = 1
    A[33] *= 30
    A[:, 33] *= 30
    model, rng, count = fit(A), np.random.default_rng(0), 4000
    draws = np.array([model.sample(rng=rng).toarray() for _ in range(count)])
    p = model.probabilities()
    assert (np.abs((draws > 0).mean(axis=0) - p) <= 4.5 * np.sqrt(p * (1 - p) / count) + 5e-4).all()
    assert_allclose(draws.sum(axis=2).mean(axis=0), model.expected_strengths, rtol=0.06)
    # Independent links give the number of links this variance.
    assert (draws > 0).sum(axis=(1, 2)).var() / 4 == pytest.approx((p * (1 - p)).sum() / 2, rel=0.1)


@pytest.mark.filterwarnings("ignore")
def test_fits_agree_with_nemtropy():
    peer = pytest.importorskip("NEMtropy")
    degrees, strengths = (KARATE > 0).sum(axis=1), KARATE.sum(axis=1)
    for name, ours in ("cm_exp", spcoef.fit_ubcm(KARATE)), ("ecm_exp", spcoef.fit_uecm(KARATE)):
        graph = peer.UndirectedGraph(degree_sequence=degrees, strength_sequence=strengths)
        with contextlib.redirect_stdout(io.StringIO()):
            graph.solve_tool(
                name, method="newton", initial_guess="uniform", max_steps=500, tol=1e-12
            )
        xx = np.outer(graph.x, graph.x)
        q = np.outer(graph.y, graph.y) if ours.weighted else None
        p = xx / (1 + xx) if q is None else xx * q / (1 - q + xx * q)
        np.fill_diagonal(p, 0)
        assert_allclose(ours.probabilities(), p, atol=1e-5)


def test_sequences_are_refused_exactly_when_no_graph_has_them():
    for degrees in product(range(5), repeat=4):
        if sum(degrees) % 2:
            continue
        if nx.is_graphical(degrees):
            assert_allclose(spcoef.fit_ubcm(degrees=degrees).expected_degrees, degrees, rtol=1e-8)
        else:
            with pytest.raises(ValueError, match="no graph has"):
                spcoef.fit_ubcm(degrees=degrees)


def test_failures_say_so():
    with pytest.raises(RuntimeError, match="did not converge"):
        spcoef.fit_ubcm(KARATE, maxiter=1)
    with pytest.raises(ValueError, match=r"integer weights.*\(0, 2\) is 2.5"):
        spcoef.fit_uecm(KARATE / 2)
    with pytest.raises(ValueError, match="not negative"):
        spcoef.fit_ubcm(degrees=[1, -1])
    with pytest.raises(TypeError, match="either"):
        spcoef.fit_ubcm()


def test_rows_of_probabilities():
    model = spcoef.fit_ubcm(KARATE)
    assert_array_equal(model.probabilities([5, 2]), model.probabilities()[[5, 2]])
