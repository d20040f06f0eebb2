"""Figures of the structural coefficients."""

from typing import Any

from ._canvas import axes_for

# More points than this hide each other, and are shown as a density.
_MOST_POINTS = 3000


def plane(coefficients: Any, *, ax: Any = None) -> Any:
    """Similarity against complementarity, for each node or edge where both are defined.

    Parameters
    ----------
    coefficients : Coefficients
        From `spcoef.coefficients`.
    ax : matplotlib.axes.Axes, optional
    """
    ax, frame = axes_for(ax), coefficients.to_frame()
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
