"""The parts of docstrings that many functions share."""

import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])
_BY = """by : {"label", "position"}, optional
    How nodes are named. By default integers are positions, and anything else is a label."""
_SHARED = {
    "A": """A : Network, matrix or graph
    A `Network`, an adjacency matrix (sparse, dense or a data frame), or a NetworkX or igraph
    graph.""",
    "A_lazy": """A : Network, matrix or graph
    A `Network`, an adjacency matrix (sparse, dense, Dask or a data frame), or a NetworkX or igraph
    graph.""",
    "directed": """directed : bool, optional
    Whether links have a direction. The default is what a `Network` says, and otherwise false.""",
    "by": _BY,
    "level": """level : {"node", "edge", "graph"}
    Return a vector of length n, a matrix on the links of `A`, or a scalar.""",
    "weighted": """weighted : bool
    Count each path by the mean weight of its edges. Weights must be positive and symmetric.""",
    "chordless": """chordless : bool
    Count only 4-cycles without a diagonal. If false, count them all (weak quadrangles).""",
    "fill_value": """fill_value : float
    The result where the ratio is undefined.""",
    "rng": """rng : int or numpy.random.Generator, optional
    The source of randomness.""",
    "threads": """threads : int, optional
    The most cores to use. The default is all that are available.
progress : bool or callable
    Show a progress bar, or call ``progress(stage, done, total)``.""",
    "blocks": """memory : int or str, optional
    For Dask input, the memory that one task may take, such as ``"500MB"``.
blocks : int, optional
    For Dask input, the number of row blocks. It overrides `memory`.""",
    "null": """samples : int
    The null graphs to draw.
model : str or fitted model, optional
    "ubcm", "uecm", "bicm" or "dbcm" keep the degrees in expectation, and "rewire" or
    "rewire_mutual" exactly. The default suits the graph's modes and weights. Any object with a
    ``sample(rng=)`` will do.
modes : sequence, optional
    For a two-mode network, one of two values for each node. The default is what a `Network` says.
weighted : bool
    Keep the weights, which the models need to be integers.""",
    "client": """client : distributed.Client, optional
    Run the samples on its workers. The result is the same as on threads.""",
    "truss_kind": """kind : {"undirected", "cycle", "flow"}
    The triangles that count: of a symmetric matrix, directed 3-cycles, or feed-forward loops.""",
    "selection": f"""rows : sequence, optional
    The nodes whose similarity to all nodes is wanted. The default is every node.
pairs : array of shape (p, 2), optional
    The pairs of nodes whose similarity is wanted, in place of `rows`.
{_BY}""",
    "selected": """array
    Of shape (len(rows), n), (p,) or (n, n).""",
    "motifs": """motifs : str or sequence of str, optional
    The motifs wanted. The default is all.""",
    "talaga": """S. Talaga and A. Nowak, "Structural measures of similarity and complementarity in
complex networks".""",
    "takaguchi": """T. Takaguchi and Y. Yoshida, "Cycle and flow trusses in directed networks".""",
    "leicht": """E. A. Leicht, P. Holme and M. E. J. Newman, "Vertex similarity in networks".""",
    "tran": """N. H. Tran, K. P. Choi and L. Zhang, "Counting motifs in the human interactome".""",
}


def documented(function: Function) -> Function:
    """Replace each ``$name`` line of a docstring by the shared text of that name."""
    function.__doc__ = re.sub(
        r"^( *)\$(\w+)$",
        lambda match: textwrap.indent(_SHARED[match[2]], match[1]),
        function.__doc__ or "",
        flags=re.MULTILINE,
    )
    return function
