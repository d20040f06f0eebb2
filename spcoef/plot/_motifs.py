"""Figures of motifs and their counts."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from spcoef._base.aliases import GraphObject
from spcoef._base.arguments import one_of
from spcoef._base.network import Network
from spcoef._measures.motifs.counts import motif_counts
from spcoef._measures.motifs.estimation import MotifEstimate
from spcoef._measures.motifs.shapes import DIRECTED, UNDIRECTED, Motif, size
from spcoef._measures.preparation import prepare

from ._canvas import axes_for, is_graph

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def motif_estimates(
    estimates: Mapping[str, MotifEstimate | float] | Network | GraphObject,
    *,
    ax: "Axes | None" = None,
) -> "Axes":
    """Estimated motif counts with their 95% intervals, or exact counts.

    Parameters
    ----------
    estimates : mapping or Network
        From `spcoef.estimate_motifs` or `spcoef.motif_counts`, or a network to count in.
    ax : matplotlib.axes.Axes, optional
    """
    found: Any = motif_counts(prepare(estimates)) if is_graph(estimates) else estimates
    ax, values, rows = axes_for(ax), list(found.values()), np.arange(len(found))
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
    ax.locator_params("x", numticks=9)
    ax.autoscale()
    ax.set(xlabel="copies", yticks=rows, yticklabels=list(found), ylim=(len(rows) - 0.5, -0.5))
    ax.grid(axis="y", alpha=0.3)
    return ax


def motif(name: Motif, *, ax: "Axes | None" = None) -> "Axes":
    """A picture of one motif.

    Parameters
    ----------
    name : str
        As in `spcoef.motif_counts`.
    ax : matplotlib.axes.Axes, optional
    """
    links, ax = (UNDIRECTED | DIRECTED)[one_of("name", name, UNDIRECTED | DIRECTED)], axes_for(ax)
    corners: dict[int, list] = {
        2: [(0, 0.5), (1, 0.5)],
        3: [(0, 0), (0.5, 1), (1, 0)],
        4: [(0, 0), (0, 1), (1, 1), (1, 0)],
    }
    places = corners[size(links)]
    for a, b in links:
        arrow = {"arrowstyle": "-|>" if name in DIRECTED else "-", "shrinkA": 7, "shrinkB": 7}
        ax.annotate("", places[b], places[a], arrowprops={"color": "0.2", "lw": 1.5, **arrow})
    x, y = np.transpose(places)
    ax.scatter(x, y, s=110)
    ax.set(title=name, aspect="equal", xlim=(-0.3, 1.3), ylim=(-0.3, 1.2))
    ax.set_axis_off()
    return ax
