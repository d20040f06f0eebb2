"""Figures of vertex similarity."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from spcoef._base.aliases import Labels

from ._canvas import BLUE, axes_for, label_list

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def matches(
    nodes: ArrayLike, scores: ArrayLike, labels: Labels | None = None, *, ax: "Axes | None" = None
) -> "Axes":
    """The best matches of one node as bars.

    Parameters
    ----------
    nodes, scores : array
        One row of each result of `spcoef.most_similar`.
    labels : sequence or Network, optional
        A name for each node of the graph.
    ax : matplotlib.axes.Axes, optional

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> network = spcoef.prepare(nx.les_miserables_graph())
    >>> nodes, scores = spcoef.most_similar(network, 5, metric="common", rows=["Javert"])
    >>> spcoef.plot.matches(nodes[0], scores[0], network).get_yticklabels()[0].get_text()
    'Valjean'
    """
    ax, real, known = axes_for(ax), np.asarray(nodes) >= 0, label_list(labels)
    from ._lettering import name_rows, room

    names = [node if known is None else known[node] for node in np.asarray(nodes)[real]]
    rows = np.arange(len(names))
    ax.barh(rows, np.asarray(scores)[real], color=BLUE)
    ax.set(xlabel="similarity", ylim=(max(len(rows), 1) - 0.4, -0.6))
    name_rows(ax, names, rows, room(ax)[1], 10)
    ax.locator_params("x", nbins=5)
    return ax
