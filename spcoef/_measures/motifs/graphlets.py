"""The orbits of the graphlets with up to four nodes, on each node and on each edge.

Masked products count the copies of each graphlet as a subgraph. Taking away those that lie in a
denser graphlet on the same nodes, from the clique down, leaves the induced ones. Sums and products
of int64 are exact modulo 2⁶⁴, so only the final count has to fit.
"""

import math
from functools import partial
from typing import Any, Literal, NamedTuple, Unpack, overload

import numpy as np

from spcoef._base.aliases import Array, GraphLike, Matrix, Memory, RunOptions
from spcoef._base.arguments import one_of
from spcoef._base.budget import require_memory
from spcoef._base.docstrings import documented
from spcoef._base.intake import intake
from spcoef._base.threads import Progress, execution
from spcoef._engine import terms
from spcoef._engine.graph import Graph, Values
from spcoef._engine.node_tables import node_table, stacked_results
from spcoef._engine.opening import open_graph

OrbitLevel = Literal["node", "edge"]


class Graphlet(NamedTuple):
    """The orbit of each node and of each link of a shape in `shapes.UNDIRECTED`."""

    node: tuple[int, ...]
    edge: tuple[int, ...]


# In the order of G0 to G8.
GRAPHLETS = {
    "edge": Graphlet((0, 0), ()),
    "wedge": Graphlet((1, 2, 1), (0, 0)),
    "triangle": Graphlet((3, 3, 3), (1, 1, 1)),
    "path": Graphlet((4, 5, 5, 4), (2, 3, 2)),
    "star": Graphlet((7, 6, 6, 6), (4, 4, 4)),
    "cycle": Graphlet((8, 8, 8, 8), (5, 5, 5, 5)),
    "paw": Graphlet((10, 10, 11, 9), (7, 8, 8, 6)),
    "diamond": Graphlet((13, 12, 13, 12), (9, 9, 9, 9, 10)),
    "clique": Graphlet((14, 14, 14, 14), (11, 11, 11, 11, 11, 11)),
}
ORBITS = {"node": 15, "edge": 12}

# Peak bytes in memory, for each node and for each entry of the matrix.
_BYTES = {"node": (210, 32), "edge": (32, 150)}
# Up to this degree, d·(d − 1)·(d − 2) fits in int64.
_PLAIN_DEGREE = 2**21


def _pairs(x: Values) -> Values:
    """C(x, 2). The even factor is halved first, so that no step passes the result."""
    return (x >> 1) * ((x - 1) | 1)


def _star_centres(entries: int, d: np.ndarray, linked: np.ndarray) -> np.ndarray:
    """C(d, 3) less the ``linked`` triples of neighbours, or an error if any orbit can overflow.

    No other orbit passes the largest degree times the entries. Below 2⁴⁰ entries, that bound is
    out of range only where the stars of that node are too.
    """
    stars = _pairs(d) * (d - 2) // 3 - linked
    for i in np.flatnonzero(d > _PLAIN_DEGREE):
        exact = math.comb(int(d[i]), 3) - int(linked[i])
        if max(exact, int(d[i]) * entries) >= 2**63:
            raise OverflowError(
                f"a node of degree {d[i]:,} takes the orbit counts past 2⁶³, the range of int64; "
                'remove it, or use level="edge" or spcoef.motif_counts, whose counts fit'
            )
        stars[i] = exact
    return stars


def _node_sums(g: Graph) -> list[Values]:
    """The arguments of `_node_orbits`."""
    cycles, d, T = g.sums(terms.W), g.degrees.astype(np.int64), g.triangles
    t, s, wide = g.sums(terms.T) >> 1, g.times(d - 1), partial(np.multiply, dtype=np.int64)
    return [
        *(d, t, s),
        *map(g.times, (s, _pairs(d - 1), t)),
        *(g.row_sums(g.mapped(wide, T, X)) for X in (g.matrix(terms.far(g.excess_degrees)), T)),
        cycles,
        *map(g.row_sums, g.cliques_and_chords()),
    ]


def _node_orbits(entries: int, *sums: np.ndarray) -> list[np.ndarray]:
    """From the degrees d, the triangles t and s = A·(d − 1), and these sums over a node's edges.

    As, Ap and At are A·s, A·C(d − 1, 2) and A·t. TD sums T_ij·(d_j − 1), and TT the squares of T.
    W sums the 4-cycles, K the 4-cliques, and R sums A∘(A·T + T·A) − 2K.
    """
    d, t, s, As, Ap, At, TD, TT, W, K, R = sums
    o14 = K // 3
    o13 = TT // 2 - t - 3 * o14
    o12 = (R - TT) // 2 - t
    o11 = t * (d - 2) - 2 * o13 - 3 * o14
    o10 = TD - 2 * t - 2 * o12 - 2 * o13 - 6 * o14
    o9 = At - 2 * t - 2 * o12 - 3 * o14
    o8 = W // 2 - o12 - o13 - 3 * o14
    o7 = _star_centres(entries, d, o11 + o13 + o14)
    o6 = Ap - o9 - o10 - 2 * o12 - o13 - 3 * o14
    either = 2 * (t + o8 + o12 + o13 + 3 * o14) + o10  # what paths lose at either place
    o5 = (d - 1) * s - either - 2 * (o11 + o13)
    o4 = As - d * (d - 1) - either - 2 * (o9 + o12)
    return [d, s - 2 * t, _pairs(d) - t, t, o4, o5, o6, o7, o8, o9, o10, o11, o12, o13, o14]


