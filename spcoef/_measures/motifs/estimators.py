"""The bias correction and its standard error, from the counts of the observed graph."""

from dataclasses import dataclass
from fractions import Fraction
from math import comb, perm, sqrt
from typing import Any

import numpy as np

from .shapes import pairs_apart, parts, shapes, size, symmetries


@dataclass(frozen=True)
class Screen:
    """How a graph was observed: ``observed`` of its ``n`` nodes, with these error rates."""

    n: int
    observed: int
    directed: bool
    false_positive: float
    false_negative: float

    @property
    def signal(self) -> Fraction:
        """r = 1 − r₊ − r₋."""
        return 1 - Fraction(self.false_positive) - Fraction(self.false_negative)

    def scale(self, name: str) -> Fraction:
        m = size(shapes(self.directed)[name])
        return Fraction(comb(self.n, m), comb(self.observed, m))

    def _terms(self, name: str, nodes: int) -> dict[str, Fraction]:
        """The count on (Ã − r₊)/r, as a weight for each count of Ã.

        A count is multilinear, and (Ã − r₊)/r has the true matrix as its mean, so this is exactly
        unbiased. Expanding the product over a motif's links leaves each subset of them, placed
        anywhere, with −r₊ for every other link and any nodes for the rest.
        """
        links = shapes(self.directed)[name]
        return {
            part: Fraction(
                subsets * symmetries(shape, self.directed), symmetries(links, self.directed)
            )
            * perm(max(nodes - size(shape), 0), size(links) - size(shape))
            * Fraction(-self.false_positive) ** (len(links) - len(shape))
            / self.signal ** len(links)
            for part, shape, subsets in parts(name, self.directed)
        }

    def denoised(self, name: str, counts: dict[str, int]) -> Fraction:
        """An unbiased estimate of the true count among the observed nodes."""
        terms = self._terms(name, self.observed)
        return sum((w * self._count(part, counts) for part, w in terms.items() if w), Fraction())

    def _count(self, part: str, counts: dict[str, Any]) -> Any:
        if part == "apart":
            return pairs_apart(counts, self.directed)
        return 1 if part == "nothing" else counts[part]

    def _jackknife(self, name: str, counts: dict[str, int], on_nodes: dict) -> float:
        """The variance of `denoised`, from leaving out each node in turn."""
        k, m = self.observed, size(shapes(self.directed)[name])
        without = {part: float(counts[part]) - on_nodes[part] for part in counts}
        terms = self._terms(name, k - 1)
        values = sum(float(w) * self._count(part, without) for part, w in terms.items() if w)
        return float(np.var(values)) * k * k * (k - 1) / (k - m) ** 2

    def standard_error(self, name: str, counts: dict, on_nodes: dict, squares: float) -> float:
        """Of the corrected estimate. ``squares`` sums the squared copies on each link.

        Two copies that share s nodes and ℓ links add 1 − pˢ·ρˡ to the variance, where p is the
        share of nodes seen and 1 − ρ the share of a seen link's weight that is noise. The
        jackknife counts (1 − p)·s for them. Two more terms make that exact for a copy with
        itself, and for copies that share one link.
        """
        links = shapes(self.directed)[name]
        m, L, p, r = size(links), len(links), self.observed / self.n, float(self.signal)
        q, link = 1 - p, "arc" if self.directed else "edge"
        pairs = perm(self.observed, 2) / (1 if self.directed else 2)
        true_links = float(np.clip(float(self.denoised(link, counts)), 0, pairs))
        errors = true_links * self.false_negative * (1 - self.false_negative)
        errors += (pairs - true_links) * self.false_positive * (1 - self.false_positive)
        rho = 1 - min(errors / max(counts[link], 1), 1)

        alone = counts[name] / r ** (2 * L)
        real = np.clip(float(self.denoised(name, counts)) * r**L / max(counts[name], 1), 0, 1)
        # False links, once their mean is taken off, do not tie copies together.
        sharing = (squares - L * counts[name]) / r ** (2 * L) * real ** (2 - 2 / L)
        variance = p**2 * (1 - rho) * sharing + p**m * (1 - rho**L) * alone
        if q and self.observed == m:
            return np.nan
        if q:
            jackknife = q * self._jackknife(name, counts, on_nodes)
            excess = (q * q * sharing + (m * q - 1 + p**m) * alone) * (1 - counts[link] / pairs)
            # The jackknife counts no part of the variance more than m times.
            variance += max(jackknife - excess, jackknife / m)
        if not counts[name]:  # seeing no copy is no proof of none: take the variance of seeing one
            variance = max(variance, (1 - p**m * (1 - self.false_negative) ** L) / r ** (2 * L))
        return float(self.scale(name)) * sqrt(variance)
