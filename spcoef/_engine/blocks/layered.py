"""Layers of weights inside the chunks of a Dask array.

How many layers the weights need is not known when the tasks are built. So a chunk holds them all,
and whatever is done to it is done to each. Ordinary weights stay plain arrays and cost nothing.
"""

from collections.abc import Callable
from functools import partial
from operator import getitem
from typing import Any

import numpy as np
from dask.sizeof import sizeof
from numpy.lib.mixins import NDArrayOperatorsMixin

from spcoef._engine.weight_range import WeightRange, layers, rejoined


class Layered(NDArrayOperatorsMixin):
    """One value for each layer, by the exponent of its unit."""

    def __init__(self, parts: dict[int, Any]) -> None:
        self.parts = parts

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return on_each_layer(partial(getattr(ufunc, method), **options), *inputs)

    def __getitem__(self, index: Any) -> Any:
        return on_each_layer(getitem, self, index)

    def __sizeof__(self) -> int:
        return sum(map(sizeof, self.parts.values()))


def _layer(value: Any, unit: int) -> Any:
    if isinstance(value, list):
        return [_layer(item, unit) for item in value]
    return value.parts[unit] if isinstance(value, Layered) else value


def on_each_layer(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function, once for each layer if an argument or an item of a list has layers."""
    for argument in arguments:
        for value in argument if isinstance(argument, list) else (argument,):
            if isinstance(value, Layered):
                return Layered(
                    {unit: function(*_layer(list(arguments), unit)) for unit in value.parts}
                )
    return function(*arguments)


def split(weights: np.ndarray, span: WeightRange, light_paths: int) -> Any:
    return Layered(dict(layers(weights, span))) if light_paths else weights


def joined(values: Any) -> np.ndarray:
    return rejoined(values.parts.items()) if isinstance(values, Layered) else values
