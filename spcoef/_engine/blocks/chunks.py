"""Read the chunks of a caller's Dask array as CSR, recut them, and give results back in kind."""

import uuid
from collections.abc import Callable
from itertools import pairwise, product
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
import scipy.sparse as sp

from spcoef._base.canonical import canonical, sorted_csr
from spcoef._base.csr import offsets
from spcoef._base.intake import check_lazy
from spcoef._base.kinds import Kind, sparse_kind

from .csr_chunk import CsrChunk, LazyMatrix
from .internals import meta_of
from .stages import Stage, chunk, scatter


class Tiling(NamedTuple):
    """A matrix in CSR tiles. Tile (r, c) is task ``r * (len(columns) - 1) + c`` of the stage."""

    stage: Stage
    rows: tuple[int, ...]
    columns: tuple[int, ...]

    @property
    def grid(self) -> tuple[int, int]:
        return len(self.rows) - 1, len(self.columns) - 1

    def tile(self, r: int, c: int) -> Any:
        return self.stage[r * self.grid[1] + c]


def cuts_of(A: da.Array, axis: int) -> tuple[int, ...]:
    return tuple(offsets(np.array(A.chunks[axis])).tolist())


def merged_cuts(*cuts: tuple[int, ...], parts: int = 1) -> tuple[int, ...]:
    """All the given cuts, and ``parts`` even ones where they are fewer than that."""
    size, union = cuts[0][-1], set().union(*cuts)
    if len(union) <= parts:
        union |= {size * i // parts for i in range(parts)}
    return tuple(sorted(union)) if size else (0, 0)


def checked(block: Any, shape: tuple[int, int], corner: tuple[int, int]) -> Any:
    if block.shape != shape:
        raise ValueError(f"the chunk at {corner} has shape {block.shape}, but {shape} is declared")
    return block


def _read(block: Any, shape: tuple[int, int], corner: tuple[int, int], role: str) -> sp.csr_array:
    block = checked(block, shape, corner)
    if role == "stored":
        return sorted_csr(block)[0]
    return canonical(block, graph=role == "graph", corner=corner)


def read_chunks(A: da.Array, role: str, read: Callable[..., Any] = _read) -> Tiling:
    """Check each chunk as part of a "graph" or a "matrix", or only sort it to be "stored"."""
    check_lazy(A, square=role == "graph")
    rows, columns = cuts_of(A, 0), cuts_of(A, 1)
    stage = Stage("check", [A], role, read.__name__)
    for i, (r, c) in enumerate(np.ndindex(*A.numblocks)):
        shape = A.chunks[0][r], A.chunks[1][c]
        stage.add(i, read, chunk(A, r, c), shape, (rows[r], columns[c]), role)
    return Tiling(stage, rows, columns)


def _overlaps(old: tuple[int, ...], new: tuple[int, ...]) -> list[list[tuple[int, slice]]]:
    """For each old range, the new ranges that meet it, and where."""
    result = []
    for lo, hi in pairwise(old):
        first, last = np.searchsorted(new, lo, "right") - 1, np.searchsorted(new, hi)
        spans = ((k, max(lo, new[k]), min(hi, new[k + 1])) for k in range(first, last))
        result.append([(k, slice(a - lo, b - lo)) for k, a, b in spans if a < b])
    return result


def _cut(tile: sp.csr_array, transpose: bool, parts: dict[int, tuple[slice, slice]]) -> dict:
    tile = tile.T.tocsr() if transpose else tile
    return {target: tile[where] for target, where in parts.items()}


def _join(pieces: list[sp.csr_array], width: int, shape: tuple[int, int]) -> sp.csr_array:
    if not pieces:
        return sp.csr_array(shape, dtype=bool)
    bands = (pieces[i : i + width] for i in range(0, len(pieces), width))
    return sp.vstack([b[0] if width == 1 else sp.hstack(b, format="csr") for b in bands], "csr")


def recut(
    source: Tiling, rows: tuple[int, ...], columns: tuple[int, ...], *, transpose: bool = False
) -> Tiling:
    """The matrix, or its transpose, in other tiles. Stored zeros are kept."""
    if not transpose and (rows, columns) == (source.rows, source.columns):
        return source
    old = (source.columns, source.rows) if transpose else (source.rows, source.columns)
    down, across = _overlaps(old[0], rows), _overlaps(old[1], columns)
    width = len(columns) - 1
    cut = Stage("cut", [source.stage], rows, columns, transpose)
    routes = []
    for i, (r, c) in enumerate(np.ndindex(len(down), len(across))):
        parts = {a * width + b: (x, y) for (a, x), (b, y) in product(down[r], across[c])}
        cut.add(i, _cut, source.tile(c, r) if transpose else source.tile(r, c), transpose, parts)
        routes += [(i, target) for target in parts]
    pieces, arrivals = scatter(cut, routes)
    spanned = np.bincount([b for spans in across for b, _ in spans], minlength=width).tolist()
    joined = Stage("join", [pieces])
    for i, (r, c) in enumerate(np.ndindex(len(rows) - 1, width)):
        shape = rows[r + 1] - rows[r], columns[c + 1] - columns[c]
        joined.add(i, _join, arrivals.get(i, []), spanned[c], shape)
    return Tiling(joined, rows, columns)


def chunk_kind(A: da.Array) -> Kind:
    """The family of an array's chunks."""
    return (
        Kind(convert=np.asarray) if isinstance(meta_of(A), np.ndarray) else sparse_kind(meta_of(A))
    )


def _in_kind(tile: sp.csr_array, kind: Kind, dtype: np.dtype) -> Any:
    block = kind.matrix(tile.astype(dtype, copy=False))
    return CsrChunk(block) if isinstance(block, sp.csr_array) else block


def as_array(tiling: Tiling, kind: Kind, dtype: Any, entries: int | None = None) -> da.Array:
    """Every lazy matrix that a caller gets. ``entries`` is how many it stores, if known."""
    meta = _in_kind(sp.csr_array((0, 0)), kind, dtype)
    stage = Stage("result", [tiling.stage], type(meta).__name__, meta.dtype.str)
    for r, c in np.ndindex(*tiling.grid):
        stage.add((r, c), _in_kind, tiling.tile(r, c), kind, dtype)
    chunks = tuple(tuple(np.diff(cuts).tolist()) for cuts in (tiling.rows, tiling.columns))
    stage.entries = entries
    if isinstance(meta, CsrChunk):
        return LazyMatrix(stage.dask, stage.name, chunks, meta=meta)
    return stage.array(chunks, meta)


def per_chunk(A: da.Array, function: Callable[[Any], Any]) -> tuple:
    """Compute a function of each chunk."""
    stage = Stage("per-chunk", [A], uuid.uuid4().hex)
    for index in np.ndindex(*A.numblocks):
        stage.add(index, function, chunk(A, *index))
    return stage.compute()
