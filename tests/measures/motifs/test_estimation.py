from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import graphs, row_blocks

import spcoef
from spcoef import generators
from spcoef._measures.motifs.estimators import Screen
from spcoef._measures.motifs.shapes import shapes, size, symmetries

RATES = {"false_positive": 0.1, "false_negative": 0.3}


def multilinear(P, links, directed):
    """A motif's count, evaluated on a matrix of any numbers."""
    placements = permutations(range(len(P)), size(links))
    return sum(np.prod([P[at[a], at[b]] for a, b in links]) for at in placements) / symmetries(
        links, directed
    )


@given(graphs(least=4, most=6, directed=True), st.booleans(), st.floats(0, 0.4), st.floats(0, 0.5))
def test_the_exact_expectation_is_the_true_count(A, directed, plus, minus):
    A = A if directed else A | A.T
    P = (plus + (1 - plus - minus) * A) * (1 - np.eye(len(A)))
    screen = Screen(len(A), len(A), directed, plus, minus)
    means = {name: multilinear(P, links, directed) for name, links in shapes(directed).items()}
    means |= {"nothing": 1, "apart": multilinear(P, ((0, 1), (2, 3)), directed)}
    for name, count in spcoef.motif_counts(A, directed=directed).items():
        expectation = sum(w * means[part] for part, w in screen._terms(name, len(A)).items())
        assert expectation == pytest.approx(count, abs=1e-6)


@given(graphs(least=4, most=6, directed=True), st.booleans())
def test_the_correction_is_the_count_on_the_denoised_matrix(A, directed):
    A = A if directed else A | A.T
    for name, estimate in spcoef.estimate_motifs(A, len(A), directed=directed, **RATES).items():
        expected = multilinear((A - 0.1) / 0.6, shapes(directed)[name], directed)
        assert estimate.corrected == pytest.approx(expected, abs=1e-8)


def test_unbiased_over_all_samples_and_all_errors():
    A = nx.to_numpy_array(nx.wheel_graph(5))
    upper, means = np.triu_indices(4, 1), 0
    for shown in product([0, 1], repeat=6):
        B = np.zeros((4, 4))
        B[upper] = shown
        chances = [0.1 + 0.6 * A[np.ix_(s, s)][upper] for s in combinations(range(5), 4)]
        chance = np.where(shown, chances, 1 - np.array(chances)).prod(axis=1).mean()
        estimates = spcoef.estimate_motifs(B + B.T, 5, **RATES).values()
        means += chance * np.array([estimate.corrected for estimate in estimates])
    assert_allclose(means, list(spcoef.motif_counts(A).values()), atol=1e-9)


def screens(A, p, count, directed=False, scheme="constant", motifs=None, **rates):
    rng = np.random.default_rng(0)
    for _ in range(count):
        part, nodes = spcoef.sample_nodes(A, p, scheme=scheme, rng=rng)
        part = spcoef.add_link_noise(part, directed=directed, rng=rng, **rates)
        yield spcoef.estimate_motifs(
            part, A.shape[0], directed=directed, observed_nodes=len(nodes), motifs=motifs, **rates
        )


