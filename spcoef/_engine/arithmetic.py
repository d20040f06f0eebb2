"""Exact sums and capped ratios, of values in memory or lazy."""

from typing import Any

import numpy as np

from spcoef._base.kinds import is_dask


def exact_sum(values: np.ndarray) -> int | float:
    """The halves of 64-bit integers are summed apart, so that neither sum overflows."""
    if values.dtype.kind == "f" or values.itemsize < 8:
        return values.sum(dtype=sum_type(values.dtype)).item()
    return (int((values >> 32).sum()) << 32) + int((values & 0xFFFFFFFF).sum(dtype=np.uint64))


def divided_sum(sums: list, divisor: int) -> int | float:
    total = sum(sums)
    return total / divisor if isinstance(total, float) else total // divisor


def sum_type(dtype: np.dtype) -> type:
    return np.float64 if dtype.kind == "f" else np.int64


def ratio(top: Any, bottom: Any, fill_value: float) -> Any:
    """A share. Rounding can lift one of weighted sums just past 1, so it is capped."""
    if is_dask(top):
        return top.map_blocks(ratio, bottom, fill_value, meta=top._meta.astype(float))
    if isinstance(bottom, int | float):
        return min(top / bottom, 1.0) if bottom else float(fill_value)
    out, defined = np.full(bottom.shape, float(fill_value)), bottom != 0
    return np.minimum(np.divide(top, bottom, out=out, where=defined), 1, out=out, where=defined)
