"""The arrays of a store. Zarr codes their chunks in memory, and `Place` moves the bytes.

Zarr fills a missing chunk with zeros without a word. Fetching the chunks here shows which are
missing, whatever Zarr's pipeline calls, and keeps I/O errors apart from undecodable bytes.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import zarr
from zarr.buffer import default_buffer_prototype
from zarr.codecs import Crc32cCodec, ZstdCodec
from zarr.storage import FsspecStore, LocalStore, MemoryStore

from .layout import ABSENT, ROOT, Place


class Unreadable(Exception):
    """What is wrong with the files of an array, as the end of a sentence about it."""


@dataclass(frozen=True)
class Vector:
    """A Zarr array of one dimension. ``version`` tells its chunks from those of other writes."""

    place: Place
    document: tuple[str, bytes]
    version: str = ""

    @classmethod
    def open(cls, place: Place, version: str) -> "Vector":
        for name in (ROOT, ".zarray"):
            try:
                vector = cls(place, (name, (place / name).read_cached(version)), version)
            except ABSENT:
                continue
            try:
                (_,) = vector.array().shape
            except (ValueError, KeyError, TypeError, AttributeError):
                break
            return vector
        raise Unreadable("is missing or unreadable")

    @classmethod
    def create(cls, place: Place, size: int, dtype: Any, chunk: int) -> "Vector":
        files: dict[str, Any] = {}
        zarr.create_array(
            MemoryStore(files),
            shape=(size,),
            chunks=(max(1, min(size, chunk)),),
            dtype=str if np.dtype(dtype).kind == "T" else dtype,
            compressors=[ZstdCodec(level=1), Crc32cCodec()],
            zarr_format=3,
        )
        (place / ("c" if size else "")).make()
        (place / ROOT).write(document := files[ROOT].to_bytes())
        return cls(place, (ROOT, document))

    def array(self, files: dict[str, Any] | None = None) -> Any:
        """The array over these files in memory."""
        name, content = self.document
        files = {} if files is None else files
        files[name] = default_buffer_prototype().buffer.from_bytes(content)
        with_all_chunks: Any = {"write_empty_chunks": True}
        array = zarr.open_array(MemoryStore(files), mode="r+", zarr_format=3 if name == ROOT else 2)
        return zarr.Array(zarr.AsyncArray(array.metadata, array.store_path, with_all_chunks))

    def write(self, lo: int, values: np.ndarray) -> None:
        """Write whole chunks."""
        files: dict[str, Any] = {}
        self.array(files)[lo : lo + len(values)] = values
        for key, content in files.items():
            if key != ROOT:
                (self.place / key).write(content.to_bytes())

    def read(self, lo: int = 0, hi: int | None = None) -> tuple[np.ndarray, dict[str, range]]:
        """The values, and the places of those whose chunk is missing, by its key."""
        files: dict[str, Any] = {}
        array, missing = self.array(files), {}
        (size,), (step,) = array.shape, array.shards or array.chunks
        lo, hi = int(lo), size if hi is None else min(int(hi), size)
        for k in range(lo // step, -(-hi // step) if hi > lo else 0):
            key = array.metadata.encode_chunk_key((k,))
            try:
                if array.shards:
                    (self.place / key).read(0, 1)
                else:
                    content = (self.place / key).read_cached(self.version)
                    files[key] = default_buffer_prototype().buffer.from_bytes(content)
            except ABSENT:
                missing[key] = range(max(lo, k * step), min(hi, (k + 1) * step))
        try:
            return (self._in_place() if array.shards else array)[lo:hi], missing
        except MemoryError:
            raise
        except Exception as error:  # each codec has errors of its own
            if array.shards and isinstance(error, OSError):
                raise
            raise Unreadable(f"cannot be read: {error}") from None

    def _in_place(self) -> Any:
        """A shard can be far larger than a task, so Zarr reads the parts that it needs."""
        place = self.place
        mapper = None if place.is_local else place.fs.get_mapper(place.root)
        store = LocalStore(place.root) if mapper is None else FsspecStore.from_mapper(mapper)
        return zarr.open_array(store, mode="r")
