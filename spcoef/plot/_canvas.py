"""What all figures share."""

from collections.abc import Mapping
from typing import Any, TypeGuard

import numpy as np

from spcoef._base.aliases import GraphObject, Labels
from spcoef._base.extras import require
from spcoef._base.network import Network

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY = COLORS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#777777",
)


def axes_for(ax: Any) -> Any:
    if ax is None:
        _, ax = require("matplotlib.pyplot", "plot", "plotting").subplots(layout="constrained")
    return ax


def literal(label: Any) -> str:
    """Matplotlib would read text between dollar signs as a formula."""
    return str(label).replace("$", r"\$")


def is_graph(value: Any) -> TypeGuard[Network | GraphObject]:
    """Whether a figure got a graph, which it measures itself, and not a result."""
    return isinstance(value, Network) or hasattr(value, "is_directed")


def label_list(labels: Labels | None) -> Any:
    if isinstance(labels, Network):
        return labels.labels
    return labels if labels is None or isinstance(labels, np.ndarray | Mapping) else list(labels)