@pytest.mark.parametrize(
    ("model", "motif"),
    [
        (lambda n: generators.erdos_renyi(n, 0.1, rng=0), "triangle"),
        (lambda n: generators.preferential_attachment(n, n // 20, rng=0), "triangle"),
        (lambda n: generators.duplication(n, 0.75, rng=0), "triangle"),
        (lambda n: generators.geometric(n, 0.3, rng=0), "triangle"),
        (lambda n: generators.erdos_renyi(n, 0.1, directed=True, rng=0), "feedback_loop"),
        (lambda n: generators.duplication(n, 0.75, directed=True, rng=0), "feedforward_loop"),
    ],
)
def test_the_error_shrinks_with_n_and_p(model, motif):
    def error(n, p):
        A, options = model(n), {"directed": motif != "triangle", "motifs": motif}
        runs = screens(A, p, 40, false_negative=0.3, false_positive=1e-3, **options)
        truth = spcoef.motif_counts(A, **options)[motif]
        return np.mean([(run[motif].corrected / truth - 1) ** 2 for run in runs])

    assert error(150, 0.2) > max(error(900, 0.2), error(150, 0.6))


def test_only_degree_biased_sampling_overestimates():
    A = generators.preferential_attachment(2000, 10, rng=0)
    for scheme in "constant", "uniform", "normal", "degree":
        runs = screens(A, 0.3, 40, scheme=scheme, motifs="edge")
        ratio = np.mean([run["edge"].scaled for run in runs]) / (A.nnz / 2)
        assert ratio > 1.5 if scheme == "degree" else abs(ratio - 1) < 0.05


@pytest.mark.parametrize("p", [0.1, 0.5])
def test_the_edge_count_has_the_variance_of_theorem_2(p):
    A = generators.erdos_renyi(20_000, 3 / 20_000, rng=0)
    counts, q = spcoef.motif_counts(A), 1 - p
    theorem = 2 * q / p * counts["wedge"] + (1 + p) * q / p**2 * counts["edge"]
    # The theorem's O(1/n) term: scaling by the observed number of nodes removes this much.
    theorem -= 4 * q / p * counts["edge"] ** 2 / 20_000
    errors = [run["edge"].standard_error for run in screens(A, p, 20, motifs="edge")]
    assert np.mean(np.square(errors)) == pytest.approx(theorem, rel=0.1)


@pytest.mark.parametrize(("p", "directed"), [(0.3, False), (1, False), (0.4, True)])
def test_standard_errors_match_the_spread(p, directed):
    A = (
        generators.erdos_renyi(400, 0.06, directed=True, rng=0)
        if directed
        else generators.geometric(600, 0.2, rng=0)
    )
    runs = list(screens(A, p, 120, directed, false_negative=0.2, false_positive=0.002))
    for name in runs[0]:
        spread = np.std([run[name].corrected for run in runs])
        claimed = np.sqrt(np.mean([run[name].standard_error ** 2 for run in runs]))
        assert 0.75 < claimed / spread < 1.35, name


def test_nodes_without_links_count():
    part, nodes = spcoef.sample_nodes(generators.erdos_renyi(3000, 0.002, rng=0), 0.2, rng=0)
    linked = np.flatnonzero(part.sum(axis=1))
    listed = part[linked][:, linked]
    with pytest.warns(UserWarning, match="observed_nodes="):
        spcoef.estimate_motifs(listed, 3000)
    told = spcoef.estimate_motifs(listed, 3000, observed_nodes=len(nodes), **RATES)
    for name, expected in spcoef.estimate_motifs(part, 3000, **RATES).items():
        assert vars(told[name]) == pytest.approx(vars(expected))


@pytest.mark.parametrize("directed", [False, True])
def test_dask_equals_memory(directed):
    A = generators.erdos_renyi(40, 0.3, directed=directed, rng=0)
    lazy = spcoef.estimate_motifs(row_blocks(A, 2), 100, directed=directed, blocks=2, **RATES)
    for name, expected in spcoef.estimate_motifs(A, 100, directed=directed, **RATES).items():
        assert vars(lazy[name]) == pytest.approx(vars(expected))


def test_a_motif_that_was_not_seen_is_still_uncertain():
    def error(n):
        return spcoef.estimate_motifs(np.zeros((50, 50)), n)["triangle"].standard_error

    # One seen triangle would stand for C(500, 3) / C(50, 3) = 1057 of them.
    assert error(500) == pytest.approx(1057, rel=0.01)
    assert error(50) == 0


def test_a_negative_estimate_is_returned_as_it_is():
    assert spcoef.estimate_motifs(np.zeros((5, 5)), 5, false_positive=0.2)["edge"].corrected == -2.5


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (5, {"n": 9, "false_positive": 0.5, "false_negative": 0.5}, "must be below 1"),
        (5, {"n": 9, "false_negative": -0.1}, "false_negative must lie"),
        (5, {"n": 4}, "fewer than the 5 observed"),
        (5, {"n": 9, "observed_nodes": 4}, "graph has 5 nodes"),
        (3, {"n": 9}, "path has 4 nodes, but only 3"),
    ],
)
def test_bad_arguments(rows, options, message):
    with pytest.raises(ValueError, match=message):
        spcoef.estimate_motifs(np.ones((rows, rows)), **options)


@pytest.mark.parametrize("directed", [False, True])
def test_link_noise_has_its_rates(directed):
    A = generators.erdos_renyi(400, 0.3, directed=directed, rng=0).toarray()
    B = spcoef.add_link_noise(A, directed=directed, rng=1, **RATES)
    assert_allclose([B[A == 0].mean(), B[A == 1].mean()], [0.1, 0.7], atol=0.01)
    assert not B.diagonal().any()
    assert (B == B.T).all() != directed


def test_approximate_counts():
    A = generators.erdos_renyi(500, 0.3, rng=0)
    approximate = spcoef.approximate_motif_counts(A, 0.3, samples=30, rng=0)
    assert approximate == pytest.approx(spcoef.motif_counts(A), rel=0.05)
