"""Tasks on the grid: they gather column blocks, run tiles, and hand sums back to the row blocks.

A column block holds the upper entries of all rows in one range of columns, in the order of the row
blocks. ``cuts`` has the ranks at which those ranges start. No task changes its arguments, since
Dask may run it again.
"""

from typing import Any, NamedTuple

import numpy as np

from spcoef._base.csr import offsets, placed
from spcoef._base.threads import balanced_cuts, run_rows
from spcoef._engine.arithmetic import add_into, sum_type
from spcoef._engine.orientation import padded, times_adjacency, triangle_tile, unlocated, wedge_tile
from spcoef._engine.passes import NO_HITS, NO_WEIGHTS, Pass
from spcoef._kernels import ranking, vectors
from spcoef._kernels.neighbourhoods import SecondBlock
from spcoef._kernels.short_rows import PADDING
from spcoef._kernels.tiles import Lower, Right, Upper

from .row_tasks import MOST_ENTRIES, widest_row

_NO_PLACES = np.empty(0, np.uint32)
# Sums by node grow with the rank, so most of so many segments fit in a byte or two an item.
_SEGMENTS = 8


class Piece(NamedTuple):
    """What one row block gives to a column block. ``sizes`` has the lengths of its rows."""

    sizes: np.ndarray
    idx: np.ndarray
    rank: np.ndarray
    values: tuple[np.ndarray, ...]


class Columns(NamedTuple):
    """A column block with its matrices, its number of entries and the length of its longest row."""

    right: Right
    values: tuple[np.ndarray, ...]
    entries: int
    widest: int


class Sums(NamedTuple):
    """Of the tiles so far. Either is None while all of them were empty."""

    left: Any
    right: Any


def narrowed(values: np.ndarray, least: Any = np.int8) -> np.ndarray:
    """Integers in the smallest type that holds them, so that fewer bytes travel."""
    if values.dtype.kind != "i":
        return values
    largest = max(int(values.max(initial=0)), -int(values.min(initial=0)))
    dtype = np.promote_types(np.min_scalar_type(-1 - min(largest, 2**62)), least)
    return values.astype(dtype, copy=False)


def _to_send(values: np.ndarray) -> np.ndarray:
    """`narrowed`, and no view, which would keep a larger array alive."""
    return np.require(narrowed(values), requirements=["OWNDATA", "C_CONTIGUOUS"])


def column_sizes(upper: Upper, degrees: np.ndarray) -> np.ndarray:
    return (degrees - np.diff(upper.ptr)).astype(np.uint32)


def column_cuts(sizes: list[np.ndarray], rank: np.ndarray, count: int) -> np.ndarray:
    return balanced_cuts(offsets(placed(rank, np.concatenate(sizes))), count)


def _within(nodes: np.ndarray, cuts: np.ndarray, j: int) -> np.ndarray:
    return nodes - np.uint32(cuts[j]) < np.uint32(cuts[j + 1] - cuts[j])


def _in_columns(upper: Upper, cuts: np.ndarray, j: int) -> np.ndarray:
    return _within(upper.idx[:-PADDING], cuts, j)


def kept_rows(upper: Upper, keep: np.ndarray) -> Upper:
    rows = len(upper.rank)
    kept = Upper(
        np.empty(rows + 1, np.int64), padded(int(np.count_nonzero(keep))), np.empty(rows, np.uint32)
    )
    rows = ranking.keep_rows(upper, keep, kept)
    return Upper(kept.ptr[: rows + 1].copy(), kept.idx, kept.rank[:rows].copy())


def rows_with(upper: Upper, X: np.ndarray) -> Upper:
    return kept_rows(upper, X[0] > 0)


def values_with(values: np.ndarray, X: np.ndarray) -> np.ndarray:
    return values.compress(X[0] > 0, axis=1)


def on_all_edges(values: np.ndarray, X: np.ndarray) -> np.ndarray:
    """Undo `values_with`."""
    out = np.zeros((len(values), X.shape[1]), values.dtype)
    out[:, X[0] > 0] = values
    return out


def piece_sizes(upper: Upper, cuts: Any) -> list[Any]:
    """The entries that a row block has in each column block."""
    if cuts is None:
        return [upper.ptr[-1]]
    return [np.count_nonzero(_in_columns(upper, cuts, j)) for j in range(len(cuts) - 1)]


def cut_mirrors(cuts: Any, j: int, upper: Upper, X: np.ndarray) -> np.ndarray:
    """The values that point down, on a row block's edges in column block j."""
    return narrowed(X[-1] if cuts is None else X[-1].compress(_in_columns(upper, cuts, j)))


def cut_piece(cuts: Any, j: int, upper: Upper, *values: np.ndarray) -> Piece:
    if cuts is not None:
        keep = _in_columns(upper, cuts, j)
        upper, values = kept_rows(upper, keep), tuple(X.compress(keep, axis=1) for X in values)
    return Piece(narrowed(np.diff(upper.ptr)), upper.idx, upper.rank, tuple(map(narrowed, values)))


