"""Each way to solve, forced on small graphs and held against a dense inverse."""

import tracemalloc

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from support import graphs

import spcoef
from spcoef import generators
from spcoef._base.intake import intake
from spcoef._base.selection import Selection
from spcoef._base.threads import execution
from spcoef._engine.memory.runner import adjacency_of
from spcoef._measures.pairwise.solver import ShiftedSolver, SweptSolver, solver_for
from spcoef._measures.pairwise.walks import Walks

SWEPT = {
    "_engine.adjacency._LEAST_TIERED": 0,
    "_measures.pairwise.solver._MOST_WITHIN_TIERS": 1,
}
METHODS = {
    "plain": {},
    "plain, with λ₁ from tiers": {**SWEPT, "_measures.pairwise.solver._MOST_WITHIN_TIERS": -1},
    "swept": SWEPT,
    "swept, few tiers, narrow batches": {
        **SWEPT,
        "_engine.tiers._TIERS": 3,
        "_measures.pairwise.solver._LEAST_SPREAD": 0,
    },
    "swept, tiers cut into ranges": {
        **SWEPT,
        "_engine.tiers._HEAVY_TIER": 100,
        "_base.threads._WORTH_A_THREAD": 30,
    },
}
PARTS = [
    nx.barabasi_albert_graph(60, 2, seed=0),
    nx.star_graph(9),
    nx.path_graph(30),
    nx.complete_graph(5),
    nx.path_graph(2),
    nx.empty_graph(1),
]
MIXED = nx.to_numpy_array(nx.disjoint_union_all(PARTS))


@pytest.fixture(params=METHODS)
def method(request, monkeypatch):
    for name, value in METHODS[request.param].items():
        monkeypatch.setattr(f"spcoef.{name}", value)
    chosen = solver_for(adjacency_of(intake(MIXED)), 1, np.array([0.01]), 1e-6, None)
    assert isinstance(chosen, SweptSolver) == request.param.startswith("swept")


def system(A, alpha):
    phi = alpha / (np.linalg.eigvalsh(A)[-1] or 1)
    return phi, np.eye(len(A)) - phi * A


@given(graphs(least=1, most=16), st.floats(0.01, 0.999), st.data())
def test_rows_and_pairs_equal_the_dense_inverse(method, A, alpha, data):
    phi, M = system(A, alpha)
    inverse, nodes = np.linalg.inv(M), st.integers(0, len(A) - 1)
    rows = data.draw(st.lists(nodes, min_size=1, max_size=20))
    assert_allclose(spcoef.katz_similarity(A, phi, rows=rows), inverse[rows], 1e-9, 1e-9)
    pairs = np.array(data.draw(st.lists(st.tuples(nodes, nodes), min_size=1, max_size=5)))
    assert_allclose(spcoef.katz_similarity(A, phi, pairs=pairs), inverse[*pairs.T], 1e-9, 1e-9)


@pytest.mark.parametrize(
    ("alpha", "tol"), [(0.5, 0.5), (0.97, 1e-3), (0.9999, 1e-10), (0.9, 1e-16)]
)
def test_tol_bounds_the_true_residual(method, alpha, tol):
    phi, M = system(MIXED, alpha)
    source, rows = adjacency_of(intake(MIXED)), np.arange(0, len(M), 5)
    solver = solver_for(source, len(rows), np.array([phi]), tol, None)
    for nodes in np.array_split(rows, 3):
        X = solver.columns(nodes)[0, solver.place, : len(nodes)]
        residuals = np.linalg.norm(M @ X - np.eye(len(M))[:, nodes], axis=0)
        assert (residuals <= tol + 4e-15 * np.linalg.norm(X, axis=0)).all()


def test_components_are_exactly_apart(method):
    S = spcoef.katz_similarity(MIXED, rows=range(0, len(MIXED), 4), tol=1e-4)
    part = np.repeat(range(len(PARTS)), list(map(len, PARTS)))
    assert not S[part[::4, None] != part].any()
    assert (S >= 0).all()


def test_a_row_depends_on_neither_threads_nor_other_rows_nor_the_numbering(method):
    # At so loose a tol, any change of method or of steps would show.
    rows, order = np.arange(3, 77, 7), np.random.default_rng(0).permutation(len(MIXED))
    together = spcoef.lhn_similarity(MIXED, rows=rows, tol=1e-3, threads=1)
    alone = [spcoef.lhn_similarity(MIXED, rows=[row], tol=1e-3)[0] for row in rows]
    assert_allclose(alone, together, rtol=1e-9, atol=1e-9)
    place = order.argsort()
    renumbered = spcoef.lhn_similarity(MIXED[np.ix_(order, order)], rows=place[rows], tol=1e-3)
    assert_allclose(renumbered[:, place], together, rtol=1e-9, atol=1e-9)


def test_several_alphas_and_maxiter(method):
    phis, systems = zip(system(MIXED, 0.9), system(MIXED, 0.4), strict=True)
    S = spcoef.katz_similarity(MIXED, phis, rows=[0, 59])
    assert_allclose(S, np.linalg.inv(systems)[:, [0, 59]], atol=1e-10)
    with pytest.raises(RuntimeError, match="did not converge in 2 steps"):
        spcoef.lhn_similarity(MIXED, rows=[0], maxiter=2)


def test_the_choice_follows_the_graph():
    def choice(A, phis=(0.001,)):
        return type(solver_for(adjacency_of(intake(A)), 64, np.array(phis), 1e-10, None))

    hubs = generators.preferential_attachment(4000, 3, rng=0)
    assert choice(hubs) is SweptSolver
    lattice = nx.grid_2d_graph(60, 60)
    assert {choice(hubs, (0.001, 0.002)), choice(MIXED), choice(lattice)} == {ShiftedSolver}


def test_sweeps_save_steps_on_a_graph_with_hubs():
    A, rows = generators.preferential_attachment(4000, 3, rng=0), [0, 3999]
    swept = spcoef.lhn_similarity(A, rows=rows, maxiter=20)
    assert_allclose(swept, spcoef.lhn_similarity(A, [0.97, 0.5], rows=rows)[0], atol=1e-5)
    with pytest.raises(RuntimeError, match="did not converge"):
        spcoef.lhn_similarity(A, [0.97, 0.5], rows=rows, maxiter=20)


@pytest.mark.parametrize("columns", [1.5, 3, 7])
def test_vectors_keep_to_the_budget(columns, monkeypatch):
    A = sp.csr_array(generators.erdos_renyi(20_000, 3e-4, rng=0))
    source, job = adjacency_of(intake(A)), Walks(True, (0.9,), 1e-6, None)
    pairs = Selection(None, np.arange(40).reshape(-1, 2))
    monkeypatch.setattr("spcoef._measures.pairwise.solver._LEAST_SPREAD", 0)
    expected, source.budget = job(source, pairs), int(columns * 40 * source.n)
    job(source, pairs)  # compile
    tracemalloc.start()
    try:
        with execution(2):
            scores = job(source, pairs)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak <= source.budget + 16 * source.n  # the scale of each node is no part of it
    assert_allclose(scores, expected, rtol=1e-9)
    assert_array_equal(scores == 0, expected == 0)
