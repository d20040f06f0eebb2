"""The rows or pairs that a caller asks for."""

from collections.abc import Iterable
from itertools import chain
from typing import Any, NamedTuple, get_args

import numpy as np

from .aliases import By, Nodes, Pairs
from .arguments import one_of, warn
from .budget import require_memory
from .intake import Checked
from .labels import Directory, is_integer

FEWER = "select some rows= or pairs=, or use most_similar"


class Selection(NamedTuple):
    """Exactly one of the two is set."""

    rows: Any
    pairs: Any


def _listed(name: str, values: Any, ndim: int, labelled: bool) -> np.ndarray:
    """The nodes as an array with ``ndim`` axes, of integers or else of objects."""
    if (
        isinstance(values, Iterable)
        and not isinstance(values, str)
        and not hasattr(values, "shape")
    ):
        values = list(values)
    try:
        nodes = np.asarray(values)
    except ValueError:  # ragged, as labels that are tuples can be
        nodes = np.fromiter(values, object)
    if nodes.ndim and not nodes.size:
        return np.empty((0, 2)[:ndim], np.int64)
    if nodes.ndim and labelled and (nodes.dtype.kind not in "iu" or nodes.ndim > ndim):
        # NumPy would turn mixed labels into text, and take tuples apart.
        items = values if isinstance(values, list) else nodes.tolist()
        if ndim == 1 and not any(isinstance(item, list | np.ndarray) for item in items):
            return np.fromiter(items, object)
        if ndim == 2 and all(
            isinstance(p, tuple | list | np.ndarray) and len(p) == 2 for p in items
        ):
            return np.fromiter(chain.from_iterable(items), object).reshape(-1, 2)
    if ndim == 1 and nodes.ndim != 1:
        raise ValueError(f"{name} must be a sequence of nodes, but its shape is {nodes.shape}")
    if ndim == 2 and nodes.shape[1:] != (2,):
        raise ValueError(f"{name} must have the shape (p, 2), not {nodes.shape}")
    return nodes


def warn_of_integer_labels(name: str, names: Directory | None) -> None:
    if names is not None and names.hides_positions:
        warn(
            f"the integers in {name}= are taken as positions, but the nodes have other integers as "
            "labels; pass by='label' or by='position'"
        )


def positions(
    name: str, values: Any, ndim: int, n: int, names: Directory | None, by: By | None
) -> np.ndarray:
    """Nodes by position. Integers are positions and all else is a label, unless ``by`` says."""
    if by is not None and one_of("by", by, get_args(By)) == "label" and names is None:
        raise ValueError("by='label' needs labels: pass a Network, a graph or a data frame")
    given = _listed(name, values, ndim, names is not None)
    nodes = given.ravel()
    named: Any = by == "label"
    if nodes.dtype.kind not in "iu":
        if any(isinstance(node, bool | np.bool_) for node in nodes):
            raise ValueError(f"{name} must hold integers or labels; for a mask, use np.flatnonzero")
        named = named | ~np.fromiter(map(is_integer, nodes), bool, len(nodes))
    if not np.any(named):
        counted = found = nodes
    elif names is None or by == "position":
        why = "the matrix has no labels" if names is None else "by='position'"
        raise ValueError(
            f"{name} must hold integers, since {why}, but has {nodes[named].tolist()[0]!r}"
        )
    else:
        named, found = np.broadcast_to(named, nodes.shape), np.empty(len(nodes), object)
        found[named], found[~named] = names.find(nodes[named]), (counted := nodes[~named])
    if len(counted):
        if by is None:
            warn_of_integer_labels(name, names)
        if not 0 <= (least := counted.min()) <= (most := counted.max()) < n:
            hint = "; for a label, pass by='label'" * (names is not None and names.hides_positions)
            bad = least if least < 0 else most
            raise ValueError(f"{name} names the node {bad}, but the nodes are 0 to {n - 1}{hint}")
    return np.ascontiguousarray(found, np.int64).reshape(given.shape)


def select(net: Checked, rows: Nodes | None, pairs: Pairs | None, by: By | None) -> Selection:
    if pairs is not None:
        if rows is not None:
            raise ValueError("pass rows= or pairs=, not both")
        return Selection(None, positions("pairs", pairs, 2, net.n, net.names, by))
    if rows is None:
        return Selection(np.arange(net.n), None)
    return Selection(positions("rows", rows, 1, net.n, net.names, by), None)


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
