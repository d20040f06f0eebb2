"""Figures that set a graph against its null model."""

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from spcoef._base.aliases import GraphObject, Labels
from spcoef._base.arguments import one_of
from spcoef._base.labels import as_labels
from spcoef._base.network import Network
from spcoef._measures.nulls import calibration, inference
from spcoef._measures.nulls.calibration import DegreeProfile
from spcoef._measures.nulls.inference import NAMES, Comparison, Significance
from spcoef._measures.preparation import prepare

from ._canvas import BLUE, GREEN, GREY, ORANGE, axes_for, is_graph, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 5
# More points than this are drawn small, and as pixels in a PDF or SVG file.
_MANY_POINTS = 2000


def _degree_axis(ax: "Axes") -> None:
    ax.set_xscale("log", base=2)
    ax.xaxis.set_major_formatter("{x:,.0f}")


def degree_profile(
    profile: DegreeProfile | Network | GraphObject,
    coefficient: Literal["similarity", "complementarity"] = "similarity",
    *,
    ax: "Axes | None" = None,
) -> "Axes":
    """A coefficient and its two parts by degree, with their null means dashed.

    A two-mode network shows the coefficient of each mode.

    Parameters
    ----------
    profile : DegreeProfile or Network
        From `spcoef.degree_profile`, or a network to profile with the seed 0.
    coefficient : {"similarity", "complementarity"}
    ax : matplotlib.axes.Axes, optional
    """
    prefixes = {"similarity": "t", "complementarity": "q"}
    prefix, ax = prefixes[one_of("coefficient", coefficient, prefixes)], axes_for(ax)
    found: Any = calibration.degree_profile(profile, rng=0) if is_graph(profile) else profile
    if found.mode is None:
        names = coefficient, f"{prefix}_clustering", f"{prefix}_closure"
        curves: list[tuple[str, Any, str]] = [(name, slice(None), name) for name in names]
    else:
        curves = [(coefficient, found.mode == k, f"{coefficient}, mode {k}") for k in (0, 1)]
    for (name, bins, label), color in zip(curves, (BLUE, ORANGE, GREEN), strict=False):
        style: Any = {"lw": 2.5 if name == coefficient else 1.2, "color": color}
        ax.plot(found.degree[bins], found.observed[name][bins], "o-", ms=4, label=label, **style)
        ax.plot(found.degree[bins], found.null[name][bins], "--", **style)
    ax.plot([], [], "--", color=GREY, label="null model")
    _degree_axis(ax)
    ax.set(xlabel="degree (start of bin)", ylabel="mean coefficient")
    ax.legend(frameon=False)
    return ax


def _whole_graph(seen: Comparison, k: int, p: float, ax: "Axes") -> None:
    mean, std = seen.null_mean[k], seen.null_std[k]
    ax.plot(0, seen.observed[k], "o", ms=9, color=BLUE if p <= seen.alpha else GREY)
    ax.errorbar(1, mean, [np.minimum(2 * std, mean), 2 * std], fmt="o", color=ORANGE, capsize=4)
    ax.set_xticks([0, 1], [f"observed, p = {p:.2g}", "null mean ± 2 deviations"])
    ax.set_xlim(-0.6, 1.6)


def _null_means(seen: Comparison, k: int, modes: np.ndarray | None, ax: "Axes") -> None:
    """One curve for each mode. Edges are averaged in bins, as their degrees take many values."""
    known = ~np.isnan(seen.null_mean[k] + seen.observed[k])
    bins = np.floor(3 * np.log2(np.maximum(seen.degrees, 1)))
    for mode, style in [(None, "-")] if modes is None else [(0, "-"), (1, "--")]:
        mine = known if mode is None else known & (modes == mode)
        _, member, sizes = np.unique(bins[mine], return_inverse=True, return_counts=True)
        x, y = (np.bincount(member, v[mine]) / sizes for v in (seen.degrees, seen.null_mean[k]))
        label = "null mean" if mode is None else f"null mean, mode {mode}"
        ax.plot(x, y, style, color=ORANGE, lw=2, label=label)


def _name_points(x: np.ndarray, y: np.ndarray, order: np.ndarray, names: Any, ax: "Axes") -> None:
    """Name the first few points whose names do not run into each other."""
    ax.autoscale_view()
    places, taken = (ax.transScale + ax.transLimits).transform(np.column_stack([x, y])), list[int]()
    for item in order[: 20 * _MOST_NAMED]:
        if (
            len(taken) < _MOST_NAMED
            and (abs(places[taken] - places[item]) > (0.25, 0.05)).any(1).all()
        ):
            taken.append(item)
            left = places[item, 0] > 0.7
            ax.annotate(
                literal(names[item])[:24],
                (x[item], y[item]),
                (-4 if left else 4, 3),
                textcoords="offset points",
                ha="right" if left else "left",
                fontsize=8,
            )


def significance(
    result: Significance[Any] | Network | GraphObject,
    coefficient: Literal["similarity", "complementarity"] = "similarity",
    *,
    labels: Labels | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """A coefficient by degree beside its null mean, with the significant nodes or edges coloured.

    The significant nodes that lie furthest from their null are named. A test of the whole graph
    shows its value beside the range of the null values.

    Parameters
    ----------
    result : Significance or Network
        From `spcoef.significance`, whose ``alpha`` applies, or a network to test with the seed 0.
    coefficient : {"similarity", "complementarity"}
    labels : sequence or Network, optional
        A name for each node. The default is the labels of the tested `Network`, or the positions.
    ax : matplotlib.axes.Axes, optional
    """
    k = NAMES.index(one_of("coefficient", coefficient, NAMES))
    record: Any = inference.significance(prepare(result), rng=0) if is_graph(result) else result
    if (seen := record._comparison) is None:
        raise ValueError(
            "this result does not hold what the test saw; run spcoef.significance anew"
        )
    ax, p, level = axes_for(ax), record._undirected_table()[1][coefficient], record.level
    ax.set_ylabel(coefficient)
    if level == "graph":
        _whole_graph(seen, k, p[0], ax)
        return ax
    x, y, found = seen.degrees, seen.observed[k], p <= seen.alpha
    side, many = "high" if seen.alternative == "greater" else "low", len(x) > _MANY_POINTS
    style: Any = {"s": 6 if many else 26, "alpha": 0.6, "linewidths": 0, "rasterized": many}
    for chosen, color, label in (
        (p > seen.alpha, GREY, "not significant"),
        (found, BLUE, f"significantly {side} at {seen.alpha:g}"),
    ):
        ax.scatter(x[chosen], y[chosen], color=color, label=f"{label} ({chosen.sum():,})", **style)
    _null_means(seen, k, seen.modes if level == "node" else None, ax)
    if (x > 0).any():
        _degree_axis(ax)
    if level == "node" and found.any():
        names = record._index.labels if labels is None else as_labels(labels, len(x))
        gaps = np.abs(y - seen.null_mean[k]) / np.maximum(seen.null_std[k], 1e-12)
        order, names = np.argsort(-gaps[found]), np.arange(len(x)) if names is None else names
        _name_points(x[found], y[found], order, names[found], ax)
    ax.set_xlabel("degree" if level == "node" else "sum of the edge's two degrees")
    legend: Any = {"frameon": False, "fontsize": 9, "markerscale": 1 + many}
    ax.legend(ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1), **legend)
    return ax
