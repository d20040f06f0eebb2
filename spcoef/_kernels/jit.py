"""Numba options, the disk cache and the primitives that all kernels share."""

import contextlib
import hashlib
import inspect
import pickle
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import caching
from numba.core.dispatcher import Dispatcher

Kernel = Callable[..., Any]


def _sources(namespace: dict[str, Any]) -> set[str]:
    """The file of a module and of every module whose kernels it imports."""
    files = {namespace["__file__"], __file__, str(Path(__file__).with_name("primitives.py"))}
    for value in list(namespace.values()):
        if isinstance(value, Dispatcher) and value.py_func.__globals__ is not namespace:
            files |= _sources(value.py_func.__globals__)
    return files


@cache
def _digest(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


class _KeyedFiles(caching.IndexDataCacheFile):
    """One cache file per compiled signature, named by everything it depends on.

    Numba's own index numbers its files, so two processes that compile different signatures at
    once can claim the same number. It also misses an edit to a callee in another file.
    """

    def __init__(self, folder: str, function: Kernel) -> None:
        super().__init__(folder, function.__name__, None)
        self._function = function

    def _name(self, key: Any) -> str:
        sources = sorted(map(_digest, _sources(self._function.__globals__)))
        text = repr((key, sources, numba.__version__, self._function.__module__))
        return f"{self._function.__name__}-{hashlib.sha256(text.encode()).hexdigest()[:24]}.nbc"

    def save(self, key: Any, data: Any) -> None:
        self._save_data(self._name(key), data)

    def load(self, key: Any) -> Any:
        try:
            return self._load_data(self._name(key))
        except (OSError, EOFError, pickle.UnpicklingError):
            return None


class _Cache(caching.FunctionCache):
    def __init__(self, function: Kernel) -> None:
        super().__init__(function)
        self._cache_file = _KeyedFiles(self.cache_path, function)

    def save_overload(self, sig: Any, data: Any) -> None:
        # A full disk must not fail the computation.
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)


def _compile(function: Kernel, **options: Any) -> Kernel:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
    compiled: Any = numba.njit(**options)(function)
    if not inspect.isfunction(compiled):  # it stays a function under NUMBA_DISABLE_JIT
        # Numba raises RuntimeError where no folder is writable; each process then compiles.
        with contextlib.suppress(RuntimeError):
            compiled._cache = _Cache(function)
    return compiled


def kernel(function: Kernel) -> Kernel:
    """Compile on first use, without reference counts: threads would contend for them.

    Such a kernel cannot allocate, so its caller passes outputs and scratch.
    """
    return _compile(function)


def simd_kernel(function: Kernel) -> Kernel:
    """Compile with leave to reorder float sums, which vectorizes them."""
    return _compile(function, fastmath={"reassoc", "nsz", "contract"})


def inline(function: Kernel) -> Kernel:
    """Compile into each caller, so that a call in an inner loop costs nothing."""
    return _compile(function, forceinline=True)


@partial(_compile, inline="always")
def span(start: int, stop: int) -> Any:
    """``range`` with unsigned indices, which spare Numba's negative-index check."""
    return range(np.uint64(start), np.uint64(stop))
