"""Open a store as a lazy Dask array."""

import uuid
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import dask.array as da
import numpy as np
import scipy.sparse as sp
import zarr
from zarr.storage import WrapperStore

from spcoef._base.arguments import whole_number
from spcoef._base.csr import from_parts
from spcoef._base.threads import balanced_cuts
from spcoef._engine.blocks.sizing import blocks_for
from spcoef._engine.blocks.stages import Stage

from .layout import ANNDATA_CSR, FORMAT_VERSION, Place, StoreLike, damaged


class _NoMissingChunks(WrapperStore):
    """Zarr reads a missing chunk as zeros. spcoef writes every chunk, so that is damage."""

    async def get(self, key: str, prototype: Any, byte_range: Any = None) -> Any:
        value = await super().get(key, prototype, byte_range)
        if value is None and key.startswith("c/"):
            raise FileNotFoundError(f"its chunk {key} is missing")
        return value


@dataclass(frozen=True)
class Stored:
    """A complete store. ``own`` is what spcoef noted in it, and is empty if anndata wrote it."""

    place: Place
    shape: tuple[int, int]
    own: dict[str, Any]

    @classmethod
    def open(cls, place: Place) -> "Stored":
        attributes = place.attributes()
        if attributes is None:
            if place.fs.exists(place.root):
                raise ValueError(f"{place} is not a complete store: it has no zarr.json")
            raise FileNotFoundError(f"there is no store at {place}")
        own = attributes.get("spcoef", {})
        if (version := own.get("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
            raise ValueError(
                f"the store {place} has format version {version}, and this spcoef reads version "
                f"{FORMAT_VERSION}; upgrade spcoef"
            )
        if own and "id" not in own:
            raise ValueError(f"the store {place} is incomplete: its write did not finish")
        if not own and attributes.get("encoding-type") != ANNDATA_CSR["encoding-type"]:
            raise ValueError(f"{place} is a Zarr group, but does not hold a CSR matrix")
        shape = attributes.get("shape")
        if not isinstance(shape, list) or [type(size) for size in shape] != [int, int]:
            raise damaged(place, f"its shape is {shape}")
        return cls(place, (shape[0], shape[1]), own)

    def array(self, name: str) -> Any:
        store = (self.place / self.own.get("folder", "") / name).zarr_store().with_read_only(True)
        try:
            return zarr.open_array(_NoMissingChunks(store) if self.own else store, mode="r")
        except (OSError, ValueError, KeyError, TypeError):
            raise damaged(self.place, f"its array {name!r} is missing or unreadable") from None

    def read(self, name: str, lo: int = 0, hi: int | None = None) -> np.ndarray:
        array = self.array(name)
        try:
            return array[lo:hi]
        except (FileNotFoundError, ValueError, RuntimeError) as error:
            raise damaged(self.place, f"its array {name!r} cannot be read: {error}") from None

    def labels(self) -> np.ndarray:
        return self.read("labels") if self.own.get("labels") else np.arange(self.shape[0])

    def rows(self, first: int, stop: int) -> sp.csr_array:
        if Stored.open(self.place) != self:
            raise ValueError(f"the store {self.place} was replaced after opening; open it again")
        indptr = self.read("indptr", first, stop + 1)
        data, indices = (self.read(name, indptr[0], indptr[-1]) for name in ("data", "indices"))
        if len(indices) and not 0 <= indices.min() <= indices.max() < self.shape[1]:
            raise damaged(self.place, f"rows {first} to {stop} have indices out of range")
        return from_parts(data, indices, indptr - indptr[0], (stop - first, self.shape[1]))

    def lazy(self, memory: int | str | None = None, blocks: int | None = None) -> da.Array:
        indptr, data = self.read("indptr").astype(np.int64), self.array("data")
        if len(indptr) != self.shape[0] + 1 or indptr[0] != 0 or (np.diff(indptr) < 0).any():
            raise damaged(self.place, f"indptr does not describe {self.shape[0]} rows")
        entries = int(indptr[-1])
        if data.shape != (entries,) or self.array("indices").shape != (entries,):
            raise damaged(self.place, f"data and indices do not hold indptr's {entries} entries")
        count = blocks_for(entries, memory) if blocks is None else whole_number("blocks", blocks, 1)
        cuts = np.unique(balanced_cuts(indptr, count)).tolist() if self.shape[0] else [0, 0]
        identity = self.own.get("id") or uuid.uuid4().hex
        stage = Stage("open-zarr", [], str(self.place), identity, self.own.get("folder"), cuts)
        for i, (first, stop) in enumerate(pairwise(cuts)):
            stage.add((i, 0), self.rows, first, stop)
        stage.entries = entries
        chunks = tuple(np.diff(cuts).tolist()), (self.shape[1],)
        return stage.array(chunks, sp.csr_array((0, 0), dtype=data.dtype))


def open_zarr(
    store: StoreLike,
    *,
    memory: int | str | None = None,
    blocks: int | None = None,
    storage_options: dict | None = None,
) -> da.Array:
    """Open a stored matrix as a Dask array of CSR row blocks.

    Only the row pointer is read at once. Blocks hold about equal numbers of entries.

    Parameters
    ----------
    store : path or fsspec URL
        Written by `to_zarr` or ``spcoef convert``, or by anndata as a CSR matrix.
    memory : int or str, optional
        The memory that one task of a measure may take, such as ``"500MB"``.
    blocks : int, optional
        The number of row blocks. It overrides `memory`.
    storage_options : dict, optional
        Passed to fsspec.

    Returns
    -------
    dask.array.Array

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> spcoef.to_zarr(nx.complete_graph(5), "memory://five.zarr", overwrite=True)
    >>> spcoef.triangles(spcoef.open_zarr("memory://five.zarr"), level="graph").compute()
    10
    """
    return Stored.open(Place.of(store, storage_options)).lazy(memory, blocks)
