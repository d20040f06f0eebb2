"""Tasks of a pass over wedges.

Tile (I, J) holds the wedges u–v–w with u in block I, w in block J and v anywhere, so it needs all
edges of both blocks. A block has its upward edges, and is sent its downward ones by their owners:
these are its *arrivals*.
"""

from typing import Any, NamedTuple

import numpy as np

from spcoef._base.csr import Rows, offsets, placed, pointer_rows, sort_keys, taken
from spcoef._engine.passes import Pass
from spcoef._kernels.wedge_sums import WedgeTile

from .shuffle import Plan, Route, cut, route
from .triangle_tiles import or_zeros, run_tile


class Left(NamedTuple):
    """For each u of a block, its lower neighbours v."""

    ptr: np.ndarray
    idx: np.ndarray


class Right(NamedTuple):
    """For each v in ``nodes``, how many neighbours it has in a block, and which."""

    width: int
    nodes: np.ndarray
    sizes: np.ndarray
    idx: np.ndarray


class Places(NamedTuple):
    """Where a block's arrivals and own edges stand among its left and its right entries."""

    bounds: np.ndarray
    left: np.ndarray
    own: np.ndarray
    arrived: np.ndarray


def send_edges(upper: Rows, plan: Plan) -> dict:
    """Split a block's edges by the block of their higher end; key -1 has the route."""
    way = route(upper.idx, plan.cuts)
    low = pointer_rows(upper.ptr) + np.uint32(upper.first)
    return {-1: way, **dict(enumerate(zip(way.split(low), way.split(upper.idx), strict=True)))}


def build_sides(pieces: list[tuple], upper: Rows, n: int) -> tuple[Left, Right, Places]:
    low, high = (np.concatenate(field) for field in zip(*pieces, strict=True))
    width, own = len(upper.ptr) - 1, len(upper.idx)
    high -= np.uint32(upper.first)
    lptr, left = sort_keys(high, width)
    # Own edges go first, so that each v lists its lower neighbours before its higher ones.
    rptr, right = sort_keys(np.concatenate([upper.idx, low]), n, np.uint32)
    sizes = np.diff(rptr)
    nodes = np.flatnonzero(sizes)
    ridx = placed(right, np.concatenate([pointer_rows(upper.ptr), high]))
    bounds = offsets(np.array([len(piece[0]) for piece in pieces]))
    return (
        Left(lptr, placed(left, low)),
        Right(width, nodes.astype(np.uint32), sizes[nodes], ridx),
        Places(bounds, left, right[:own], right[own:]),
    )


def send_values(X: np.ndarray, way: Route) -> list[np.ndarray]:
    return cut(np.stack([placed(way.place, row) for row in X]), way.bounds)


def spread_values(pieces: list[np.ndarray], X: np.ndarray, places: Places) -> tuple:
    """Edge values on a block's left entries, which all point down, and on its right entries."""
    arrived = np.concatenate(pieces, axis=1)
    right = np.concatenate([places.own, places.arrived])
    return placed(places.left, arrived[-1]), placed(right, np.concatenate([X[-1], arrived[0]]))


def wedge_tile(
    left_total: Any,
    right_total: Any,
    step: Pass,
    left: Left,
    right: Right,
    diagonal: Places | None,
    left_inputs: list,
    right_inputs: list,
    n: int,
    dtype: type,
) -> tuple:
    if not len(left.idx) or not len(right.idx):
        return left_total, right_total
    rptr = np.zeros(n + 1, np.int64)
    rptr[1:][right.nodes] = right.sizes
    np.cumsum(rptr, out=rptr)
    if diagonal is None:
        lend = taken(rptr[1:], left.idx, np.uint32)
    else:  # w must stay below u, so the walk stops at the mirror entry (v, u)
        lend = placed(diagonal.left, diagonal.arrived)
    return run_tile(
        step,
        left.ptr,
        (left_total, right_total),
        (len(left.idx), len(right.idx)),
        dtype,
        lambda: (step.wedge_scratch(right.width, dtype),),
        WedgeTile(left.ptr, left.ptr[1:], left.idx, lend, rptr, right.idx),
        *(tuple(left_inputs), tuple(right_inputs)),
    )


def return_sums(as_left: Any, as_right: Any, step: Pass, places: Places, dtype: type) -> dict:
    """Split what a block's entries collected by the owner of the edge; key -1 has its own part.

    An entry that points down reads the rows of the result in reverse.
    """
    left = or_zeros(as_left, step, len(places.left), dtype)
    right = or_zeros(as_right, step, len(places.own) + len(places.arrived), dtype)
    arrived = right.take(places.arrived, axis=1) + left.take(places.left, axis=1)[::-1]
    return {
        -1: right.take(places.own, axis=1)[::-1],
        **dict(enumerate(cut(arrived, places.bounds))),
    }


def fold_wedges(pieces: list[np.ndarray], own: np.ndarray, way: Route) -> np.ndarray:
    return own + np.concatenate(pieces, axis=1).take(way.place, axis=1)
