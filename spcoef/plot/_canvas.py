"""What all figures share."""

from typing import Any

from spcoef._base.extras import require


def axes_for(ax: Any) -> Any:
    if ax is None:
        _, ax = require("matplotlib.pyplot", "plot", "plotting").subplots(layout="constrained")
    return ax


def literal(label: Any) -> str:
    """Matplotlib would read text between dollar signs as a formula."""
    return str(label).replace("$", r"\$")
