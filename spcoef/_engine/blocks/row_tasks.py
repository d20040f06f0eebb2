"""Tasks that turn the caller's rows into row blocks, and values on those back into rows.

Rows stay in the caller's order, so no entry moves. A block needs only the rank of every node.
"""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from spcoef._base.canonical import canonical, positive_weights
from spcoef._base.csr import (
    Rows,
    from_parts,
    keep_entries,
    link_keys,
    pattern,
    placed,
    pointer_rows,
    rank_nodes,
    taken,
)
from spcoef._base.symmetry import asymmetry_error, mirrors_mean
from spcoef._base.threads import balanced_cuts, run_rows
from spcoef._engine.arithmetic import sum_type
from spcoef._engine.memory.results import summed_terms
from spcoef._engine.orientation import arc_values, find_slots, padded
from spcoef._engine.weight_range import WeightRange
from spcoef._kernels import checks, ranking
from spcoef._kernels.short_rows import PADDING
from spcoef._kernels.tiles import Lower, Upper

from .chunks import checked
from .sizing import Sizes

# Fingerprints are summed in so many classes, and an asymmetry is then looked for in one.
_CLASSES = 4096
# Sums of tallies along one edge must stay below their highest bit.
MOST_ENTRIES = 2**31 - 1


class Part(NamedTuple):
    """The caller's rows in one block. ``data`` has any weights, or the codes of `with_arcs`."""

    rows: Rows
    data: np.ndarray | None


class RowSummary(NamedTuple):
    degrees: np.ndarray
    fingerprints: np.ndarray


def read_pattern(block: Any, shape: Any, corner: Any, role: str) -> sp.csr_array:
    matrix = canonical(checked(block, shape, corner), corner=corner)
    return sp.csr_array((np.ones(matrix.nnz, np.int8), matrix.indices, matrix.indptr), shape=shape)


def read_weights(block: Any, shape: Any, corner: Any, role: str) -> sp.csr_array:
    matrix = canonical(checked(block, shape, corner), corner=corner)
    return sp.csr_array(
        (positive_weights(matrix, corner), matrix.indices, matrix.indptr), shape=shape
    )


def take_part(band: sp.csr_array, first: int, k: int, parts: int, values: bool) -> Part:
    """The k-th of so many parts of a band of rows, which hold about as many entries each."""
    ptr, idx = pattern(band)
    lo, hi = balanced_cuts(ptr + np.arange(len(ptr)), parts)[k : k + 2].tolist()
    entries = slice(ptr[lo], ptr[hi])
    own = np.copy if parts > 1 else np.asarray  # a view would keep the whole band alive
    if ptr[hi] - ptr[lo] > MOST_ENTRIES:
        raise MemoryError(
            f"a row block of {ptr[hi] - ptr[lo]:,} entries is too large; raise blocks="
        )
    return Part(
        Rows(first + lo, ptr[lo : hi + 1] - ptr[lo], own(idx[entries])),
        own(band.data[entries]) if values else None,
    )


def summarize(part: Part) -> RowSummary:
    first, ptr, idx = part.rows
    sums = np.zeros(_CLASSES, np.uint64)
    checks.add_fingerprints(ptr, idx, first, sums)
    return RowSummary(np.diff(ptr).astype(np.uint32), sums)


def unbalanced_class(summaries: list[RowSummary]) -> int | None:
    sums = reduce(np.add, (found.fingerprints for found in summaries))
    return int(np.flatnonzero(sums)[0]) if sums.any() else None


def entries_in_class(part: Part, wanted: int | None) -> np.ndarray:
    """As link keys."""
    if wanted is None:
        return np.empty(0, np.uint64)
    rows, columns = pointer_rows(part.rows.ptr) + np.uint32(part.rows.first), part.rows.idx
    chosen = (rows + columns) % _CLASSES == wanted
    return link_keys(rows[chosen], columns[chosen])


def rank_all(
    summaries: list[RowSummary], suspects: list[np.ndarray], sizes: Sizes, instead: Any
) -> np.ndarray:
    """The rank of every node, once the pattern has been found symmetric and the blocks to fit."""
    keys = np.concatenate(suspects)
    if len(lone := np.setdiff1d(keys, link_keys(keys, keys >> np.uint64(32)))):
        raise asymmetry_error(*divmod(int(lone[0]), 2**32), "a link", 0, str(instead))
    degrees = np.concatenate([found.degrees for found in summaries])
    sizes.check([int(found.degrees.sum(dtype=np.int64)) for found in summaries], degrees)
    return rank_nodes(degrees)


