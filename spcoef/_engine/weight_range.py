"""Keep sums of weights accurate and finite, however far apart the weights lie.

Inclusion and exclusion subtracts large sums, which drowns a light path beside heavy ones. But every
weighted count is linear in the weights. So they are written in a base of some dozen bits, and each
digit is one *layer*: small integers, whose sums in float64 are exact. The layers' results are not
negative, and add up without loss.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

# A path that is this much lighter than the heaviest link keeps about ten digits without layers.
ORDINARY_RATIO = 2.0**16
# The bits of the lightest weight that the layers keep.
_KEPT_BITS = 44
# Kernels take a weight of 0 for no link, so a digit 0 is this, which vanishes in rounding.
_NEARLY_ZERO = 2.0**-200


class WeightRange(NamedTuple):
    """The lightest and the heaviest weight, once all are divided by 2 ** ``shift``."""

    lightest: float
    heaviest: float
    edges: int
    shift: int = 0

    @classmethod
    def of(cls, weights: np.ndarray) -> "WeightRange":
        return cls(
            float(weights.min(initial=np.inf, where=True if len(weights) == 1 else weights > 0)),
            float(weights.max(initial=0)),
            weights.size,
        )

    @property
    def is_narrow(self) -> bool:
        return self.heaviest <= ORDINARY_RATIO * self.lightest

    @property
    def bits(self) -> int:
        """Of a digit. No sum on the way to a count by edge has more than 64 terms an edge."""
        return 53 - (64 * self.edges).bit_length()

    def units(self) -> range:
        """The exponent of each layer's unit."""
        top, bottom = math.frexp(self.heaviest)[1], math.frexp(self.lightest)[1] - _KEPT_BITS
        return range(top - self.bits, max(bottom, -1074) - self.bits, -self.bits)


def fitted_range(parts: list[WeightRange]) -> WeightRange:
    """The range of all parts, shifted so that no sum overflows and no weight underflows."""
    low, high = min(p.lightest for p in parts), max(p.heaviest for p in parts)
    edges = sum(p.edges for p in parts)
    # A graph has fewer 3-paths than the square of its entries.
    excess = math.frexp(high)[1] - (1018 - 2 * (2 * edges).bit_length())
    shift = max(excess, min(0, math.frexp(low)[1] + 900)) if edges else 0
    if shift > 0 and math.frexp(low)[1] - shift < _KEPT_BITS - 1074:
        raise ValueError(
            f"the weights run from {low:g} to {high:g}, and float64 cannot hold their sums; "
            "drop the lightest links or take logarithms"
        )
    return WeightRange(math.ldexp(low, -shift), math.ldexp(high, -shift), edges, shift)


def shifted(weights: np.ndarray, span: WeightRange) -> np.ndarray:
    return np.ldexp(weights, -span.shift) if span.shift else weights


def unshifted(sums: Any, span: WeightRange) -> Any:
    if not span.shift:
        return sums
    with np.errstate(over="ignore"):
        result = np.ldexp(sums, span.shift)
    if np.isinf(result).any():
        raise OverflowError(
            "a weighted count passes the largest float64; divide the weights by a constant"
        )
    return result if isinstance(sums, np.ndarray) else float(result)


def layers(weights: np.ndarray, span: WeightRange) -> Iterator[tuple[int, np.ndarray]]:
    """Each layer's exponent and digits."""
    for unit in span.units():
        below = np.fmod(weights, math.ldexp(1, unit + span.bits))
        yield unit, np.maximum(np.floor(np.ldexp(below, -unit)), _NEARLY_ZERO)


def rejoined(results: Iterable[tuple[int, np.ndarray]]) -> Any:
    """A linear function of the weights, from its value for each layer."""
    return sum(np.ldexp(np.rint(values), unit) for unit, values in results)
