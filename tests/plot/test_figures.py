import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import spcoef
from spcoef import plot

G = nx.karate_club_graph()


@pytest.fixture
def ax():
    axes = Figure().subplots()
    yield axes
    axes.figure.draw_without_rendering()


def test_the_plane_shows_each_node(ax):
    record = spcoef.coefficients(G)
    assert plot.plane(record, ax=ax) is ax
    assert_allclose(ax.collections[0].get_offsets().T, [record.similarity, record.complementarity])


def test_many_points_become_a_density(ax):
    A = spcoef.generators.erdos_renyi(300, 0.1, rng=0)
    plot.plane(spcoef.coefficients(A, level="edge"), ax=ax)
    assert ax.collections[0].get_array().sum() == A.nnz / 2


def test_the_profile_shows_observed_and_null(ax):
    profile = spcoef.degree_profile(G, samples=3, rng=0)
    observed, null = plot.degree_profile(profile, "complementarity", ax=ax).lines[:2]
    assert_allclose(observed.get_ydata(), profile.observed["complementarity"])
    assert_allclose(null.get_ydata(), profile.null["complementarity"])


def test_trusses_carry_their_labels(ax):
    plot.trusses(spcoef.trusses(G), [f"${i}\\$" for i in G], ax=ax)
    assert (len(ax.texts), ax.get_title()) == (6, "1 connected 3-truss")


def test_large_trusses_are_drawn_whole(ax):
    (image,) = plot.trusses(spcoef.trusses(nx.cycle_graph(500)), ax=ax).images
    assert ax.get_xlabel().startswith("500 nodes")
    # A cell holds two nodes a side: four pairs, or two on the diagonal.
    assert (image.get_array() * (4 - 2 * np.eye(250))).sum() == 1000


def test_bars_span_the_intervals(ax):
    (estimate,) = (estimates := spcoef.estimate_motifs(G, 60, motifs="edge")).values()
    (bar,) = plot.motif_estimates(estimates, ax=ax).collections[0].get_segments()
    assert_allclose(bar[:, 0], estimate.interval)


def test_empty_results_draw(ax):
    empty = np.zeros((3, 3))
    plot.plane(spcoef.coefficients(empty), ax=ax)
    plot.truss_joint_distribution(spcoef.truss_joint_distribution(empty), ax=ax)
    plot.matches(*(result[0] for result in spcoef.most_similar(empty)), ax=ax)
    assert plot.trusses([], ax=ax).get_title() == "no truss"
