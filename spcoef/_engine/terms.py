"""Matrices on the edges as sums of terms, so that one formula serves every level.

A formula such as ``near(s) - far(d - 1) - T`` computes nothing. The engine then gives its entries,
or only its row sums, for which most terms need no matrix at all.
"""

from collections.abc import Sequence
from enum import StrEnum
from typing import Any


class Count(StrEnum):
    """The symmetric counts that passes give, by edge or more cheaply by node."""

    TRIANGLES = "A∘A²"
    CYCLES = "A∘A³ − d_i − d_j + 1"
    CHORDS = "A∘(A·T + T·A) − 2K"


# Pairs of a factor and a vector, a matrix or a count.
Parts = tuple[tuple[int, Any], ...]


def _times(factor: int, parts: Parts) -> Parts:
    return parts and tuple([(factor * c, x) for c, x in parts])


class Terms:
    """Entry (i, j) sums the ``near`` vectors at i, the ``far`` ones at j, and the matrices."""

    __slots__ = ("far", "matrices", "near")

    def __init__(self, near: Parts = (), far: Parts = (), matrices: Parts = ()) -> None:
        self.near, self.far, self.matrices = near, far, matrices

    def __add__(self, other: "Terms") -> "Terms":
        return Terms(self.near + other.near, self.far + other.far, self.matrices + other.matrices)

    def __rmul__(self, factor: int) -> "Terms":
        return Terms(*(_times(factor, parts) for parts in (self.near, self.far, self.matrices)))

    def __sub__(self, other: "Terms") -> "Terms":
        return Terms(
            self.near + _times(-1, other.near),
            self.far + _times(-1, other.far),
            self.matrices + _times(-1, other.matrices),
        )


def near(vector: Any) -> Terms:
    return Terms(near=((1, vector),))


def far(vector: Any) -> Terms:
    return Terms(far=((1, vector),))


def entries(matrix: Any) -> Terms:
    return Terms(matrices=((1, matrix),))


T, W, CHORDS_OF_T = map(entries, Count)


def combination(factors: Sequence[int], *values: Any) -> Any:
    """Σ factor·value, with no product where a factor is ±1."""
    total = values[0] if factors[0] == 1 else factors[0] * values[0]
    for c, x in zip(factors[1:], values[1:], strict=True):
        total = total + x if c == 1 else total - x if c == -1 else total + c * x
    return total
