"""Numbers with no more digits than they deserve."""

from math import floor, isfinite, log10


def rounded(value: float, error: float) -> str:
    """A count, as far as the second digit of its standard error, and with two digits at least."""
    if not isfinite(value):
        return f"{value:g}"
    if error == 0 or value == 0:
        return f"{round(value):,}"
    scale = min(error, abs(value)) if isfinite(error) else abs(value)
    decimals = min(1 - floor(log10(scale)), 1)
    if abs(value) >= 1e12 and decimals < 0:
        return f"{value:.{floor(log10(abs(value))) + decimals}e}"
    return f"{round(value, decimals) + 0.0:,.{max(decimals, 0)}f}"
