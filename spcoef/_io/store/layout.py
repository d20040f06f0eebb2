"""Where a store is, and what its root says about it. docs/store.md describes the format."""

import json
import os
from dataclasses import dataclass
from typing import Any, TypeAlias

import fsspec
import zarr
from fsspec.implementations.local import LocalFileSystem
from zarr.storage import FsspecStore, LocalStore

StoreLike: TypeAlias = str | os.PathLike[str] | fsspec.FSMap | LocalStore
FORMAT_VERSION = 1
ANNDATA_CSR = {"encoding-type": "csr_matrix", "encoding-version": "0.1.0"}
ARRAYS = ("data", "indices", "indptr", "labels")


@dataclass(frozen=True)
class Place:
    """A folder on a file system that fsspec reaches. Tasks carry it to their workers."""

    fs: Any
    root: str

    @classmethod
    def of(cls, store: Any, storage_options: dict | None = None) -> "Place":
        if isinstance(store, fsspec.FSMap):
            return cls(store.fs, store.root)
        if isinstance(store, LocalStore):
            store = store.root
        if not isinstance(store, str | os.PathLike):
            raise TypeError(f"store must be a path or an fsspec URL, not {type(store).__name__}")
        fs, root = fsspec.url_to_fs(os.fspath(store), **(storage_options or {}))
        return cls(fs, root.rstrip("/"))

    def __truediv__(self, name: str) -> "Place":
        return Place(self.fs, f"{self.root}/{name}") if name else self

    def __str__(self) -> str:
        return self.root if self.is_local else self.fs.unstrip_protocol(self.root)

    @property
    def is_local(self) -> bool:
        return isinstance(self.fs, LocalFileSystem)

    def zarr_store(self) -> Any:
        if self.is_local:
            return LocalStore(self.root)
        return FsspecStore.from_mapper(self.fs.get_mapper(self.root))

    def names(self) -> list[str]:
        self.fs.invalidate_cache(self.root)
        if not self.fs.isdir(self.root):
            return []
        return [path.rstrip("/").rpartition("/")[2] for path in self.fs.ls(self.root, detail=False)]

    def remove(self) -> None:
        if self.fs.exists(self.root):
            self.fs.rm(self.root, recursive=True)

    def attributes(self) -> dict[str, Any] | None:
        """The attributes of the Zarr group here, of either Zarr version, or None."""
        for name in ("zarr.json", ".zattrs"):
            try:
                document = json.loads(self.fs.cat_file(f"{self.root}/{name}"))
                return dict(document["attributes"] if name == "zarr.json" else document)
            except (FileNotFoundError, NotADirectoryError):
                continue
            except (ValueError, KeyError, TypeError) as error:
                raise damaged(self, f"{name} cannot be read ({error})") from None
        return None

    def set_attributes(self, attributes: dict[str, Any]) -> None:
        """Replace the root document in one atomic write: this is what commits a store."""
        group = zarr.open_group(self.zarr_store(), mode="a", zarr_format=3, use_consolidated=False)
        group.attrs.put(attributes)


def damaged(place: Place, cause: str) -> ValueError:
    return ValueError(f"the store {place} is damaged: {cause}; write it again")