def _edge_sums(g: Graph) -> list[Values]:
    """The arguments of `_edge_orbits`. No s or t passes the number of entries."""
    W, T, D = g.cycles(), g.triangles, g.ends(g.excess_degrees)
    s, t = (x.astype(g.count_type) for x in (g.times(g.excess_degrees), g.row_sums(T) >> 1))
    return [
        W,
        *g.cliques_and_chords(),
        g.product(np.ones_like(T), D)[:1],
        T,
        D,
        g.ends(s),
        g.ends(t),
    ]


def _edge_orbits(*sums: np.ndarray) -> list[np.ndarray]:
    """From W, K, R, A∘(A·D) and T on the edges, and D = d − 1, s and t at both of their ends.

    The other neighbours of an edge's ends are the T that they share, and x and y of their own.
    """
    (W,), (K,), (R,), (AD,), (T,), D, s, t = sums
    x, y = D - T
    crossed = R - 2 * T  # the 4-cycles with a diagonal
    e0, e5, e9 = x + y, W - crossed, crossed - 2 * K
    e6 = t[0] + t[1] - 2 * T - crossed
    e2 = s[0] + s[1] - D[0] - D[1] - 2 * (AD + e5 + e6) - e9
    e3, e4 = x * y - e5, _pairs(x) + _pairs(y) - e6
    return [e0, T, e2, e3, e4, e5, e6, AD - T - crossed, T * e0 - e9, e9, _pairs(T) - K, K]


@overload
def graphlet_orbits(
    A: GraphLike, *, level: Literal["node"] = ..., **options: Unpack[RunOptions]
) -> Array: ...
@overload
def graphlet_orbits(
    A: GraphLike, *, level: Literal["edge"], **options: Unpack[RunOptions]
) -> tuple[Matrix, ...]: ...
@overload
def graphlet_orbits(A: GraphLike, *, level: OrbitLevel, **options: Unpack[RunOptions]) -> Any: ...
@documented
def graphlet_orbits(
    A: GraphLike,
    *,
    level: OrbitLevel = "node",
    threads: int | None = None,
    progress: Progress = False,
    memory: Memory = None,
    blocks: int | None = None,
) -> Array | tuple[Matrix, ...]:
    """How often each node or edge has each role in the graphlets with up to four nodes.

    A graphlet is a connected induced subgraph, and an orbit is a set of its nodes or edges that
    its symmetries exchange. The orbits are numbered as in ORCA; `spcoef.plot.graphlet_orbits`
    draws them. All follow by inclusion and exclusion from the degrees, T = A∘A², A∘A³, A∘(A·T)
    and the 4-cliques on each edge.

    Parameters
    ----------
    $A_lazy
    level : {"node", "edge"}
        The 15 orbits of nodes, or the 12 of edges.
    $threads
    $blocks

    Returns
    -------
    array or tuple of matrices
        For nodes, an array of shape (n, 15) whose rows are the graphlet degree vectors. For edges,
        12 symmetric matrices on the links of `A`, one for each orbit. Counts are int64.

    Raises
    ------
    OverflowError
        If a count reaches 2⁶³, which takes a node with 3.8 million neighbours.

    References
    ----------
    $przulj

    $hocevar

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> spcoef.graphlet_orbits(nx.lollipop_graph(3, 1))[2:]
    array([[3, 0, 2, 1, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0],
           [1, 2, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0]])
    >>> tails = spcoef.graphlet_orbits(nx.lollipop_graph(3, 1), level="edge")[6]
    >>> int(tails[2, 3]), int(tails[0, 1])
    (1, 0)
    """
    count = ORBITS[one_of("level", level, ORBITS)]
    with execution(threads, progress):
        net = intake(A, instead="spcoef.motif_counts(A, directed=True)")
        if not net.lazy:
            size = np.dot(_BYTES[level], (net.n, net.matrix.nnz))
            require_memory(size, f"counting the orbits of each {level}", "pass a Dask array")
        g = open_graph(net, "chords", memory=memory, blocks=blocks)
        if level == "edge":
            # An edge's orbits are products of two degrees at most, or counts of a pass.
            formula = partial(
                stacked_results, _edge_orbits, np.int32 if g.fits_32_bits(2) else np.int64
            )
            orbits = g.mapped(formula, *_edge_sums(g))
            return tuple(g.by_edge([orbits[k : k + 1] for k in range(count)]))
        return node_table(g, _node_orbits, count, g.total(g.degrees), _node_sums(g))
