"""Figures of trusses and truss numbers."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from spcoef._base.aliases import GraphObject, Labels
from spcoef._base.canonical import canonical
from spcoef._base.extras import require
from spcoef._base.network import Network
from spcoef._measures.preparation import prepare
from spcoef._measures.truss import measures, statistics
from spcoef._measures.truss.measures import Truss, TrussKind

from ._canvas import axes_for, is_graph, label_list, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DRAWN, _MOST_LABELLED = 400, 60


def _kinds(graph: Any) -> tuple[TrussKind, ...]:
    directed = graph.directed if isinstance(graph, Network) else graph.is_directed()
    return ("cycle", "flow") if directed else ("undirected",)


def truss_distribution(
    distribution: ArrayLike | Mapping[str, ArrayLike] | Network | GraphObject,
    *,
    ax: "Axes | None" = None,
) -> "Axes":
    """The share of links by truss number.

    Parameters
    ----------
    distribution : array, mapping or Network
        From `spcoef.truss_distribution`, or several by name. A network shows each kind that it has.
    ax : matplotlib.axes.Axes, optional
    """
    found: Any = distribution
    if is_graph(graph := distribution):
        found = {kind: statistics.truss_distribution(graph, kind=kind) for kind in _kinds(graph)}
    ax, named = axes_for(ax), isinstance(found, Mapping)
    for name, shares in found.items() if named else [(None, found)]:
        ax.plot(np.where(np.asarray(shares) > 0, shares, np.nan), "o-", ms=4, label=name)
    ax.set(xlabel="truss number k", ylabel="share of links", yscale="log")
    ax.locator_params("x", integer=True, min_n_ticks=1)
    if named:
        ax.legend(frameon=False)
    return ax


def truss_joint_distribution(
    joint: ArrayLike | Network | GraphObject, *, ax: "Axes | None" = None
) -> "Axes":
    """A heat map of the links by cycle and flow truss number.

    Parameters
    ----------
    joint : array or Network
        From `spcoef.truss_joint_distribution`, or a network to measure.
    ax : matplotlib.axes.Axes, optional
    """
    ax = axes_for(ax)
    shares: Any = statistics.truss_joint_distribution(joint) if is_graph(joint) else joint
    if np.size(shares):
        image = ax.imshow(
            np.ma.masked_equal(shares, 0).T, origin="lower", norm="log", aspect="auto"
        )
        ax.figure.colorbar(image, ax=ax, label="share of links")
    ax.set(xlabel="cycle truss number", ylabel="flow truss number")
    ax.locator_params(integer=True, min_n_ticks=1)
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


def trusses(
    found: Sequence[Truss] | Network | GraphObject,
    labels: Labels | None = None,
    *,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw trusses side by side, each on a circle. Arrows mark one-way links.

    Of many or large trusses, the first 400 nodes are drawn, and the title says so.

    Parameters
    ----------
    found : list of Truss, or Network
        From `spcoef.trusses`. A network shows its largest k, of flow trusses if it is directed.
    labels : sequence or Network, optional
        A name for each node of the whole graph. The default is the trusses' own labels.
    ax : matplotlib.axes.Axes, optional
    """
    listed: Any = (
        measures.trusses(prepare(found), kind=_kinds(found)[-1]) if is_graph(found) else found
    )
    known = label_list(labels)
    nx, ax = require("networkx", "plot", "drawing trusses"), axes_for(ax)
    sizes = np.array([truss.nodes.shape[0] for truss in listed], int)
    shown = np.diff(np.minimum(sizes.cumsum(), _MOST_DRAWN), prepend=0)
    columns, few = int(np.ceil(np.sqrt(np.count_nonzero(shown)))), shown.sum() <= _MOST_LABELLED
    for k, count in enumerate(shown[shown > 0]):
        links = canonical(listed[k].adjacency)[:count, :count]
        mutual = links.multiply(links.T)
        graph = nx.Graph(mutual)
        places = nx.circular_layout(graph, center=(3.6 * (k % columns), -3.6 * (k // columns)))
        style = {"ax": ax, "node_size": 60 if few else 15}
        lines = {"edge_color": "0.45", "width": 0.6 if few else 0.2, **style}
        nx.draw_networkx_edges(graph, places, **lines)
        nx.draw_networkx_edges(nx.DiGraph(links - mutual), places, arrows=bool(few), **lines)
        nx.draw_networkx_nodes(graph, places, node_color=f"C{k}", **style)
        nodes, own = np.from_dlpack(listed[k].nodes)[:count], listed[k].labels
        names = [known[i] for i in nodes] if known is not None else nodes if own is None else own
        for i in range(count if few else 0):
            _label_outward(ax, names[i], places[i], i / count)
        ax.update_datalim(np.mean(list(places.values()), axis=0) + np.array([[-1.7], [1.7]]))
    ax.margins(0)
    ax.autoscale()
    title = (
        f"{len(listed)} connected {listed[0].k}-truss{'es' * (len(listed) > 1)}"
        if listed
        else "no truss"
    )
    cut = f" ({shown.sum()} of {sizes.sum():,} nodes drawn)" * bool(sizes.sum() > shown.sum())
    ax.set(title=title + cut, aspect="equal")
    ax.set_axis_off()
    return ax
