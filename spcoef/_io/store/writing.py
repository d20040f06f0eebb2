"""Write a store so that no moment of an interrupted write shows a partial matrix.

Tasks first leave their rows in a scratch folder of the store, since nobody knows where a block's
entries start until all are computed. Further tasks pack those pieces into Zarr chunks.
"""

import contextlib
import uuid
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp
import zarr
from zarr.codecs import Crc32cCodec, ZstdCodec

from spcoef._base.aliases import GraphLike
from spcoef._base.converters import numeric
from spcoef._base.csr import offsets
from spcoef._base.intake import bare
from spcoef._engine.blocks.chunks import merged_cuts, read_chunks, recut
from spcoef._engine.blocks.matrices import as_dask
from spcoef._engine.blocks.stages import Stage

from .layout import ANNDATA_CSR, ARRAYS, FORMAT_VERSION, Place, StoreLike

CHUNK = 2**20
_CHUNKS_PER_TASK = 4


def save(place: Place, values: np.ndarray) -> None:
    place.fs.pipe_file(place.root, values.tobytes())


def load(place: Place, dtype: Any, lo: int = 0, hi: int | None = None) -> np.ndarray:
    if lo == hi:
        return np.empty(0, dtype)
    size = np.dtype(dtype).itemsize
    stop = None if hi is None else int(hi) * size
    return np.frombuffer(place.fs.cat_file(place.root, start=int(lo) * size, end=stop), dtype)


def _create(place: Place, size: int, dtype: Any) -> Any:
    return zarr.create_array(
        place.zarr_store(),
        shape=(size,),
        chunks=(max(1, min(size, CHUNK)),),
        dtype=dtype,
        compressors=[ZstdCodec(level=1), Crc32cCodec()],
        overwrite=True,
        config={"write_empty_chunks": True},
    )


def _pack(array: Any, scratch: Place, name: str, starts: np.ndarray, lo: int, hi: int) -> None:
    edges = np.clip(starts, lo, hi)
    parts = [
        load(scratch / f"{name}-{i}", array.dtype, edges[i] - starts[i], edges[i + 1] - starts[i])
        for i in np.flatnonzero(np.diff(edges))
    ]
    array[lo:hi] = np.concatenate(parts)


class Draft:
    """A matrix on its way into a store."""

    def __init__(self, place: Place, replacing: bool) -> None:
        self.place, self.replacing, self.id = place, replacing, uuid.uuid4().hex
        self.scratch = place / f"scratch-{self.id}"
        # The old arrays stay in use until the new ones are whole.
        self.folder = f"draft-{self.id}" if replacing else ""

    def add_rows(self, i: int, rows: sp.csr_array, dtype: Any) -> np.ndarray:
        """A task: leave row block i in the scratch folder, and return its row sizes."""
        save(self.scratch / f"data-{i}", rows.data.astype(dtype, casting="same_kind"))
        save(self.scratch / f"indices-{i}", rows.indices.astype(_index_type(rows.shape[1])))
        return np.diff(rows.indptr).astype(np.uint32)

    def publish(
        self, sizes: tuple, width: int, dtype: Any, labels: Any = None, **facts: Any
    ) -> None:
        """Pack the row blocks, given what `add_rows` returned for each, and commit them."""
        home = self.place / self.folder
        vectors = {"indptr": offsets(np.concatenate(sizes)), "labels": labels}
        for name, values in vectors.items():
            if values is not None:
                _create(home / name, len(values), values.dtype)[:] = values
        starts = offsets(np.array([block.sum(dtype=np.int64) for block in sizes]))
        entries, step = int(starts[-1]), CHUNK * _CHUNKS_PER_TASK
        stage = Stage("pack", [], self.id)
        for k, (name, stored) in enumerate({"data": dtype, "indices": _index_type(width)}.items()):
            array = _create(home / name, entries, stored)
            for lo in range(0, entries, step):
                stage.add(
                    (k, lo), _pack, array, self.scratch, name, starts, lo, min(lo + step, entries)
                )
        stage.compute()

        own = {"format_version": FORMAT_VERSION, "id": self.id, "labels": labels is not None}
        own |= facts
        shape = [sum(map(len, sizes)), width]
        if self.replacing:
            # No file system moves three folders at once, so the root points at the draft while
            # its arrays are copied to where anndata looks for them.
            self.place.set_attributes({"shape": shape, "spcoef": {**own, "folder": self.folder}})
            for name in ARRAYS:
                (self.place / name).remove()
                if name in home.names():
                    self.place.fs.copy((home / name).root, (self.place / name).root, recursive=True)
        self.place.set_attributes({**ANNDATA_CSR, "shape": shape, "spcoef": own})


