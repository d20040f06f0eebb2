"""Each private part of Numba is broken in turn, and a kernel must still give its result."""

import sys
from types import SimpleNamespace

import numba
import numpy as np
import pytest
from numba.core import caching, cpu

from spcoef._kernels import internals

SOURCE = """
from spcoef._kernels.jit import kernel

@kernel
def first(values):
    return values[0]
"""


@pytest.fixture
def new_kernel(tmp_path, monkeypatch):
    """Define the kernel afresh, as another process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "a_kernel.py").write_text(SOURCE)

    def define():
        sys.modules.pop("a_kernel", None)
        return __import__("a_kernel").first

    internals._warn.cache_clear()
    yield define
    internals._warn.cache_clear()
    sys.modules.pop("a_kernel", None)


def loads_from_disk(kernel):
    assert kernel(np.array([7, 8])) == 7
    return bool(kernel.stats.cache_hits)


def test_this_numba_has_every_part(new_kernel, tmp_path):
    assert [loads_from_disk(new_kernel()) for _ in range(2)] == [False, True]
    assert [path.suffix for path in tmp_path.rglob("*.nb?")] == [".nbc"]
    assert new_kernel().targetoptions.items() >= {("_nrt", False), ("no_cfunc_wrapper", True)}


@pytest.mark.parametrize("library", ["numba", "llvmlite", "numpy"])
def test_other_versions_do_not_share_machine_code(new_kernel, monkeypatch, library):
    loads_from_disk(new_kernel())
    monkeypatch.setattr(f"{library}.__version__", sys.modules[library].__version__ + ".1")
    assert not loads_from_disk(new_kernel())


@pytest.mark.parametrize("option", ["_nrt", "no_cfunc_wrapper"])
def test_an_option_is_gone(new_kernel, monkeypatch, option):
    loads_from_disk(new_kernel())
    monkeypatch.delattr(next(c for c in cpu.CPUTargetOptions.__mro__ if option in vars(c)), option)
    with pytest.warns(RuntimeWarning, match=f"option {option} .* may be slower") as caught:
        hits = [loads_from_disk(new_kernel()) for _ in range(2)]
    assert (hits, len(caught)) == ([False, True], 1)


def test_the_list_of_options_has_moved(new_kernel, monkeypatch):
    monkeypatch.delattr(cpu, "CPUTargetOptions")
    with pytest.warns(RuntimeWarning, match="may be slower"):
        kernel = new_kernel()
    monkeypatch.setattr(cpu, "CPUTargetOptions", kernel.targetdescr.options, raising=False)
    assert "_nrt" not in kernel.targetoptions
    assert not loads_from_disk(kernel)


def renamed_index(self, function, original=caching.Cache.__init__):
    original(self, function)
    self._index = vars(self).pop("_cache_file")


BREAKS = {
    "module": lambda patch: patch.setitem(sys.modules, "numba.core.caching", None),
    "class": lambda patch: patch.delattr(caching, "FunctionCache"),
    "constructor": lambda patch: patch.setattr(caching.Cache, "__init__", lambda self, a, b: None),
    "index": lambda patch: patch.setattr(caching.Cache, "__init__", renamed_index),
    "reader": lambda patch: patch.delattr(caching.IndexDataCacheFile, "_load_data"),
    "writer": lambda patch: patch.delattr(caching.IndexDataCacheFile, "_save_data"),
    "reading": lambda patch: patch.setattr(caching.IndexDataCacheFile, "_load_data", lambda: 0),
    "writing": lambda patch: patch.setattr(caching.IndexDataCacheFile, "_save_data", lambda: 0),
}


@pytest.mark.parametrize("part", BREAKS)
def test_a_part_of_the_cache_has_changed(new_kernel, monkeypatch, tmp_path, part):
    loads_from_disk(numba.njit(lambda values: values[0]))  # Numba's own imports come first
    BREAKS[part](monkeypatch)
    with pytest.warns(RuntimeWarning, match="disk cache .* compiles its kernels anew") as caught:
        hits = [loads_from_disk(new_kernel()) for _ in range(2)]
    assert (hits, len(caught)) == ([False, False], 1)
    assert not list(tmp_path.rglob("*.nbi"))


def test_kernels_keep_their_cache_under_another_name(new_kernel):
    kernel = SimpleNamespace(py_func=new_kernel().py_func)
    with pytest.warns(RuntimeWarning, match="disk cache"):
        internals.cache_on_disk(kernel, str)
    assert not hasattr(kernel, "_cache")


def test_a_full_disk_fails_nothing(new_kernel, monkeypatch):
    def full(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_save_data", full)
    assert [loads_from_disk(new_kernel()) for _ in range(2)] == [False, False]
