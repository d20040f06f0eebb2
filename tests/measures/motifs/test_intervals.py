import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import graphs

import spcoef
from spcoef import generators

quietly = pytest.mark.filterwarnings("ignore:the sample cannot support")


@quietly
@given(graphs(least=4), st.integers(0, 50), st.sampled_from([0, 0.2]), st.sampled_from([0, 0.3]))
def test_an_interval_holds_its_estimate_and_nothing_negative(A, unseen, plus, minus):
    found = spcoef.estimate_motifs(A, len(A) + unseen, false_positive=plus, false_negative=minus)
    for estimate in found.values():
        lower, upper = estimate.interval
        assert 0 <= lower <= max(estimate.corrected, 0) <= upper < np.inf
        assert plus or lower >= estimate.observed


@quietly
def test_coverage_on_a_graph_with_hubs():
    A, rng = generators.preferential_attachment(1500, 20, rng=1), np.random.default_rng(0)
    truth, held, plain = spcoef.motif_counts(A, motifs=["triangle", "star", "cycle"]), [], []
    for _ in range(150):
        part = spcoef.add_link_noise(
            spcoef.sample_nodes(A, 0.12, rng=rng)[0], false_negative=0.5, rng=rng
        )
        options = {"false_negative": 0.5, "motifs": list(truth), "observed_nodes": part.shape[0]}
        found = spcoef.estimate_motifs(part, 1500, **options).items()
        held.append([e.interval[0] <= truth[name] <= e.interval[1] for name, e in found])
        plain.append(
            [abs(e.corrected - truth[name]) <= 1.96 * e.standard_error for name, e in found]
        )
    assert np.mean(plain, axis=0).min() < 0.85
    assert np.mean(held, axis=0).min() >= 0.9


def test_a_large_even_sample_gets_the_normal_interval_and_no_warning():
    part, _ = spcoef.sample_nodes(generators.erdos_renyi(2000, 0.02, rng=0), 0.5, rng=0)
    with warnings.catch_warnings(action="error"):
        e = spcoef.estimate_motifs(part, 2000, motifs="triangle")["triangle"]
        whole = spcoef.estimate_motifs(nx.path_graph(5), 5)
        spcoef.ccsb_links(nx.path_graph(5), 50, precision=1, sensitivity=1)
    assert (np.array(e.interval) - e.corrected) / e.standard_error == pytest.approx(
        [-2, 2], abs=0.2
    )
    assert (whole["path"].interval, whole["clique"].interval) == ((2, 2), (0, 0))


@pytest.mark.parametrize(
    ("G", "motif"),
    [(nx.cycle_graph(100), "triangle"), (nx.wheel_graph(100), "star"), (nx.path_graph(20), "edge")],
)
def test_a_sample_that_cannot_support_an_interval_says_so(G, motif):
    with pytest.warns(RuntimeWarning, match=f"cannot support an interval for {motif}"):
        assert not spcoef.estimate_motifs(G, 1000, motifs=motif)[motif].reliable


def test_an_estimate_of_the_first_release_has_an_interval():
    assert spcoef.MotifEstimate(1e6, 1e6, 10, 5).interval == pytest.approx((1e6 - 19.6, 1e6 + 19.6))
