"""The rows or pairs that a caller asks for."""

from typing import Any, NamedTuple

import numpy as np

from .budget import require_memory

FEWER = "select some rows= or pairs=, or use most_similar"


class Selection(NamedTuple):
    """Exactly one of the two is set."""

    rows: Any
    pairs: Any


def _nodes(name: str, values: Any, n: int) -> np.ndarray:
    nodes = np.asarray(
        list(values) if isinstance(values, range | set) or hasattr(values, "__next__") else values
    )
    if nodes.size and nodes.dtype.kind not in "iu":
        raise ValueError(f"{name} must hold node numbers as integers, not {nodes.dtype}")
    if nodes.size and not 0 <= nodes.min() <= nodes.max() < n:
        bad = nodes.min() if nodes.min() < 0 else nodes.max()
        raise ValueError(f"{name} names the node {bad}, but the nodes are 0 to {n - 1}")
    return np.ascontiguousarray(nodes, np.int64)


def select(n: int, rows: Any, pairs: Any = None) -> Selection:
    if pairs is None:
        rows = np.arange(n) if rows is None else _nodes("rows", rows, n)
        if rows.ndim != 1:
            raise ValueError(f"rows must be a sequence of nodes, but its shape is {rows.shape}")
        return Selection(rows, None)
    if rows is not None:
        raise ValueError("pass rows= or pairs=, not both")
    pairs = _nodes("pairs", pairs, n)
    if pairs.size and pairs.shape[1:] != (2,):
        raise ValueError(f"pairs must have the shape (p, 2), not {pairs.shape}")
    return Selection(None, pairs.reshape(-1, 2))


def require_dense(selection: Selection, n: int, copies: int = 1) -> None:
    if selection.pairs is None:
        rows = len(selection.rows)
        require_memory(8 * copies * rows * n, f"a dense {rows:,} × {n:,} result", FEWER)


def anchored(pairs: np.ndarray) -> np.ndarray:
    """Pairs of a symmetric measure, turned so that few distinct nodes come first."""
    nodes, ends = np.unique(pairs, return_inverse=True)
    uses = np.bincount(ends.ravel(), minlength=len(nodes))[ends.reshape(-1, 2)]
    return np.where(uses[:, :1] >= uses[:, 1:], pairs, pairs[:, ::-1])


def by_anchor(first: np.ndarray, width: int) -> list[np.ndarray]:
    """The positions of the pairs, in groups with at most ``width`` distinct first nodes."""
    order = np.argsort(first, kind="stable")
    starts = np.flatnonzero(np.diff(first[order], prepend=-1))
    return np.split(order, starts[width::width])
