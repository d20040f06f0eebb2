"""The public counts and coefficients."""

from typing import Any

import numpy as np

from spcoef._base.arguments import LEVELS, Level, one_of
from spcoef._base.docstrings import documented
from spcoef._base.threads import Progress, execution
from spcoef._engine.opening import open_graph

from .counts import (
    Counts,
    closed_share,
    coefficient_values,
    counts_of,
    cycle_count,
    structural,
    wedge_and_head,
)
from .records import Census, Coefficients


def _open(
    A: Any, level: str, weighted: bool, chordless: bool, memory: Any, blocks: int | None
) -> Counts:
    one_of("level", level, LEVELS)
    graph = open_graph(A, weighted=bool(weighted), memory=memory, blocks=blocks)
    return counts_of(graph, weighted, chordless)


@documented
def triangles(
    A: Any,
    *,
    level: Level = "node",
    weighted: bool = False,
    threads: int | None = None,
    progress: Progress = False,
    memory: int | str | None = None,
    blocks: int | None = None,
) -> Any:
    """The triangles on each node, on each edge, or in the graph.

    On the edges this is T = A∘A².

    Parameters
    ----------
    $A_lazy
    $level
    $weighted
    $threads
    $blocks

    Returns
    -------
    vector, matrix or scalar
        Counts in int64; float64 if weighted.

    References
    ----------
    $talaga

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> spcoef.triangles(nx.diamond_graph())
    array([1, 2, 2, 1])
    """
    with execution(threads, progress):
        counts = _open(A, level, weighted, True, memory, blocks)
        return counts.g.deliver(level, [cycle_count(counts.g, counts.closed(3), 3, level)])[0]


@documented
def quadrangles(
    A: Any,
    *,
    level: Level = "node",
    weighted: bool = False,
    chordless: bool = True,
    threads: int | None = None,
    progress: Progress = False,
    memory: int | str | None = None,
    blocks: int | None = None,
) -> Any:
    """The 4-cycles on each node, on each edge, or in the graph.

    On the edges, all 4-cycles number W = A∘A³ − d_i − d_j + 1. The chordless ones number
    Q = W − A∘(A·T + T·A) + 2T + 2K, where K counts 4-cliques.

    Parameters
    ----------
    $A_lazy
    $level
    $weighted
    $chordless
    $threads
    $blocks

    Returns
    -------
    vector, matrix or scalar
        Counts in int64; float64 if weighted.

    References
    ----------
    $talaga

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> spcoef.quadrangles(nx.diamond_graph(), level="graph")
    0
    >>> spcoef.quadrangles(nx.diamond_graph(), level="graph", chordless=False)
    1
    """
    with execution(threads, progress):
        counts = _open(A, level, weighted, chordless, memory, blocks)
        return counts.g.deliver(level, [cycle_count(counts.g, counts.closed(4), 4, level)])[0]


@documented
def census(
    A: Any,
    *,
    level: Level = "node",
    weighted: bool = False,
    chordless: bool = True,
    threads: int | None = None,
    progress: Progress = False,
    memory: int | str | None = None,
    blocks: int | None = None,
) -> Census:
    """All the counts behind the structural coefficients (Table S1).

    Parameters
    ----------
    $A_lazy
    $level
    $weighted
    $chordless
    $threads
    $blocks

    Returns
    -------
    Census
        Six vectors, matrices or scalars. Counts are int64; float64 if weighted.

    References
    ----------
    $talaga

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> counts = spcoef.census(nx.cycle_graph(4), level="graph")
    >>> counts.quadrangles, counts.wedge_quadruples
    (1, 4)
    """
    with execution(threads, progress):
        counts = _open(A, level, weighted, chordless, memory, blocks)
        g, values = counts.g, list[Any]()
        for cycle in (4, 3):  # the pass that takes the most memory runs before results pile up
            cycles = cycle_count(g, counts.closed(cycle), cycle, level)
            counts.forget()
            if level == "graph":
                values[:0] = cycles, *[g.total(counts.paths(cycle), 2)] * 2
            else:
                values[:0] = cycles, *wedge_and_head(g, counts.paths(cycle), level)
        del counts, cycles  # they would add to the peak memory
        return Census(level, g.links_at(level), *g.deliver(level, values))


