"""Figures that set a graph against its null model."""

from typing import Any

from spcoef._base.arguments import one_of

from ._canvas import axes_for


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
    prefix, ax = prefixes[one_of("coefficient", coefficient, prefixes)], axes_for(ax)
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
