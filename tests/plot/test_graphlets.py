import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from support import row_blocks

import spcoef
from spcoef import plot

G = nx.lollipop_graph(3, 1)


def texts(*counts, **options):
    ax = Figure().subplots()
    assert plot.graphlet_orbits(*counts, ax=ax, **options) is ax
    ax.figure.draw_without_rendering()
    return [line for text in ax.texts for line in text.get_text().splitlines()]


@pytest.mark.parametrize(("level", "orbits"), [(None, 15), ("node", 15), ("edge", 12)])
def test_every_orbit_is_numbered(level, orbits):
    assert {int(text) for text in texts(level=level) if text.isdigit()} == set(range(orbits))


def test_counts_stand_below_their_graphlets():
    nodes, lazy = spcoef.graphlet_orbits(G), row_blocks(nx.to_numpy_array(G), 1)
    assert {"0: 2", "10: 0.5", "14: 0"} <= set(texts(nodes))
    assert (
        texts(nodes) == texts(G) == texts(spcoef.prepare(G)) == texts(spcoef.graphlet_orbits(lazy))
    )
    assert {"0: 3", "11: 1"} <= set(texts(nodes[2]))
    edges = texts(spcoef.graphlet_orbits(G, level="edge"))
    assert {"6: 0.25", "8: 0.5"} <= set(edges)
    assert edges == texts(G, level="edge") == texts(spcoef.graphlet_orbits(lazy, level="edge"))
    assert edges == texts(spcoef.Network(nx.to_numpy_array(G), np.arange(4)), level="edge")


def test_other_arrays_are_refused():
    with pytest.raises(ValueError, match="the 15 node orbits or the 12 edge orbits"):
        texts(np.ones((4, 4)))
    with pytest.raises(ValueError, match="must hold the 12 edge orbits"):
        texts(spcoef.graphlet_orbits(G), level="edge")
    with pytest.raises(ValueError, match="pass the network"):
        texts(spcoef.graphlet_orbits(nx.to_numpy_array(G), level="edge"))
