"""Checks of the options that many functions share."""

import numbers
from collections.abc import Collection
from typing import Any, Literal

import numpy as np

Level = Literal["node", "edge", "graph"]
LEVELS = ("node", "edge", "graph")
Seed = int | np.random.Generator | np.random.SeedSequence | None


def one_of(name: str, value: Any, choices: Collection[Any]) -> Any:
    if not isinstance(value, str | numbers.Integral) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def whole_number(name: str, value: Any, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(f"{name} must be an integer of at least {least}, not {value!r}")
    return int(value)


def fraction(name: str, value: Any, *, strict: bool = False) -> float:
    """A number in [0, 1], or in (0, 1) if ``strict``."""
    number = float(value) if isinstance(value, numbers.Real) else np.nan
    if not (0 < number < 1 if strict else 0 <= number <= 1):
        raise ValueError(f"{name} must lie {'strictly ' * strict}between 0 and 1, not {value!r}")
    return number


def non_negative(name: str, value: Any) -> float:
    if not isinstance(value, numbers.Real) or not 0 <= float(value) < np.inf:
        raise ValueError(f"{name} must be a finite number of at least 0, not {value!r}")
    return float(value)
