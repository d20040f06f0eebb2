"""The figure of the numbered orbits."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from spcoef._base.aliases import Array, GraphObject, Matrix
from spcoef._base.arguments import one_of
from spcoef._base.intake import intake
from spcoef._base.kinds import Kind, computed
from spcoef._base.network import Network
from spcoef._measures.motifs import graphlets
from spcoef._measures.motifs.graphlets import GRAPHLETS, ORBITS, OrbitLevel
from spcoef._measures.motifs.shapes import UNDIRECTED

from ._canvas import BLUE, GREY, ORANGE, SKY, axes_for, is_graph

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SQUARE = (0, 0), (0, 1), (1, 1), (1, 0)
_THREE = (0, 0), (0.5, 1), (1, 0)
# Where the nodes lie, so that no two links cross.
_PLACES: dict[str, Any] = {
    "edge": ((0, 0.5), (1, 0.5)),
    "wedge": _THREE,
    "triangle": _THREE,
    "path": _SQUARE,
    "star": ((0.5, 0.36), *_THREE),
    "cycle": _SQUARE,
    "paw": ((0, 0), (0, 1), (0.65, 0.5), (1.3, 0.5)),
    "diamond": _SQUARE,
    "clique": ((0.5, 0.33), (-0.25, -0.05), (0.5, 1.1), (1.25, -0.05)),
}
# The fill and the text of a graphlet's first, second and third orbit.
_COLORS = (BLUE, "white"), (ORANGE, "black"), (SKY, "black")


def _values(counts: Any, level: Any) -> tuple[np.ndarray, str]:
    """One value for each orbit, and what it is."""
    if is_graph(counts):
        network: Any = replace(intake(counts), kind=Kind())
        counts = graphlets.graphlet_orbits(network, level=level or "node")
    if isinstance(counts, Sequence) and len(counts) and np.ndim(counts[0]) == 2:
        counts = computed(counts[0], *counts)
        if not hasattr(counts[0], "nnz"):
            raise ValueError("dense matrices do not show their links; pass the network instead")
        sums = np.array([X.data.sum(dtype=float) for X in counts])
        return sums / max(counts[0].nnz, 1), "mean count"
    table = np.asarray(counts)
    if table.ndim == 2:
        return table.sum(axis=0, dtype=float) / max(len(table), 1), "mean count"
    return table, "count"


def _short(value: float) -> str:
    return f"{value:,.0f}" if 100 <= value < 1e6 else f"{value:.3g}".replace("e+0", "e")


def _draw(ax: "Axes", name: str, level: str, places: np.ndarray) -> list[int]:
    """Draw a graphlet, and return its orbits."""
    numbers, links = getattr(GRAPHLETS[name], level), places[np.array(UNDIRECTED[name])]
    orbits = sorted(set(numbers))
    for link in links:
        ax.plot(*link.T, color=GREY, lw=1.5, zorder=1)
    if level == "edge":
        ax.scatter(places[:, 0], places[:, 1], s=14, color=GREY)
    spots, marker = (places, "o") if level == "node" else (links.mean(axis=1), "s")
    for number, (x, y) in zip(numbers, spots, strict=True):
        fill, ink = _COLORS[orbits.index(number)]
        ax.scatter(x, y, s=190 if level == "node" else 105, color=fill, marker=marker)
        ax.text(x, y, str(number), color=ink, ha="center", va="center_baseline", fontsize=8)
    return orbits


def graphlet_orbits(
    counts: Array | Sequence[Matrix] | Network | GraphObject | None = None,
    *,
    level: OrbitLevel | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """The graphlets with up to four nodes, with the number of each orbit.

    Parameters
    ----------
    counts : array, sequence of matrices or Network, optional
        A result of `spcoef.graphlet_orbits`, or a network to count in: each orbit's mean is
        written below its graphlet. One row of a result shows that node's own counts.
    level : {"node", "edge"}, optional
        The default is that of `counts`, and otherwise "node".
    ax : matplotlib.axes.Axes, optional

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> spcoef.plot.graphlet_orbits(nx.karate_club_graph()).get_title()
    'node orbits, with the mean count of each'
    """
    levels = list(ORBITS) if level is None else [one_of("level", level, ORBITS)]
    values, what = (None, "") if counts is None else _values(counts, level)
    fitting = [at for at in levels if values is None or values.shape == (ORBITS[at],)]
    if not fitting:
        wanted = " or ".join(f"the {ORBITS[at]} {at} orbits" for at in levels)
        raise ValueError(f"counts must hold {wanted}, as spcoef.graphlet_orbits gives them")
    at, ax = fitting[0], axes_for(ax)
    names = [name for name, graphlet in GRAPHLETS.items() if getattr(graphlet, at)]
    columns, width, height = (len(names) + 1) // 2, 1.95, 2.2 if values is None else 3
    for i, name in enumerate(names):
        x, y = i % columns * width, -(i // columns) * height
        places = np.array(_PLACES[name], float)
        places += x - (places[:, 0].min() + places[:, 0].max()) / 2, y
        ax.text(x, y + 1.4, name, ha="center", fontsize=10)
        orbits = _draw(ax, name, at, places)
        if values is not None:
            lines = "\n".join(f"{k}: {_short(values[k])}" for k in orbits)
            ax.text(x, y - 0.35, lines, ha="center", va="top", fontsize=8)
    ax.set(
        title=f"{at} orbits" + f", with the {what} of each" * bool(what),
        aspect="equal",
        xlim=(-width / 2, (columns - 0.5) * width),
        ylim=(1.8 - 2 * height, 1.8),
    )
    ax.set_axis_off()
    return ax
