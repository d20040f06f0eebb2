"""Figures of vertex similarity."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from spcoef._base.aliases import Labels

from ._canvas import axes_for, label_list, literal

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
    """
    ax, real, known = axes_for(ax), np.asarray(nodes) >= 0, label_list(labels)
    names = [literal(node if known is None else known[node]) for node in np.asarray(nodes)[real]]
    ax.barh(range(len(names)), np.asarray(scores)[real], tick_label=names or None)
    ax.invert_yaxis()
    ax.set(xlabel="similarity")
    return ax
