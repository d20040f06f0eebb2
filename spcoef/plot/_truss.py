"""Figures of trusses and truss numbers."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from spcoef._base.extras import require
from spcoef._base.intake import canonical

from ._canvas import axes_for, literal

_MOST_DRAWN, _MOST_LABELLED = 400, 60


def truss_distribution(distribution: Any, *, ax: Any = None) -> Any:
    """The share of links by truss number.

    Parameters
    ----------
    distribution : array or mapping
        From `spcoef.truss_distribution`, or several by name.
    ax : matplotlib.axes.Axes, optional
    """
    ax, named = axes_for(ax), isinstance(distribution, Mapping)
    for name, shares in distribution.items() if named else [(None, distribution)]:
        ax.plot(np.where(np.asarray(shares) > 0, shares, np.nan), "o-", ms=4, label=name)
    ax.set(xlabel="truss number k", ylabel="share of links", yscale="log")
    ax.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    if named:
        ax.legend(frameon=False)
    return ax


def truss_joint_distribution(joint: Any, *, ax: Any = None) -> Any:
    """A heat map of the links by cycle and flow truss number.

    Parameters
    ----------
    joint : array
        From `spcoef.truss_joint_distribution`.
    ax : matplotlib.axes.Axes, optional
    """
    ax = axes_for(ax)
    if np.size(joint):
        image = ax.imshow(np.ma.masked_equal(joint, 0).T, origin="lower", norm="log", aspect="auto")
        ax.figure.colorbar(image, ax=ax, label="share of links")
    ax.set(xlabel="cycle truss number", ylabel="flow truss number")
    for axis in ax.xaxis, ax.yaxis:
        axis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    return ax


def _label_outward(ax: Any, label: Any, place: np.ndarray, turn: float) -> None:
    """Write a label along the ray of a node that stands so far round its circle."""
    left, angle = 0.25 < turn < 0.75, 2 * np.pi * turn
    ax.annotate(
        literal(label),
        place,
        (7 * np.cos(angle), 7 * np.sin(angle)),
        textcoords="offset points",
        rotation=360 * turn + 180 * left,
        rotation_mode="anchor",
        ha="right" if left else "left",
        va="center",
        fontsize=7,
    )


def trusses(found: Sequence[Any], labels: Any = None, *, ax: Any = None) -> Any:
    """Draw trusses side by side, each on a circle. Arrows mark one-way links.

    Of many or large trusses, the first 400 nodes are drawn, and the title says so.

    Parameters
    ----------
    found : list of Truss
        From `spcoef.trusses`.
    labels : sequence, optional
        A name for each node of the whole graph.
    ax : matplotlib.axes.Axes, optional
    """
    nx, ax = require("networkx", "plot", "drawing trusses"), axes_for(ax)
    sizes = np.array([truss.nodes.shape[0] for truss in found], int)
    shown = np.diff(np.minimum(sizes.cumsum(), _MOST_DRAWN), prepend=0)
    columns, few = int(np.ceil(np.sqrt(np.count_nonzero(shown)))), shown.sum() <= _MOST_LABELLED
    for k, count in enumerate(shown[shown > 0]):
        links = canonical(found[k].adjacency)[0][:count, :count]
        mutual = links.multiply(links.T)
        graph = nx.Graph(mutual)
        places = nx.circular_layout(graph, center=(3.6 * (k % columns), -3.6 * (k // columns)))
        style = {"ax": ax, "node_size": 60 if few else 15}
        lines = {"edge_color": "0.45", "width": 0.6 if few else 0.2, **style}
        nx.draw_networkx_edges(graph, places, **lines)
        nx.draw_networkx_edges(nx.DiGraph(links - mutual), places, arrows=bool(few), **lines)
        nx.draw_networkx_nodes(graph, places, node_color=f"C{k}", **style)
        for i, node in enumerate(np.from_dlpack(found[k].nodes)[:count] if few else []):
            _label_outward(ax, node if labels is None else labels[node], places[i], i / count)
        ax.update_datalim(np.mean(list(places.values()), axis=0) + np.array([[-1.7], [1.7]]))
    ax.margins(0)
    ax.autoscale()
    title = (
        f"{len(found)} connected {found[0].k}-truss{'es' * (len(found) > 1)}"
        if found
        else "no truss"
    )
    cut = f" ({shown.sum()} of {sizes.sum():,} nodes drawn)" * bool(sizes.sum() > shown.sum())
    ax.set(title=title + cut, aspect="equal")
    ax.set_axis_off()
    return ax
