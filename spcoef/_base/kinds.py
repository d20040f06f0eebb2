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
    return type(value) is not sp.csr_array and is_a(value, "dask.array", "Array")


def computed(A: Any, *results: Any) -> tuple:
    """Results for A, computed together if they are lazy."""
    return sys.modules["dask"].compute(*results) if is_dask(A) else results


@dataclass(frozen=True)
class Kind:
    """The family of the caller's matrix, in which results are returned."""

    sparse_class: Any = None  # a class of `sparse`, or the name of a layout of PyTorch
    convert: Any = None  # the `asarray` of the library that holds dense results

    def dense(self, values: np.ndarray) -> Any:
        return values if self.convert is None else self.convert(values)

    def matrix(self, matrix: sp.csr_array) -> Any:
        if isinstance(self.sparse_class, str):
            return _tensor(matrix, self.sparse_class)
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


def _tensor(matrix: sp.csr_array, layout: str) -> Any:
    torch, options = sys.modules["torch"], {"size": matrix.shape, "check_invariants": False}
    if layout == "coo":
        coords = np.array([entry_rows(matrix), matrix.indices], np.int64)
        return torch.sparse_coo_tensor(coords, matrix.data, is_coalesced=True, **options)
    parts = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data
    return torch.sparse_csr_tensor(*map(torch.asarray, parts), **options)


def is_sparse_tensor(value: Any) -> bool:
    return is_a(value, "torch", "Tensor") and "sparse" in str(value.layout)


def sparse_kind(A: Any) -> Kind:
    if not is_a(A, "sparse", "SparseArray"):
        return Kind()
    return Kind(getattr(sys.modules["sparse"], "GCXS" if hasattr(A, "indptr") else "COO"))
