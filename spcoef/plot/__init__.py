"""Figures of spcoef's results. Each function draws on ``ax``, or on new axes, and returns them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from spcoef._base.arguments import one_of
from spcoef._base.extras import require
from spcoef._base.intake import canonical
from spcoef._measures.motifs.shapes import DIRECTED, UNDIRECTED, size

__all__ = [
    "degree_profile",
    "matches",
    "motif",
    "motif_estimates",
    "plane",
    "truss_distribution",
    "truss_joint_distribution",
    "trusses",
]

# More points than this hide each other, and are shown as a density.
_MOST_POINTS = 3000
_MOST_DRAWN, _MOST_LABELLED = 400, 60


def _axes(ax: Any) -> Any:
    if ax is None:
        _, ax = require("matplotlib.pyplot", "plot", "plotting").subplots(layout="constrained")
    return ax


def _literal(label: Any) -> str:
    """Matplotlib would read text between dollar signs as a formula."""
    return str(label).replace("$", r"\$")


def plane(coefficients: Any, *, ax: Any = None) -> Any:
    """Similarity against complementarity, for each node or edge where both are defined.

    Parameters
    ----------
    coefficients : Coefficients
        From `spcoef.coefficients`.
    ax : matplotlib.axes.Axes, optional
    """
    ax, frame = _axes(ax), coefficients.to_frame()
    if coefficients.level == "edge":
        frame = frame.query("source < target")
    x, y = frame[["similarity", "complementarity"]].dropna().to_numpy().T
    if len(x) > _MOST_POINTS:
        cells = ax.hexbin(x, y, gridsize=50, bins="log", mincnt=1, linewidths=0.1)
        ax.figure.colorbar(cells, ax=ax, label=f"{coefficients.level}s")
    else:
        ax.scatter(x, y, s=24, alpha=0.6, linewidths=0)
    ax.set(xlabel="similarity", ylabel="complementarity")
    return ax


def degree_profile(profile: Any, coefficient: str = "similarity", *, ax: Any = None) -> Any:
    """A coefficient and its two parts by degree, with their null means dashed.

    Parameters
    ----------
    profile : DegreeProfile
        From `spcoef.degree_profile`.
    coefficient : {"similarity", "complementarity"}
    ax : matplotlib.axes.Axes, optional
    """
    prefixes = {"similarity": "t", "complementarity": "q"}
    prefix, ax = prefixes[one_of("coefficient", coefficient, prefixes)], _axes(ax)
    for name in coefficient, f"{prefix}_clustering", f"{prefix}_closure":
        width = 2.5 if name == coefficient else 1.2
        (line,) = ax.plot(profile.degree, profile.observed[name], "o-", lw=width, ms=4, label=name)
        ax.plot(profile.degree, profile.null[name], "--", lw=width, color=line.get_color())
    ax.plot([], [], "--", color="gray", label="null model")
    ax.set_xscale("log", base=2)
    ax.xaxis.set_major_formatter("{x:.0f}")
    ax.set(xlabel="degree (start of bin)", ylabel="mean coefficient")
    ax.legend(frameon=False)
    return ax


def truss_distribution(distribution: Any, *, ax: Any = None) -> Any:
    """The share of links by truss number.

    Parameters
    ----------
    distribution : array or mapping
        From `spcoef.truss_distribution`, or several by name.
    ax : matplotlib.axes.Axes, optional
    """
    ax, named = _axes(ax), isinstance(distribution, Mapping)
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
    ax = _axes(ax)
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
        _literal(label),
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
    nx, ax = require("networkx", "plot", "drawing trusses"), _axes(ax)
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


def motif_estimates(estimates: Mapping[str, Any], *, ax: Any = None) -> Any:
    """Estimated motif counts with their 95% intervals, or exact counts.

    Parameters
    ----------
    estimates : mapping
        From `spcoef.estimate_motifs` or `spcoef.motif_counts`.
    ax : matplotlib.axes.Axes, optional
    """
    ax, values, rows = _axes(ax), list(estimates.values()), np.arange(len(estimates))
    if values and hasattr(values[0], "corrected"):
        corrected, errors = [e.corrected for e in values], [1.96 * e.standard_error for e in values]
        ax.errorbar(
            corrected, rows, xerr=errors, fmt="o", capsize=3, label="corrected, 95% interval"
        )
        ax.plot([e.scaled for e in values], rows, "x", label="scaled only")
        ax.plot(
            [float(e.observed) for e in values], rows, "|", color="gray", ms=10, label="observed"
        )
        ax.legend(frameon=False, ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1), fontsize=9)
    else:
        ax.plot([float(count) for count in values], rows, "o")
    # Estimates can be zero or negative, which a plain logarithmic axis would hide.
    ax.set_xscale("symlog", linthresh=10, linscale=2)
    ax.xaxis.get_major_locator().set_params(numticks=9)
    ax.autoscale()
    ax.set(xlabel="copies", yticks=rows, yticklabels=list(estimates), ylim=(len(rows) - 0.5, -0.5))
    ax.grid(axis="y", alpha=0.3)
    return ax


def motif(name: str, *, ax: Any = None) -> Any:
    """A picture of one motif.

    Parameters
    ----------
    name : str
        As in `spcoef.motif_counts`.
    ax : matplotlib.axes.Axes, optional
    """
    links, ax = (UNDIRECTED | DIRECTED)[one_of("name", name, UNDIRECTED | DIRECTED)], _axes(ax)
    corners: dict[int, list] = {
        2: [(0, 0.5), (1, 0.5)],
        3: [(0, 0), (0.5, 1), (1, 0)],
        4: [(0, 0), (0, 1), (1, 1), (1, 0)],
    }
    places = corners[size(links)]
    for a, b in links:
        arrow = {"arrowstyle": "-|>" if name in DIRECTED else "-", "shrinkA": 7, "shrinkB": 7}
        ax.annotate("", places[b], places[a], arrowprops={"color": "0.2", "lw": 1.5, **arrow})
    ax.scatter(*np.transpose(places), s=110)
    ax.set(title=name, aspect="equal", xlim=(-0.3, 1.3), ylim=(-0.3, 1.2))
    ax.set_axis_off()
    return ax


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
    ax, real = _axes(ax), np.asarray(nodes) >= 0
    names = [_literal(node if labels is None else labels[node]) for node in np.asarray(nodes)[real]]
    ax.barh(range(len(names)), np.asarray(scores)[real], tick_label=names or None)
    ax.invert_yaxis()
    ax.set(xlabel="similarity")
    return ax
