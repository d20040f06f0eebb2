"""Figures of the structural coefficients."""

from typing import TYPE_CHECKING, Any

import numpy as np

from spcoef._base.aliases import GraphObject
from spcoef._base.network import Network
from spcoef._measures.cycles import measures
from spcoef._measures.cycles.records import Coefficients

from ._canvas import axes_for, is_graph

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# More points than this hide each other, and are shown as a density.
_MOST_POINTS = 3000


def plane(
    coefficients: Coefficients[Any] | Network | GraphObject, *, ax: "Axes | None" = None
) -> "Axes":
    """Similarity against complementarity, for each node or edge where both are defined.

    Parameters
    ----------
    coefficients : Coefficients or Network
        From `spcoef.coefficients`, or a network whose nodes to measure.
    ax : matplotlib.axes.Axes, optional
    """
    record: Any = measures.coefficients(coefficients) if is_graph(coefficients) else coefficients
    ax, columns = axes_for(ax), record._undirected_table()[1]
    points = np.array([columns["similarity"], columns["complementarity"]])
    x, y = points[:, ~np.isnan(points).any(axis=0)]
    if len(x) > _MOST_POINTS:
        cells = ax.hexbin(x, y, gridsize=50, bins="log", mincnt=1, linewidths=0.1)
        ax.figure.colorbar(cells, ax=ax, label=f"{record.level}s")
    else:
        ax.scatter(x, y, s=24, alpha=0.6, linewidths=0)
    ax.set(xlabel="similarity", ylabel="complementarity")
    return ax
