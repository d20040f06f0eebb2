"""Tasks on blocks of the upper form: sums by node, and the tiles of a pass over triangles."""

from typing import Any

import numpy as np

from spcoef._base.csr import Rows, offsets
from spcoef._base.threads import run_rows
from spcoef._engine.arithmetic import sum_type
from spcoef._engine.passes import Pass
from spcoef._kernels import vectors
from spcoef._kernels.triangle_sums import TriangleTile


def ends(upper: Rows, vector: np.ndarray) -> np.ndarray:
    out = np.empty((2, len(upper.idx)), vector.dtype)
    run_rows(vectors.edge_ends, upper.ptr, upper.ptr, upper.idx, vector[upper.first :], vector, out)
    return out


def add_row_sums(total: Any, upper: Rows, X: np.ndarray, n: int) -> np.ndarray:
    total = np.zeros(n, sum_type(X.dtype)) if total is None else total.copy()
    vectors.add_to_ends(upper.ptr, upper.idx, X[0], X[-1], total[upper.first :], total)
    return total


def _tile(left: Rows, right: Rows) -> TriangleTile | None:
    """The kernels' tile, or None if no left entry points into the right block."""
    if len(right.idx) and ((left.idx >= right.first) & (left.idx < right.stop)).any():
        return TriangleTile(left.ptr, left.idx, right.ptr, right.idx, right.first)
    return None


def _scratch(step: Pass, left: Rows, right: Rows, n: int) -> tuple:
    return step.triangle_scratch(n, int(np.diff(left.ptr).max()), len(right.idx))


def _inputs(step: Pass, inputs: list[np.ndarray], dtype: type) -> tuple:
    return tuple(np.ascontiguousarray(X, step.dtype(dtype)) for X in inputs)


def plan_gather(step: Pass, upper: Rows, T: np.ndarray) -> tuple[np.ndarray, None]:
    """Room for each node's local links. A 4-clique needs three edges with two triangles each."""
    gather = step.gather
    assert gather is not None
    candidates, corners = (np.diff(offsets(x)[upper.ptr]) for x in (T[0] >= 2, T[0]))
    return offsets(gather.size(np.diff(upper.ptr), corners // 2) * (candidates >= 3)), None


def gather_tile(
    gathered: tuple, step: Pass, left: Rows, right: Rows, inputs: list, n: int, dtype: type
) -> tuple[np.ndarray, np.ndarray]:
    """Add the links that the right block holds among the left block's higher neighbours."""
    gather, (starts, store) = step.gather, gathered
    assert gather is not None
    if store is None:
        store = np.zeros(starts[-1], gather.dtype)
    if len(store) and (tile := _tile(left, right)):
        store = store.copy()
        run_rows(
            gather.kernel,
            left.ptr,
            *(tile, _inputs(step, inputs, dtype), starts, store),
            cost=8,
            private=lambda: _scratch(step, left, right, n)[:1],
        )
    return starts, store


def run_tile(step: Pass, work: np.ndarray, totals: tuple, sizes: tuple[int, int], dtype: type,
             scratch: Any, *arguments: Any) -> tuple:  # fmt: skip
    """Add one tile of a pass to the running totals of its left and right entries.

    The totals are copied and never changed, since Dask may run a task again.
    """
    dtype = step.dtype(dtype)
    pending = [totals]

    def private() -> tuple:
        # Only one thread starts from the totals so far.
        try:
            start = pending.pop()
        except IndexError:
            start = None, None
        outs = (
            np.zeros((step.outputs, size), dtype) if total is None else total.copy()
            for total, size in zip(start, sizes, strict=True)
        )
        return *outs, *scratch()

    (left, right, *_), *others = run_rows(step.kernel, work, *arguments, cost=16, private=private)
    for state in others:
        left += state[0]
        right += state[1]
    return left, right


def triangle_tile(
    left_total: Any,
    right_total: Any,
    step: Pass,
    left: Rows,
    right: Rows,
    left_inputs: list,
    right_inputs: list,
    gathered: tuple,
    n: int,
    dtype: type,
) -> tuple:
    if not (tile := _tile(left, right)):
        return left_total, right_total
    return run_tile(
        step,
        left.ptr,
        (left_total, right_total),
        (len(left.idx), len(right.idx)),
        dtype,
        lambda: _scratch(step, left, right, n),
        *(tile, _inputs(step, left_inputs, dtype), _inputs(step, right_inputs, dtype), *gathered),
    )


def or_zeros(total: Any, step: Pass, size: int, dtype: type) -> np.ndarray:
    """A running total that only empty tiles have passed on is still None."""
    return np.zeros((step.outputs, size), step.dtype(dtype)) if total is None else total


def fold_triangles(as_left: Any, as_right: Any, step: Pass, upper: Rows, dtype: type) -> np.ndarray:
    size = len(upper.idx)
    return or_zeros(as_left, step, size, dtype) + or_zeros(as_right, step, size, dtype)
