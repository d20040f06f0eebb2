"""The families of matrices that callers pass, in which they get their results back."""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from .budget import require_memory
from .csr import entry_rows


def is_a(value: Any, module: str, name: str) -> bool:
    """``isinstance`` against a library that is imported only if the caller uses it."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_dask(value: Any) -> bool:
    return is_a(value, "dask.array", "Array")


def computed(A: Any, *results: Any) -> tuple:
    """Results for A, computed together if they are lazy."""
    return sys.modules["dask"].compute(*results) if is_dask(A) else results


@dataclass(frozen=True)
class Kind:
    """The family of the caller's matrix, in which results are returned."""

    sparse_class: Any = None
    convert: Any = None  # the `asarray` of a dense library

    def dense(self, values: np.ndarray) -> Any:
        return values if self.convert is None else self.convert(values)

    def matrix(self, matrix: sp.csr_array) -> Any:
        if self.convert is not None:
            size = matrix.shape[0] * matrix.shape[1] * matrix.dtype.itemsize
            require_memory(size, "a dense result", "pass a sparse matrix to get a sparse one")
            return self.dense(matrix.toarray())
        if self.sparse_class is None:
            return matrix
        if issubclass(self.sparse_class, sys.modules["sparse"].GCXS):
            parts = matrix.data, matrix.indices, matrix.indptr
            return self.sparse_class(parts, shape=matrix.shape, compressed_axes=(0,))
        coords = np.stack([entry_rows(matrix), matrix.indices])
        return self.sparse_class(
            coords, matrix.data, shape=matrix.shape, has_duplicates=False, sorted=True
        )


def sparse_kind(A: Any) -> Kind:
    if not is_a(A, "sparse", "SparseArray"):
        return Kind()
    return Kind(getattr(sys.modules["sparse"], "GCXS" if hasattr(A, "indptr") else "COO"))
