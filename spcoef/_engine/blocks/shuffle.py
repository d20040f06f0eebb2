"""Tasks that move a graph's entries into row blocks of the upper form, and results back.

Every entry goes to the block of its lower-ranked end. There it meets its mirror, which checks the
symmetry exactly. Each side of a move keeps the permutation that it applied, so values can travel
the same way later without their indices.
"""

import warnings
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from spcoef._base.budget import require_memory
from spcoef._base.canonical import canonical, positive_weights
from spcoef._base.csr import (
    Rows,
    from_parts,
    offsets,
    pattern,
    placed,
    pointer_rows,
    rank_nodes,
    sort_keys,
    taken,
)
from spcoef._base.symmetry import asymmetry_error, mirrors_mean
from spcoef._engine.arithmetic import sum_type
from spcoef._engine.passes import bit_words

from .chunks import checked
from .sizing import TASK_BYTES


class Links(NamedTuple):
    """The pattern of one chunk."""

    shape: tuple[int, int]
    corner: tuple[int, int]
    ptr: np.ndarray
    idx: np.ndarray
    weights: np.ndarray | None


class Plan(NamedTuple):
    rank: np.ndarray
    cuts: np.ndarray


class Mirrors(NamedTuple):
    """How far a weight may lie from its mirror, and what to suggest to a directed graph."""

    rounding: float
    instead: str


class Route(NamedTuple):
    """Where each value stands once sorted by destination, and where each destination starts."""

    bounds: np.ndarray
    place: np.ndarray

    def split(self, values: np.ndarray) -> list[np.ndarray]:
        return cut(placed(self.place, values), self.bounds)


def cut(values: np.ndarray, bounds: np.ndarray) -> list[np.ndarray]:
    """Pieces along the last axis. They are copies, so that one does not keep all alive."""
    return [values[..., lo:hi].copy() for lo, hi in pairwise(bounds)]


def route(nodes: np.ndarray, cuts: np.ndarray) -> Route:
    """Send each value to the block that holds its node."""
    block = np.arange(len(cuts) - 1, dtype=np.min_scalar_type(len(cuts))).repeat(np.diff(cuts))
    return Route(*sort_keys(taken(block, nodes), len(cuts) - 1))


def read_pattern(block: Any, shape: Any, corner: Any, role: str, weighted: bool = False) -> Links:
    matrix = canonical(checked(block, shape, corner), corner=corner)
    weights = positive_weights(matrix, corner) if weighted else None
    return Links(shape, corner, *pattern(matrix), weights)


def read_weights(block: Any, shape: Any, corner: Any, role: str) -> Links:
    return read_pattern(block, shape, corner, role, weighted=True)


def link_matrix(links: Links) -> sp.csr_array:
    return from_parts(np.ones(len(links.idx), bool), links.idx, links.ptr, links.shape)


def add_degrees(total: Any, chunks: list[Links], n: int, directed: bool) -> np.ndarray:
    total = np.zeros(n, np.uint32) if total is None else total.copy()
    for (height, width), (top, left), ptr, idx, _ in chunks:
        total[top : top + height] += np.diff(ptr).astype(np.uint32)
        if directed:
            total[left : left + width] += np.bincount(idx, minlength=width).astype(np.uint32)
    return total


def make_plan(degrees: np.ndarray, count: int, weighted: bool, budget: int | None) -> Plan:
    """Rank the nodes, and cut them into blocks of about equal size and work.

    The bit matrices and the wedges of a node are estimated as if links were random.
    """
    # Nodes of one degree are alike, which spares vectors of length n.
    d, nodes = (x.astype(float) for x in np.unique(degrees, return_counts=True))
    entries = max(d @ nodes, 1)
    size = TASK_BYTES[weighted] * entries / count
    cure = f"pass blocks={int(count * size // (budget or 2**28)) + 1} or more"
    require_memory(size, f"each of {count} row blocks", cure)
    if budget is not None and size > 2 * max(budget, 2**20):
        message = f"a task takes about {size / 1e6:,.0f} MB, which is more than memory=; {cure}"
        warnings.warn(message, RuntimeWarning, stacklevel=1)
    higher = (d * (1 - (np.cumsum(d * nodes) - d * nodes / 2) / entries)).astype(np.int64)
    load = nodes * (d + bit_words(higher) * (higher > 64) + 1)
    wedges = nodes * d * np.cumsum(nodes * d * d)
    load += wedges * (load.sum() / 8 / max(wedges.sum(), 1))
    loads, ranks = (np.append(0, np.cumsum(x)) for x in (load, nodes))
    cuts = np.interp(np.linspace(0, loads[-1], count + 1), loads, ranks)
    return Plan(rank_nodes(degrees), cuts.round().astype(np.int64))


