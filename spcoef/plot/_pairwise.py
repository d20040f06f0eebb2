"""Figures of vertex similarity."""

from typing import Any

import numpy as np

from ._canvas import axes_for, literal


def matches(nodes: Any, scores: Any, labels: Any = None, *, ax: Any = None) -> Any:
    """The best matches of one node as bars.

    Parameters
    ----------
    nodes, scores : array
        One row of each result of `spcoef.most_similar`.
    labels : sequence, optional
        A name for each node of the graph.
    ax : matplotlib.axes.Axes, optional
    """
    ax, real = axes_for(ax), np.asarray(nodes) >= 0
    names = [literal(node if labels is None else labels[node]) for node in np.asarray(nodes)[real]]
    ax.barh(range(len(names)), np.asarray(scores)[real], tick_label=names or None)
    ax.invert_yaxis()
    ax.set(xlabel="similarity")
    return ax
