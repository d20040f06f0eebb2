"""A 95% interval around an estimated count, which is skewed to the right."""

from math import expm1, log1p, sqrt

_Z = 1.96
# How far the upper limit moves out with the skew. Edgeworth's expansion gives 1.45, but a sample
# that misses the hubs also understates its skew. This one was set on simulated screens.
_PER_SKEW = 6.0


def interval_around(estimate: float, error: float, skew: float = 0.0) -> tuple[float, float]:
    """The lower limit is normal in cube roots, and the upper one in logarithms.

    An estimate below its standard error has no scale of its own, and takes the error for it.
    """
    centre = max(estimate, 0.0)
    if not error:
        return centre, centre
    scale = max(centre, error)
    lower = centre * max(1 - _Z * error / centre / 3, 0) ** 3 if centre else 0.0
    spread = sqrt(log1p((error / scale) ** 2))
    return lower, centre + scale * expm1((_Z + _PER_SKEW * max(skew, 0)) * spread)
