"""Figures take a Network, and show its labels."""

import networkx as nx
import pytest
from matplotlib.figure import Figure

import spcoef
from spcoef import plot

NETWORK = spcoef.prepare(nx.les_miserables_graph())


def axes():
    return Figure().subplots()


def test_a_network_is_measured():
    assert len(plot.plane(NETWORK, ax=axes()).collections[0].get_offsets()) == 77
    edges = spcoef.coefficients(NETWORK, level="edge")
    assert len(plot.plane(edges, ax=axes()).collections[0].get_offsets()) == 254
    line = plot.degree_profile(NETWORK, ax=axes()).lines[0]
    assert line.get_xdata().tolist() == [1, 2, 4, 8, 16, 32]
    counts = plot.motif_estimates(NETWORK, ax=axes()).lines[0].get_xdata()
    assert list(counts) == list(spcoef.motif_counts(NETWORK).values())
    assert plot.truss_joint_distribution(NETWORK, ax=axes()).images[
        0
    ].get_array().sum() == pytest.approx(1)


def test_direction_chooses_the_kinds():
    legend = plot.truss_distribution(spcoef.prepare([[0, 1], [0, 0]]), ax=axes()).get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["cycle", "flow"]


def test_labels_are_shown():
    for given in (
        (NETWORK,),
        (spcoef.trusses(NETWORK),),
        (spcoef.trusses(NETWORK.adjacency), NETWORK),
    ):
        assert "Gavroche" in [text.get_text() for text in plot.trusses(*given, ax=axes()).texts]
    (nodes,), (scores,) = spcoef.most_similar(NETWORK, 1, metric="common", rows=["Javert"])
    assert (
        plot.matches(nodes, scores, NETWORK, ax=axes()).get_yticklabels()[0].get_text() == "Valjean"
    )
