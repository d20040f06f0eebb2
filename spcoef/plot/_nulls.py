"""Figures that set a graph against its null model."""

from typing import TYPE_CHECKING, Any, Literal

from spcoef._base.aliases import GraphObject
from spcoef._base.arguments import one_of
from spcoef._base.network import Network
from spcoef._measures.nulls import calibration
from spcoef._measures.nulls.calibration import DegreeProfile

from ._canvas import axes_for, is_graph

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def degree_profile(
    profile: DegreeProfile | Network | GraphObject,
    coefficient: Literal["similarity", "complementarity"] = "similarity",
    *,
    ax: "Axes | None" = None,
) -> "Axes":
    """A coefficient and its two parts by degree, with their null means dashed.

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
    for name in coefficient, f"{prefix}_clustering", f"{prefix}_closure":
        width = 2.5 if name == coefficient else 1.2
        (line,) = ax.plot(found.degree, found.observed[name], "o-", lw=width, ms=4, label=name)
        ax.plot(found.degree, found.null[name], "--", lw=width, color=line.get_color())
    ax.plot([], [], "--", color="gray", label="null model")
    ax.set_xscale("log", base=2)
    ax.xaxis.set_major_formatter("{x:.0f}")
    ax.set(xlabel="degree (start of bin)", ylabel="mean coefficient")
    ax.legend(frameon=False)
    return ax
