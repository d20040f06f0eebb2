"""Numba options, the names in the disk cache, and the loop range that all kernels share."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.extending import is_jitted

from .internals import cache_on_disk, lean_options

Kernel = Callable[..., Any]


def _sources(namespace: dict[str, Any]) -> set[str]:
    """The file of a module and of every module whose kernels it imports."""
    files = {namespace["__file__"], __file__, str(Path(__file__).with_name("primitives.py"))}
    for value in list(namespace.values()):
        if is_jitted(value) and value.py_func.__globals__ is not namespace:
            files |= _sources(value.py_func.__globals__)
    return files


@cache
def _digest(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def _file_name(function: Kernel, options: dict[str, Any], key: Any) -> str:
    """By everything that the machine code depends on, so that environments can share a folder."""
    sources = sorted(map(_digest, _sources(function.__globals__)))
    tools = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
    text = repr((key, sources, tools, sorted(options), function.__module__))
    return f"{function.__name__}-{hashlib.sha256(text.encode()).hexdigest()[:24]}.nbc"


def _compile(function: Kernel, **options: Any) -> Kernel:
    options |= {"nogil": True, "error_model": "numpy", **lean_options()}
    compiled: Any = numba.njit(**options)(function)
    if is_jitted(compiled):  # it stays a function under NUMBA_DISABLE_JIT
        cache_on_disk(compiled, partial(_file_name, function, options))
    return compiled


def kernel(function: Kernel) -> Kernel:
    """Compile on first use, without reference counts: threads would contend for them.

    Such a kernel cannot allocate, so its caller passes outputs and scratch.
    """
    return _compile(function)


def simd_kernel(function: Kernel) -> Kernel:
    """Compile with leave to reorder float sums, which vectorizes them."""
    return _compile(function, fastmath={"reassoc", "nsz", "contract"})


def callee(function: Kernel) -> Kernel:
    """A kernel that only kernels call. Without its entry from Python it compiles much sooner."""
    return _compile(function, no_cpython_wrapper=True)


def inline(function: Kernel) -> Kernel:
    """A `callee` that is compiled into each caller, so that a call costs nothing."""
    return _compile(function, forceinline=True, no_cpython_wrapper=True)


@partial(_compile, inline="always")
def span(start: int, stop: int) -> Any:
    """``range`` with unsigned indices, which spare Numba's negative-index check."""
    return range(np.uint64(start), np.uint64(stop))