def _all_entries(pieces: list[Piece]) -> np.ndarray:
    if len(pieces) == 1:
        return pieces[0].idx
    return np.concatenate([piece.idx[:-PADDING] for piece in pieces] + [padded(0)])


def merge_pieces(pieces: list[Piece]) -> Piece:
    sizes, _, rank, values = zip(*pieces, strict=True)
    values = tuple(np.concatenate(X, axis=1) for X in zip(*values, strict=True))
    return Piece(np.concatenate(sizes), _all_entries(pieces), np.concatenate(rank), values)


def join_pieces(pieces: list[Piece], n: int, dtype: type) -> Columns:
    starts = offsets(np.array([len(piece.idx) - PADDING for piece in pieces]))
    if starts[-1] > MOST_ENTRIES:
        raise MemoryError(f"a column block of {starts[-1]:,} entries is too large; lower memory=")
    idx, bounds, widest = _all_entries(pieces), np.zeros((n, 2), np.uint32), 0
    for piece, lo in zip(pieces, starts, strict=False):
        rows = Upper(offsets(piece.sizes), piece.idx, piece.rank)
        widest = max(widest, ranking.place_rows(rows, lo, bounds))
    parts = zip(*(piece.values for piece in pieces), strict=True)
    values: tuple = tuple(np.ascontiguousarray(np.concatenate(X, axis=1), dtype) for X in parts)
    return Columns(Right(bounds.ravel(), np.uint64(1), idx), values, int(starts[-1]), widest)


def _located(lower: Upper, columns: Columns) -> Lower:
    located = unlocated(lower)
    run_rows(ranking.locate_lower, lower.ptr, lower.rank, columns.right, located, cost=8)
    return located


def added(*parts: Any) -> Any:
    """The sum of those that are not None."""
    present = [part for part in parts if part is not None]
    return (
        add_into(present[0] + present[1], *present[2:])
        if len(present) > 1
        else (present or [None])[0]
    )


def _narrow_sum(first: np.ndarray, *more: np.ndarray) -> np.ndarray:
    return _to_send(add_into(first.astype(sum_type(first.dtype), copy=bool(more)), *more))


def add_vectors(*parts: Any) -> tuple[np.ndarray, ...] | None:
    """`added` for sums by node. They travel as tuples of `narrowed` segments."""
    present = [
        part if isinstance(part, tuple) else np.array_split(part.ravel(), _SEGMENTS)
        for part in parts
        if part is not None
    ]
    return tuple(map(_narrow_sum, *present)) if present else None


def run_tile(
    step: Pass,
    before_left: Any,
    before_right: Any,
    n: int,
    counts: type,
    column_blocks: int,
    upper: Upper,
    lower: Upper | None,
    columns: Columns,
    other: Columns | None,
    *values: np.ndarray,
) -> Sums:
    """Add one tile to the sums so far. ``other`` is given where it differs from ``columns``.

    The left sums have the rows of `Outputs.own` after those of `Outputs.left`. With one column
    block, the sums on lower entries are complete, and are added to the right sums of their edges.
    """
    entries = upper.ptr[-1] + (0 if lower is None else lower.ptr[-1])
    if not entries or not columns.entries or (other is not None and not other.entries):
        return Sums(before_left, before_right)
    widest, dtype = max(widest_row(upper), columns.widest), step.dtype(counts)
    left_in: tuple = tuple(np.ascontiguousarray(X, dtype) for X in values)
    right_in = columns.values
    if lower is not None:
        unplaced = Lower(lower.ptr, lower.idx, _NO_PLACES, _NO_PLACES)
        below = _located(lower, columns) if step.outputs else unplaced
        tile = wedge_tile(upper, columns.right, below, n, widest)
        left_in = tuple(X[0] for X in left_in)
    else:
        tile = triangle_tile(upper, columns.right, n, widest)
    if step.over == "cliques":
        source, wanted = other or columns, left_in[step.real]
        weights = source.values[0][0] if step.real else NO_WEIGHTS
        tile = tile._replace(extra=SecondBlock(source.right, weights, other is None, NO_HITS))
        if other is not None:  # only the weights remain
            left_in, right_in = (
                (*X[: step.real], *(np.zeros(x.shape, dtype) for x in X[step.real :]))
                for X in (left_in, right_in)
            )
        left_in += (wanted,)
    out = step.run(tile, counts, left_in, right_in)
    left = out.own.ravel()
    if step.outputs:
        left = np.concatenate([out.left.ravel(), left]) if step.own else out.left.ravel()
    right = np.ascontiguousarray(out.right) if step.interleaved else out.right
    if lower is not None and step.outputs and column_blocks == 1:
        down = left_part(left, step, counts, upper, lower, "lower")
        _add_at(right, below.edge[:-PADDING], down)
    return Sums(_onto(left, before_left), _onto(right, before_right))


def _add_at(total: np.ndarray, places: np.ndarray, values: np.ndarray) -> np.ndarray:
    for row, more in zip(total, values, strict=True):
        vectors.add_at(0, len(places), places, np.ascontiguousarray(more), row)
    return total