@documented
def similarity(
    A: Any,
    *,
    level: Level = "node",
    weighted: bool = False,
    fill_value: float = np.nan,
    threads: int | None = None,
    progress: Progress = False,
    memory: int | str | None = None,
    blocks: int | None = None,
) -> Any:
    """Structural similarity: the share of 2-paths that a triangle closes.

    It is 4T/(tW + tH) for a node (Eq. 4), 2T/(tW + tH) for an edge (Eq. 10), and the global
    transitivity for the graph.

    Parameters
    ----------
    $A_lazy
    $level
    $weighted
    $fill_value
    $threads
    $blocks

    Returns
    -------
    vector, matrix or scalar
        Values in [0, 1]; 1 throughout a clique.

    References
    ----------
    $talaga

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> spcoef.similarity(nx.diamond_graph(), level="graph")
    0.75
    """
    with execution(threads, progress):
        counts = _open(A, level, weighted, True, memory, blocks)
        return counts.g.deliver(level, [structural(counts, 3, level, fill_value)])[0]


@documented
def complementarity(
    A: Any,
    *,
    level: Level = "node",
    weighted: bool = False,
    chordless: bool = True,
    fill_value: float = np.nan,
    threads: int | None = None,
    progress: Progress = False,
    memory: int | str | None = None,
    blocks: int | None = None,
) -> Any:
    """Structural complementarity: the share of 3-paths that a quadrangle closes.

    It is 4Q/(qW + qH) for a node (Eq. 8), 2Q/(qW + qH) for an edge (Eq. 12), and 8Q/(qW + qH)
    for the graph (Table S2).

    Parameters
    ----------
    $A_lazy
    $level
    $weighted
    $chordless
    $fill_value
    $threads
    $blocks

    Returns
    -------
    vector, matrix or scalar
        Values in [0, 1]; 1 throughout a complete bipartite graph.

    References
    ----------
    $talaga

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> spcoef.complementarity(nx.complete_bipartite_graph(2, 3))
    array([1., 1., 1., 1., 1.])
    """
    with execution(threads, progress):
        counts = _open(A, level, weighted, chordless, memory, blocks)
        return counts.g.deliver(level, [structural(counts, 4, level, fill_value)])[0]


@documented
def clustering(
    A: Any,
    *,
    cycle: int = 3,
    weighted: bool = False,
    chordless: bool = True,
    fill_value: float = np.nan,
    threads: int | None = None,
    progress: Progress = False,
    memory: int | str | None = None,
    blocks: int | None = None,
) -> Any:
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
    with execution(threads, progress):
        counts = _open(A, "node", weighted, chordless, memory, blocks)
        return counts.g.by_node(closed_share(counts, cycle, "wedge", fill_value))


@documented
def closure(
    A: Any,
    *,
    cycle: int = 3,
    weighted: bool = False,
    chordless: bool = True,
    fill_value: float = np.nan,
    threads: int | None = None,
    progress: Progress = False,
    memory: int | str | None = None,
    blocks: int | None = None,
) -> Any:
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
    with execution(threads, progress):
        counts = _open(A, "node", weighted, chordless, memory, blocks)
        return counts.g.by_node(closed_share(counts, cycle, "head", fill_value))


@documented
def coefficients(
    A: Any,
    *,
    level: Level = "node",
    weighted: bool = False,
    chordless: bool = True,
    fill_value: float = np.nan,
    threads: int | None = None,
    progress: Progress = False,
    memory: int | str | None = None,
    blocks: int | None = None,
) -> Coefficients:
    """Similarity and complementarity, with their parts for nodes, from one census (Table S2).

    Parameters
    ----------
    $A_lazy
    $level
    $weighted
    $chordless
    $fill_value
    $threads
    $blocks

    Returns
    -------
    Coefficients
        Vectors, matrices or scalars.

    References
    ----------
    $talaga

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> spcoef.coefficients(nx.karate_club_graph(), level="graph").to_frame().round(3)
       similarity  complementarity
    0       0.256            0.061
    """
    with execution(threads, progress):
        counts = _open(A, level, weighted, chordless, memory, blocks)
        g, values = counts.g, coefficient_values(counts, level, fill_value)
        return Coefficients(level, g.links_at(level), *g.deliver(level, values))
