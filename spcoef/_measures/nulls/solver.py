"""Maximum-entropy configuration models, fitted by Newton's method on classes of equal nodes.

A node has a parameter a for its degree and b for its excess strength, the strength less the
degree. With q = exp(b_i + b_j), a pair is linked with odds exp(a_i + a_j) / (1 − q), and a link's
weight is geometric with ratio q. The binary model has no excess, so b = −∞ and q = 0.

The negative log-likelihood is convex. Pairs that the degrees force to be linked or unlinked, as in
a star, are fixed beforehand. Strengths can still put the minimum at infinity, and each step then
cuts the error by a constant factor.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeVar

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import cg
from scipy.special import expit

from spcoef._base.budget import require_memory

# Past this many unknowns, conjugate gradients are cheaper than a factorization.
_LARGEST_FACTORED = 2500
# Going this far below the tolerance takes few steps.
_MARGIN = 1e-3
# Steps longer than this in one parameter leave the range where the quadratic model holds.
_LONGEST_STEP = 8.0
_DAMPING = 0.01


class Classes(NamedTuple):
    """Nodes that are alike. Those with excess strength come first."""

    sizes: np.ndarray
    degrees: np.ndarray
    excess: np.ndarray
    levels: np.ndarray
    modes: np.ndarray | None


class Likelihood(Protocol):
    """The negative log-likelihood at ``theta``, and the largest relative error of a total."""

    theta: np.ndarray
    loss: float
    rounding: float
    error: float

    def newton_step(self) -> np.ndarray: ...


Point = TypeVar("Point", bound=Likelihood)


def damping(error: float) -> float:
    """It bounds the step along flat directions, and fades as the error does."""
    return _DAMPING * max(min(error, 1), 1e-10)


def pair_terms(a: np.ndarray, b: np.ndarray, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The log-odds of a link, and its mean weight less one, from sums over the pair."""
    b = np.where(levels < 0, -np.inf, b)
    spread = -np.expm1(b)
    return np.where(levels == 0, a - np.log(spread), np.copysign(np.inf, levels)), np.exp(
        b
    ) / spread


class _Point:
    """The likelihood at some parameters."""

    def __init__(self, theta: np.ndarray, classes: Classes) -> None:
        self.theta, self.sizes = theta, (sizes := classes.sizes)
        k = len(sizes)
        self.heavy = h = len(theta) - k
        partners = sizes - np.eye(k)
        a, b, levels = (x[:, None] + x for x in (theta[:k], theta[k:], classes.levels))
        levels[partners == 0] = -1  # a node is no pair with itself
        if classes.modes is not None:
            levels[classes.modes[:, None] == classes.modes] = -1
        self.loss = self.error = np.inf
        if (b[levels[:h, :h] >= 0] >= 0).any():
            return
        self.odds = np.where(levels == 0, a, np.copysign(np.inf, levels))
        self.odds[:h, :h], self.mean = pair_terms(a[:h, :h], b, levels[:h, :h])
        self.links = expit(self.odds) * partners
        self.expected = np.concatenate([self.links.sum(1), (self.links[:h, :h] * self.mean).sum(1)])
        targets = np.concatenate([classes.degrees, classes.excess[:h]])
        weights = np.concatenate([sizes, sizes[:h]])
        self.totals, self.gradient = weights * targets, weights * (self.expected - targets)
        a[:h, :h] += np.log1p(self.mean)  # what a forced link adds to the partition function
        logs = np.where(levels > 0, a, np.logaddexp(0, self.odds)) * partners
        self.loss = sizes @ logs.sum(1) / 2 - self.totals @ theta
        self.rounding = 1e-14 * (sizes @ np.abs(logs).sum(1) + self.totals @ np.abs(theta))
        self.error = np.abs(self.expected / targets - 1).max()

    def _hessian(self) -> np.ndarray:
        k, h, mean = len(self.sizes), self.heavy, self.mean
        pairs = self.links * self.sizes[:, None]
        variance = pairs * expit(-self.odds)
        cross = variance[:h, :h] * mean
        excess = mean * (cross + pairs[:h, :h] * (1 + mean))
        hessian = np.zeros((k + h, k + h))
        for (row, column), block in {(0, 0): variance, (0, k): cross, (k, k): excess}.items():
            block[np.diag_indices(len(block))] += block.sum(1)
            hessian[row : row + len(block), column : column + len(block)] = block
        hessian[k:, :h] = cross
        return hessian

    def newton_step(self) -> np.ndarray:
        hessian = self._hessian()
        diagonal = hessian.diagonal() + damping(self.error) * self.totals
        scale = 1 / np.sqrt(diagonal)
        hessian *= scale[:, None]
        hessian *= scale
        hessian[np.diag_indices(len(scale))] = 1 + 1e-13
        if len(scale) <= _LARGEST_FACTORED:
            factor = linalg.cho_factor(hessian, overwrite_a=True, check_finite=False)
            return -scale * linalg.cho_solve(factor, scale * self.gradient)
        return -scale * cg(hessian, scale * self.gradient, rtol=1e-4, maxiter=500)[0]


def minimize(
    at: Callable[[np.ndarray], Point], theta: np.ndarray, tol: float, maxiter: int
) -> Point:
    """Newton's method from ``theta``, with steps halved until they gain."""
    point = at(theta)
    for _ in range(maxiter):
        if point.error <= tol * _MARGIN:
            break
        step = point.newton_step()
        step *= min(1, _LONGEST_STEP / np.abs(step).max())
        for _ in range(50):
            trial = at(point.theta + step)
            gain = point.loss - trial.loss
            if gain > point.rounding or (gain >= -point.rounding and trial.error < point.error):
                break
            step /= 2
        else:
            break
        point = trial
    if not point.error <= tol:
        raise RuntimeError(
            f"the fit did not converge: its relative error is {point.error:.1e}, and tol is "
            f"{tol:.1e}; check that some graph has these totals, or raise maxiter"
        )
    return point


def solve(classes: Classes, tol: float, maxiter: int) -> tuple[np.ndarray, ...]:
    """a, b and the expected degree and excess of each class."""
    sizes, degrees, excess, *_ = classes
    k, h = len(sizes), int(np.count_nonzero(excess))
    require_memory(
        8 * (11 * k * k + 8 * h * h),
        f"a fit to {k:,} classes of equal nodes",
        "round the degrees or weights to fewer distinct values",
    )
    b = np.log(excess[:h] / (excess[:h] + degrees[:h])) / 2
    a = np.log(degrees / np.sqrt(sizes @ degrees))
    a[:h] += np.log(-np.expm1(2 * b)) / 2
    point = minimize(lambda theta: _Point(theta, classes), np.concatenate([a, b]), tol, maxiter)
    rest = np.zeros(k - h)
    theta, expected = point.theta, point.expected
    return (
        theta[:k],
        np.append(theta[k:], rest - np.inf),
        expected[:k],
        np.append(expected[k:], rest),
    )