def _onto(new: np.ndarray, before: np.ndarray | None) -> np.ndarray:
    return new if before is None else add_into(new, before)


def left_part(
    flat: Any, step: Pass, counts: type, upper: Upper, lower: Upper | None, part: str
) -> np.ndarray:
    """From the left sums, those on the "upper" entries, on the "lower" ones, or the "own"."""
    up, down = upper.ptr[-1], 0 if lower is None else lower.ptr[-1]
    size = step.outputs * (up + down)
    flat = np.zeros(size + step.own * up, step.dtype(counts)) if flat is None else flat
    if part == "own":
        return flat[size:].reshape(step.own, up)
    both = flat[:size].reshape(step.outputs, up + down)
    return both[:, :up] if part == "upper" else both[:: -1 if step.mirrored else 1, up:]


def by_block(total: Any, ranks: list[np.ndarray], blocks: range) -> dict[int, np.ndarray]:
    """These row blocks' parts of a result of `add_vectors`."""
    if total is None:
        return {i: np.zeros(len(ranks[i]), np.int8) for i in blocks}
    whole = np.concatenate(total)
    return {i: narrowed(whole.take(ranks[i])) for i in blocks}


def add_row_sums(total: Any, upper: Upper, X: np.ndarray, n: int) -> np.ndarray:
    own: np.ndarray = np.zeros(len(upper.rank), sum_type(X.dtype))
    total = np.zeros(n, own.dtype) if total is None else total.copy()
    vectors.add_to_ends(upper.ptr, upper.idx, X[0], X[-1], own, total)
    total[upper.rank] += own
    return total


def by_rank(parts: list[np.ndarray], rank: np.ndarray, least: Any) -> np.ndarray:
    return placed(rank, narrowed(np.concatenate(parts), least))


def times_block(upper: Upper, lower: Upper, vector: np.ndarray) -> np.ndarray:
    return times_adjacency(upper, lower.ptr, lower.idx, vector, upper.ptr + lower.ptr)


def times_excess(upper: Upper, lower: Upper, histogram: tuple) -> np.ndarray:
    """A·(d − 1). Degrees rise with the rank, so their histogram travels in place of n values."""
    degrees, counts = histogram
    return times_block(upper, lower, (degrees - 1).repeat(counts))


def _own_lower(lower: Upper, cuts: Any, j: int) -> Any:
    """The lower entries whose edges lie in column block j."""
    return slice(None) if cuts is None else _within(lower.rank, cuts, j).repeat(np.diff(lower.ptr))


def find_mirrors(before: Any, lower: Upper, columns: Columns, cuts: Any, j: int) -> np.ndarray:
    """For each lower entry, the place of its edge in that edge's column block."""
    if cuts is None:
        return _located(lower, columns).edge[:-PADDING]
    own = _own_lower(lower, cuts, j)
    places = np.zeros(lower.ptr[-1], np.uint32) if before is None else before.copy()
    places[own] = _located(kept_rows(lower, own), columns).edge[:-PADDING]
    return places


def read_mirrors(
    before: Any,
    X: np.ndarray,
    lower: Upper,
    places: np.ndarray,
    mirrors: np.ndarray,
    cuts: Any,
    j: int,
) -> np.ndarray:
    """A matrix on a block's upper entries, and then on its lower ones."""
    own = _own_lower(lower, cuts, j)
    along = (
        np.concatenate([X[0], np.zeros(len(places), X.dtype)])[None]
        if before is None
        else before.copy()
    )
    along[0, X.shape[1] :][own] = mirrors.take(places[own])
    return along


def add_to_mirrors(
    total: Any,
    values: np.ndarray,
    lower: Upper,
    places: np.ndarray,
    starts: np.ndarray,
    cuts: Any,
    j: int,
) -> np.ndarray:
    """Add to the sums of column block j. ``values`` ends in those of a block's lower entries."""
    own = _own_lower(lower, cuts, j)
    total = np.zeros((len(values), starts[-1, j]), values.dtype) if total is None else total.copy()
    return _add_at(total, places[own], values[:, values.shape[1] - len(places) :][:, own])


def piece_of(total: Any, starts: np.ndarray, i: int, j: int) -> Any:
    return None if total is None else _to_send(total[:, starts[i, j] : starts[i + 1, j]])


def add_pieces(own: Any, upper: Upper, cuts: Any, columns: tuple, pieces: list[Any]) -> np.ndarray:
    """A row block's own sums, with the pieces that these column blocks hold for its entries."""
    if own is None:
        like = next(piece for piece in pieces if piece is not None)
        out = np.zeros((len(like), upper.ptr[-1]), sum_type(like.dtype))
    else:
        out = own.copy()
    for j in set(columns):
        parts = [X for k, X in zip(columns, pieces, strict=True) if k == j and X is not None]
        if cuts is None:
            add_into(out, *parts)
        elif parts:  # they come narrowed, and their sum may not fit that type
            out[:, _in_columns(upper, cuts, j)] += add_into(parts[0].astype(out.dtype), *parts[1:])
    return out
