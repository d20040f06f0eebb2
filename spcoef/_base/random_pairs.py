"""Draw node pairs with one probability each, in time proportional to the pairs drawn."""

import numpy as np

from .budget import require_memory

# Peak bytes per link while a random graph is drawn and built.
LINK_BYTES = 120


def successes(trials: int, p: float, rng: np.random.Generator) -> np.ndarray:
    """The indices that succeed among so many Bernoulli trials, in rising order."""
    require_memory(LINK_BYTES * trials * p, f"a graph of {trials * p:,.0f} links", "ask for fewer")
    count = rng.binomial(trials, p)
    if 2 * count > trials:
        return np.sort(rng.permutation(trials)[:count])
    drawn = np.empty(0, np.int64)
    while missing := count - len(drawn):
        drawn = np.sort(np.concatenate([drawn, rng.integers(trials, size=missing)]))
        drawn = drawn[np.diff(drawn, prepend=-1) > 0]
    return drawn


def pairs_between(a: int, b: int, p: float, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    return np.divmod(successes(a * b, p, rng), max(b, 1))


def pairs_within(
    n: int, p: float, rng: np.random.Generator, *, ordered: bool = False
) -> tuple[np.ndarray, ...]:
    """Pairs of distinct nodes, each as a node and a step forward round a circle."""
    step, node = np.divmod(successes(n * (n - 1) // (1 if ordered else 2), p, rng), max(n, 1))
    return node, (node + step + 1) % max(n, 1)