def degree_histogram(summaries: list[RowSummary]) -> tuple[np.ndarray, np.ndarray]:
    """The degrees that occur, in rising order, and how many nodes have each."""
    size = 1 + max(int(found.degrees.max(initial=0)) for found in summaries)
    counts = reduce(np.add, (np.bincount(found.degrees, minlength=size) for found in summaries))
    return np.flatnonzero(counts).astype(np.int32), counts[counts > 0]


def ranks_by_block(summaries: list[RowSummary], rank: np.ndarray) -> list[np.ndarray]:
    return np.split(rank, np.cumsum([len(found.degrees) for found in summaries])[:-1])


def degrees_of(summary: RowSummary, rank: np.ndarray, dtype: type) -> np.ndarray:
    """They wait for the ranks, and so for the check of symmetry."""
    return summary.degrees.astype(dtype)


def widest_row(rows: Upper) -> int:
    return int(np.diff(rows.ptr).max(initial=0))


def oriented_rows(part: Part, rank: np.ndarray) -> tuple[Upper, Upper]:
    """The block's rows of the upper form, and its lower neighbours."""
    first, ptr, idx = part.rows
    own = rank[first : first + len(ptr) - 1].copy()
    # Either may get all entries. Only the pages in use take memory, and the rest is given back.
    upper, lower = (Upper(np.zeros(len(ptr), np.int64), padded(len(idx)), own) for _ in range(2))
    ranking.split_block(ptr, idx, rank, upper, lower)
    for rows in upper, lower:
        rows.idx.resize(rows.ptr[-1] + PADDING, refcheck=False)
        rows.idx[-PADDING:] = 0
    widest = widest_row(upper)
    run_rows(ranking.sort_rows, upper.ptr, upper, cost=8, private=lambda: (padded(widest),))
    return upper, lower


def slots_of(part: Part, rank: np.ndarray, upper: Upper, lower: Upper) -> np.ndarray:
    """Where each entry stands among the block's upper entries, followed by its lower ones."""
    place, own = (
        np.arange(len(upper.rank), dtype=np.uint32),
        np.arange(len(lower.idx), dtype=np.uint32),
    )
    return find_slots(
        part.rows.ptr, part.rows.idx, rank, place, upper, Lower(lower.ptr, lower.idx, own, own)
    )


def along_entries(part: Part, slot: np.ndarray) -> np.ndarray:
    assert part.data is not None
    return placed(slot, part.data)[None]


def on_arcs(along: np.ndarray, upper: Upper, dtype: type) -> np.ndarray:
    both = np.array(arc_values(along[0, : upper.ptr[-1]]))
    return both if dtype is np.float64 else (both > 0).astype(dtype)


def mean_weights(
    along: np.ndarray, behind: np.ndarray, upper: Upper, rank: np.ndarray, rounding: float
) -> np.ndarray:
    ahead = along[0, : upper.ptr[-1]]
    mean, e = mirrors_mean(ahead, behind[0], rounding)
    if e is not None:
        i, j = (
            int(np.argmax(rank == r))
            for r in (upper.rank[pointer_rows(upper.ptr)[e]], upper.idx[e])
        )
        raise asymmetry_error(i, j, ahead[e], behind[0, e], "")
    return mean[None].copy()


def result_rows(
    part: Part,
    slot: np.ndarray,
    near: Any,
    far: Any,
    along: Any,
    factor: int,
    n: int,
    directed: bool,
) -> sp.csr_array:
    """The caller's rows, with the values near[i] + far[j] + factor·along. Any may be None."""
    _, ptr, idx = part.rows
    data = None if along is None else taken(along, slot, sum_type(along.dtype))
    if data is None or near is not None or far is not None:
        at_i, at_j = ([] if x is None else [x] for x in (near, far))
        total = np.empty(len(idx), np.int64)
        summed_terms(ptr, idx, at_i, at_j, data, [[1, 0, 1, 0, factor]], [total])
        data = total
    elif factor != 1:
        data *= factor
    rows = from_parts(data, idx, ptr, (len(ptr) - 1, n))
    return (
        keep_entries(rows, arc_values(part.data)[0] > 0)
        if directed and part.data is not None
        else rows
    )


def stacked(parts: list[sp.csr_array]) -> sp.csr_array:
    return parts[0] if len(parts) == 1 else sp.vstack(parts, "csr")


def heaviest(span: WeightRange) -> float:
    return span.heaviest or 1.0
