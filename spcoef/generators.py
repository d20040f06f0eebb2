"""Seeded random graphs as SciPy CSR arrays, in time and memory that follow their links."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from spcoef._base.aliases import GraphLike, Seed
from spcoef._base.arguments import fraction, non_negative, whole_number
from spcoef._base.budget import require_memory
from spcoef._base.csr import from_edges, link_ends
from spcoef._base.docstrings import documented
from spcoef._base.intake import intake
from spcoef._base.random_pairs import LINK_BYTES, pairs_between, pairs_within
from spcoef._kernels import growth

__all__ = [
    "bipartite",
    "complementarity_sphere",
    "duplication",
    "erdos_renyi",
    "geometric",
    "preferential_attachment",
    "stratified",
]


@documented
def erdos_renyi(n: int, p: float, *, directed: bool = False, rng: Seed = None) -> sp.csr_array:
    """Link each pair of `n` nodes with probability `p`.

    Parameters
    ----------
    n : int
    p : float
    directed : bool
        Draw the two directions of a pair independently.
    $rng

    Returns
    -------
    $random_graph

    References
    ----------
    $tran

    $batagelj

    Examples
    --------
    >>> from spcoef.generators import erdos_renyi
    >>> erdos_renyi(5, 1.0).nnz
    20
    """
    n, p = whole_number("n", n), fraction("p", p)
    ends = pairs_within(n, p, np.random.default_rng(rng), ordered=directed)
    return from_edges(n, *ends, directed=directed)


@documented
def bipartite(left: int, right: int, p: float, *, rng: Seed = None) -> sp.csr_array:
    """Link each of the first `left` nodes to each of the next `right` with probability `p`.

    Parameters
    ----------
    left, right : int
    p : float
    $rng

    Returns
    -------
    $random_graph

    References
    ----------
    $batagelj

    Examples
    --------
    >>> from spcoef.generators import bipartite
    >>> bipartite(2, 3, 1.0).sum(axis=1)
    array([3, 3, 2, 2, 2])
    """
    left, right = whole_number("left", left), whole_number("right", right)
    i, j = pairs_between(left, right, fraction("p", p), np.random.default_rng(rng))
    return from_edges(left + right, i, left + j)


def _seed_links(start: Any, n: int, directed: bool) -> tuple[int, np.ndarray]:
    matrix = intake(start).simple(directed=directed)
    if not 1 <= matrix.shape[0] <= n:
        raise ValueError(f"the starting graph has {matrix.shape[0]} nodes, but n is {n}")
    return matrix.shape[0], np.column_stack(link_ends(matrix, directed)).astype(np.int64).ravel()


@documented
def preferential_attachment(
    n: int, links: int, *, start: GraphLike | None = None, rng: Seed = None
) -> sp.csr_array:
    """Grow a graph by linking each new node to old ones chosen in proportion to their degrees.

    Each of a new node's links goes to the old node i with probability d_i / Σd, and is drawn again
    if it repeats one.

    Parameters
    ----------
    n : int
    links : int
        The links that each new node brings.
    start : matrix or graph, optional
        The graph to grow from. The default is a clique of ``links + 1`` nodes.
    $rng

    Returns
    -------
    $random_graph

    References
    ----------
    $tran

    Examples
    --------
    >>> from spcoef.generators import preferential_attachment
    >>> preferential_attachment(100, 2, rng=0).nnz // 2
    197
    """
    n, links = whole_number("n", n), whole_number("links", links, least=1)
    require_memory(LINK_BYTES * n * links, f"a graph of {n * links:,} links", "ask for fewer")
    first, seed = _seed_links(erdos_renyi(links + 1, 1) if start is None else start, n, False)
    if len(np.unique(seed)) < links:
        raise ValueError(f"the starting graph needs at least {links} nodes that have a link")
    ends = np.concatenate([seed, np.empty(2 * links * (n - first), np.int64)])
    growth.attach(first, n, links, ends, len(seed), np.full(n, -1), np.random.default_rng(rng))
    return from_edges(n, ends[::2], ends[1::2])


@documented
def duplication(
    n: int,
    p: float,
    *,
    directed: bool | None = None,
    start: GraphLike | None = None,
    rng: Seed = None,
) -> sp.csr_array:
    """Grow a graph by copying random nodes. Each copy is also linked to its model.

    The model is drawn uniformly from the nodes so far, and each of its links is copied
    independently with probability `p`.

    Parameters
    ----------
    n : int
    p : float
        The probability that the copy keeps each link of its model.
    directed : bool, optional
        Copied links keep their direction, and the link to the model takes a random one. The default
        is what `start` says, if it is a `Network`.
    start : matrix or graph, optional
        The graph to grow from. The default is one node.
    $rng

    Returns
    -------
    $random_graph

    References
    ----------
    $tran

    Examples
    --------
    >>> from spcoef.generators import duplication
    >>> duplication(10, 0.0, rng=0).nnz // 2  # a tree
    9
    """
    n, p = whole_number("n", n, least=1), fraction("p", p)
    generator = np.random.default_rng(rng)
    net = intake([[0]] if start is None else start, instead="directed=True")
    grown, ends = _seed_links(net, n, directed := net.is_directed(directed))
    used, latest, earlier = len(ends), np.full(n, -1), np.empty_like(ends)
    growth.thread_ends(ends, 0, used, latest, earlier)
    while grown < n:
        size = 2 * used + 8 * n
        require_memory(LINK_BYTES * size // 2, "this duplication graph", "lower n or p")
        ends, earlier = np.resize(ends, size), np.resize(earlier, size)
        grown, used = growth.duplicate(grown, n, p, ends, used, latest, earlier, generator)
    return from_edges(n, ends[:used:2], ends[1:used:2], directed=directed)


def _near(points: np.ndarray, others: np.ndarray, radius: float) -> sp.csr_array:
    """Link i and j where point i lies within the radius of other point j."""
    from scipy.spatial import KDTree

    n, tree = len(points), KDTree(others)
    if n:
        links = n * tree.query_ball_point(points[:100], radius, return_length=True).mean() / 2
        require_memory(LINK_BYTES * links, f"a graph of {links:,.0f} links", "lower the radius")
    if points is others:
        return from_edges(n, *tree.query_pairs(radius, output_type="ndarray").T)
    near = KDTree(points).sparse_distance_matrix(tree, radius, output_type="ndarray")
    near = near[near["i"] < near["j"]]
    return from_edges(n, near["i"], near["j"])


@documented
def geometric(n: int, radius: float, *, dimensions: int = 3, rng: Seed = None) -> sp.csr_array:
    """Scatter points in the unit cube and link those that lie within `radius` of each other.

    The points x are uniform and independent, and A_ij = 1 where ‖x_i − x_j‖ ≤ radius.

    Parameters
    ----------
    n : int
    radius : float
    dimensions : int
    $rng

    Returns
    -------
    $random_graph

    References
    ----------
    $tran

    Examples
    --------
    >>> from spcoef.generators import geometric
    >>> geometric(5, 2.0, rng=0).nnz
    20
    """
    shape = whole_number("n", n), whole_number("dimensions", dimensions, least=1)
    points = np.random.default_rng(rng).random(shape)
    return _near(points, points, non_negative("radius", radius))


@documented
def complementarity_sphere(
    n: int, angle: float, *, dimensions: int = 2, rng: Seed = None
) -> sp.csr_array:
    """Scatter points on a sphere and link each to those near its antipode.

    The unit vectors x are uniform and independent, and A_ij = 1 where −x_i·x_j ≥ cos(angle).

    Below an angle of π/3 the graph has no triangles, and it is rich in chordless 4-cycles.

    Parameters
    ----------
    n : int
    angle : float
        How far from the antipode a neighbour may lie, in radians.
    dimensions : int
        Of the surface: 1 is a circle and 2 the ordinary sphere.
    $rng

    Returns
    -------
    $random_graph

    References
    ----------
    $talaga

    Examples
    --------
    >>> import spcoef
    >>> spcoef.triangles(spcoef.generators.complementarity_sphere(300, 0.5), level="graph")
    0
    """
    shape = whole_number("n", n), whole_number("dimensions", dimensions, least=1) + 1
    points = np.random.default_rng(rng).normal(size=shape)
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    return _near(points, -points, 2 * np.sin(min(non_negative("angle", angle), np.pi) / 2))


@documented
def stratified(
    n: int = 1000, *, ages: int = 10, p0: float = 0.12, a: float = 2.0, rng: Seed = None
) -> tuple[sp.csr_array, np.ndarray]:
    """Give each node a random age and link two with probability p0·exp(−a·Δt) (Eq. 23).

    Parameters
    ----------
    n : int
    ages : int
        The number of ages.
    p0, a : float
        The probability within an age, and its decay with the age difference Δt.
    $rng

    Returns
    -------
    scipy.sparse.csr_array
    numpy.ndarray
        The age of each node.

    References
    ----------
    $leicht

    Examples
    --------
    >>> from spcoef.generators import stratified
    >>> A, age = stratified(rng=0)
    >>> A.shape, int(age.max())
    ((1000, 1000), 9)
    """
    p0, a, generator = fraction("p0", p0), non_negative("a", a), np.random.default_rng(rng)
    age = generator.integers(whole_number("ages", ages, least=1), size=whole_number("n", n))
    groups = [np.flatnonzero(age == t) for t in range(ages)]
    links = []
    for t, group in enumerate(groups):
        i, j = pairs_within(len(group), p0, generator)
        links.append([group[i], group[j]])
        for gap, older in enumerate(groups[t + 1 :], start=1):
            i, j = pairs_between(len(group), len(older), p0 * np.exp(-a * gap), generator)
            links.append([group[i], older[j]])
    return from_edges(n, *np.hstack(links)), age