def _index_type(width: int) -> type:
    return np.int32 if width < 2**31 else np.int64


def _own_attributes(place: Place) -> dict[str, Any] | None:
    """What spcoef noted in a store, or None if the folder is not one of its stores."""
    try:
        return (place.attributes() or {}).get("spcoef")
    except ValueError:
        return None


@contextlib.contextmanager
def drafting(place: Place, overwrite: bool) -> Iterator[Draft]:
    """Claim a place for a new store, and afterwards clear away whatever is not in use."""
    own, names = _own_attributes(place), place.names()
    replacing = own is not None and "id" in own
    if own is None and (names or place.fs.isfile(place.root)):
        raise FileExistsError(
            f"{place} exists and is not a spcoef store; remove it or name another"
        )
    if replacing and not overwrite:
        raise FileExistsError(
            f"the store {place} exists; pass overwrite=True (--overwrite) to replace it"
        )
    if not replacing:
        place.set_attributes({"spcoef": {"format_version": FORMAT_VERSION}})
    draft = Draft(place, replacing)
    try:
        place.fs.makedirs(draft.scratch.root, exist_ok=True)
        yield draft
    finally:
        own = _own_attributes(place) or {}
        # Tasks of a failed write may still be running; the next write clears what they leave.
        with contextlib.suppress(OSError):
            for name in place.names():
                if name.startswith(("scratch-", "draft-")) and name != own.get("folder"):
                    (place / name).remove()


def to_zarr(
    A: GraphLike, store: StoreLike, *, overwrite: bool = False, storage_options: dict | None = None
) -> None:
    """Write a graph or an edge result to a Zarr store, as CSR.

    Values are kept as they are, with stored zeros, NaN and the diagonal. A Dask array is computed
    once, block by block. If the write is interrupted, an old store stays whole and a new one does
    not open.

    Parameters
    ----------
    A : matrix or graph
        SciPy sparse, ``sparse``, dense, Dask, or a NetworkX or igraph graph.
    store : path or fsspec URL
        Workers must reach it under the same name.
    overwrite : bool
        Replace an existing store. Anything that spcoef did not write is never replaced.
    storage_options : dict, optional
        Passed to fsspec.

    See Also
    --------
    open_zarr

    Examples
    --------
    >>> import spcoef
    >>> spcoef.to_zarr([[0, 2], [2, 0]], "memory://pair.zarr", overwrite=True)
    >>> spcoef.open_zarr("memory://pair.zarr").compute().data
    array([2, 2])
    """
    array = as_dask(bare(A))
    tiles, dtype = read_chunks(array, "stored"), numeric(np.empty(0, array.dtype)).dtype
    width = int(array.shape[1])
    tiles = recut(tiles, merged_cuts(tiles.rows, parts=max(array.numblocks)), (0, width))
    with drafting(Place.of(store, storage_options), overwrite) as draft:
        stage = Stage("write-rows", [tiles.stage], draft.id)
        for i in range(tiles.grid[0]):
            stage.add(i, draft.add_rows, i, tiles.stage[i], dtype)
        draft.publish(stage.compute(), width, dtype)
