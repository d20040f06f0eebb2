"""The results of `census` and `coefficients`."""

from dataclasses import dataclass
from typing import Any

from spcoef._base.records import Record


@dataclass(frozen=True, eq=False)
class Census(Record):
    """Cycle and path counts, each a vector, a matrix on the links or a scalar.

    Attributes
    ----------
    triangles, quadrangles
        The 3-cycles and the chordless 4-cycles. Weighted, each counts the mean of its weight as a
        wedge path and as a head path.
    wedge_triples, head_triples
        The 2-paths (k, i, j) and (i, j, k), for a node i or an edge (i, j).
    wedge_quadruples, head_quadruples
        The 3-paths (j, i, k, l) and (i, j, k, l).
    level : str
    """

    triangles: Any
    wedge_triples: Any
    head_triples: Any
    quadrangles: Any
    wedge_quadruples: Any
    head_quadruples: Any


@dataclass(frozen=True, eq=False)
class Coefficients(Record):
    """Structural coefficients, each a vector, a matrix on the links or a scalar.

    Attributes
    ----------
    similarity, complementarity
        The shares of 2-paths and of 3-paths that are closed.
    t_clustering, t_closure, q_clustering, q_closure
        Their wedge and head parts. They are None except at the node level.
    level : str
    """

    similarity: Any
    complementarity: Any
    t_clustering: Any = None
    t_closure: Any = None
    q_clustering: Any = None
    q_closure: Any = None