def by_rank(vector: np.ndarray, plan: Plan, dtype: type) -> np.ndarray:
    return placed(plan.rank, vector).astype(dtype)


def by_node(vector: np.ndarray, plan: Plan) -> np.ndarray:
    return taken(vector, plan.rank)


def send_entries(chunks: list[Links], plan: Plan) -> dict:
    """Split chunks by block as (low end, high end, downward, weight); key -1 has the route."""
    rows = np.concatenate(
        [plan.rank[c.corner[0] :][: c.shape[0]].repeat(np.diff(c.ptr)) for c in chunks]
    )
    columns = np.concatenate([taken(plan.rank[c.corner[1] :], c.idx) for c in chunks])
    fields = [np.minimum(rows, columns), np.maximum(rows, columns), rows > columns]
    del rows, columns
    if weights := [c.weights for c in chunks if c.weights is not None]:
        fields.append(np.concatenate(weights))
    way = route(fields[0], plan.cuts)
    pieces = [way.split(fields.pop(0)) for _ in range(len(fields))]
    return {-1: way, **dict(enumerate(zip(*pieces, strict=True)))}


def build_block(
    pieces: list[tuple], plan: Plan, block: int, mirrors: Mirrors | None, dtype: type
) -> tuple:
    """The block's rows, its weights or arcs, and the route from its slots back to the chunks."""
    first, stop = plan.cuts[block : block + 2].tolist()
    low, high, downward, *weights = (np.concatenate(field) for field in zip(*pieces, strict=True))
    low -= np.uint32(first)
    by_high = sort_keys(high - np.uint32(first), len(plan.rank) - first, np.uint32)[1]
    ptr, by_low = sort_keys(placed(by_high, low), stop - first)
    place = taken(by_low, by_high)
    del low, by_high, by_low
    high = placed(place, high)
    is_new = np.ones(len(high) + 1, bool)
    np.not_equal(high[1:], high[:-1], out=is_new[1:-1])
    is_new[ptr] = True
    edge = np.cumsum(is_new, dtype=np.uint32) - np.uint32(1)
    upper = Rows(first, edge[ptr].astype(np.int64), high[is_new[:-1]])
    m = len(upper.idx)
    slot = taken(edge, place) + downward * np.uint32(m)
    values: Any = None
    if mirrors is None or weights or len(slot) != 2 * m:
        values = np.zeros((2, m), np.float64 if weights else dtype)
        values.ravel()[slot] = weights[0] if weights else 1
        if mirrors is not None:
            values = _symmetric(values, upper, plan, mirrors)
    return upper, values, Route(offsets(np.array([len(piece[0]) for piece in pieces])), slot)


def _symmetric(values: np.ndarray, upper: Rows, plan: Plan, mirrors: Mirrors) -> np.ndarray:
    mean, e = mirrors_mean(values[0], values[1], mirrors.rounding)
    if e is None:
        return mean[None].copy()
    ranks = upper.first + pointer_rows(upper.ptr)[e], upper.idx[e]
    i, j = (int(np.argmax(plan.rank == rank)) for rank in ranks)
    forward, backward = values[:, e].tolist()
    if values.dtype.kind != "f":
        forward, backward = ("a link" if value else 0 for value in (forward, backward))
    if backward and not forward:
        i, j, forward, backward = j, i, backward, forward
    raise asymmetry_error(i, j, forward, backward, mirrors.instead)


def return_values(X: np.ndarray, back: Route) -> list[np.ndarray]:
    """A block's edge values, one for each entry that came to it, split by sender."""
    flat = X.ravel()
    return [taken(flat, back.place[lo:hi]) for lo, hi in pairwise(back.bounds)]


def receive_values(pieces: list[np.ndarray], way: Route, chunks: list[Links]) -> list[sp.csr_array]:
    data = np.concatenate(pieces)
    bounds = offsets(np.array([len(c.idx) for c in chunks]))
    return [
        from_parts(taken(data, way.place[lo:hi], sum_type(data.dtype)), c.idx, c.ptr, c.shape)
        for c, (lo, hi) in zip(chunks, pairwise(bounds), strict=True)
    ]
