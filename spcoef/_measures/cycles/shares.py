"""Clustering and closure: the closed share of a node's paths on one side."""

from typing import Literal

import numpy as np

from spcoef._base.aliases import Array, GraphLike, Memory
from spcoef._base.arguments import one_of, warn_unused
from spcoef._base.docstrings import documented
from spcoef._base.threads import Progress, execution

from .levels import closed_share, open_counts


def _check_cycle(cycle: int, chordless: bool) -> None:
    if one_of("cycle", cycle, (3, 4)) == 3 and not chordless:
        warn_unused("chordless", "cycle=3")


@documented
def clustering(
    A: GraphLike,
    *,
    cycle: Literal[3, 4] = 3,
    weighted: bool = False,
    chordless: bool = True,
    fill_value: float = np.nan,
    threads: int | None = None,
    progress: Progress = False,
    memory: Memory = None,
    blocks: int | None = None,
) -> Array:
    """The share of closed paths among those that have a node in second place.

    It is 2T/tW, the local clustering coefficient (Eq. 2), or 2Q/qW (Eq. 6). With ``cycle=4`` and
    ``chordless=False`` it is the i-quad coefficient.

    Parameters
    ----------
    $A_lazy
    cycle : {3, 4}
        Triangles or quadrangles.
    $weighted
    $chordless
    $fill_value
    $threads
    $blocks

    Returns
    -------
    vector
        A value in [0, 1] for each node.

    References
    ----------
    $talaga

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> spcoef.clustering(nx.lollipop_graph(3, 1)).round(2)
    array([1.  , 1.  , 0.33,  nan])
    """
    _check_cycle(cycle, chordless)
    with execution(threads, progress):
        counts = open_counts(A, "node", weighted, chordless, memory, blocks)
        return counts.g.by_node(closed_share(counts, cycle, "wedge", fill_value))


@documented
def closure(
    A: GraphLike,
    *,
    cycle: Literal[3, 4] = 3,
    weighted: bool = False,
    chordless: bool = True,
    fill_value: float = np.nan,
    threads: int | None = None,
    progress: Progress = False,
    memory: Memory = None,
    blocks: int | None = None,
) -> Array:
    """The share of closed paths among those that start at a node.

    It is 2T/tH, the local closure coefficient (Eq. 3), or 2Q/qH (Eq. 7). With ``cycle=4`` and
    ``chordless=False`` it is the o-quad coefficient.

    Parameters
    ----------
    $A_lazy
    cycle : {3, 4}
        Triangles or quadrangles.
    $weighted
    $chordless
    $fill_value
    $threads
    $blocks

    Returns
    -------
    vector
        A value in [0, 1] for each node.

    References
    ----------
    $talaga

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> spcoef.closure(nx.lollipop_graph(3, 1)).round(2)
    array([0.67, 0.67, 1.  , 0.  ])
    """
    _check_cycle(cycle, chordless)
    with execution(threads, progress):
        counts = open_counts(A, "node", weighted, chordless, memory, blocks)
        return counts.g.by_node(closed_share(counts, cycle, "head", fill_value))
