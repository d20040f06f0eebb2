"""Columns of (I − φA)⁻¹ by conjugate gradients."""

import math

import numpy as np

from spcoef._base.threads import run_rows, thread_count
from spcoef._engine.adjacency import Adjacency, column_sums
from spcoef._kernels import krylov

# More columns at once gain no speed, since the vectors outgrow the caches.
WIDEST = 16


def _columns_that_fit(n: int, shifts: int, budget: int) -> int:
    return budget // (8 * max(n, 1) * (2 + 2 * shifts))


def batch_width(n: int, shifts: int, budget: int) -> int:
    return int(np.clip(_columns_that_fit(n, shifts, budget), 1, WIDEST))


def solves_at_once(source: Adjacency, shifts: int) -> int:
    """Solves side by side beat threads within one, which trade vectors between their caches."""
    if source.streamed:
        return 1
    fitting = _columns_that_fit(source.n, shifts, source.budget) // WIDEST
    return int(np.clip(fitting, 1, thread_count()))


def _aligned_zeros(*shape: int) -> np.ndarray:
    """Zeros that start on a cache line, so that a row of 16 takes two lines and not three."""
    room = np.zeros(math.prod(shape) + 16)
    return room[-room.ctypes.data % 128 // 8 :][: len(room) - 16].reshape(shape)


def inverse_columns(
    source: Adjacency, phis: np.ndarray, nodes: np.ndarray, tol: float, maxiter: int | None
) -> np.ndarray:
    """An array (φ, n, node) whose residuals have norms of at most ``tol``. Each φ·λ₁ is below 1.

    Each column has its own step sizes and stops when it has converged, so its result does not
    depend on the others. The systems for all φ differ by multiples of I, and so share the Krylov
    space of the hardest one and all of its products (multi-shift CG).
    """
    n, k, phi = source.n, len(nodes), phis.max()
    if maxiter is None:  # twice the bound for exact arithmetic
        root = np.sqrt((1 + phi * source.radius) / (1 - phi * source.radius))
        maxiter = 10 + int(root * np.log(2 * root / tol))
    hardest, shifts = int(phis.argmax()), (phi / phis - 1)[:, None]
    (R, Q), (X, P) = _aligned_zeros(2, n, k), _aligned_zeros(2, len(phis), n, k)
    R[nodes, np.arange(k)] = P[:, nodes, np.arange(k)] = 1
    norms, lag = np.ones(k), np.zeros(k)
    # A shifted residual is the hardest one's times ``gain``, which shrinks by ``decay`` a step.
    gain, decay = np.ones((2, len(phis), k))
    for _ in range(maxiter):
        active = norms > tol**2
        curvature = source.multiply(P[hardest], Q, 1, -phi)
        step = np.divide(norms, curvature, out=np.zeros(k), where=active)
        reduced = column_sums(krylov.reduce_residual, n, k, R, Q, step)
        keep = np.divide(reduced, norms, out=np.zeros(k), where=active)
        decay = 1 / (1 + step * (shifts + lag * (1 - decay)))
        gain = gain * decay
        for x, p, t, z, unit in zip(X, P, decay, gain, phi / phis, strict=True):
            run_rows(krylov.advance, n, x, p, R, step * t * unit, keep * t * t, z, cost=k)
        norms, lag = reduced, np.divide(keep, step, out=np.zeros(k), where=active)
        if (norms <= tol**2).all():
            # The true inverse has no negative entry, so this only moves closer to it.
            return np.maximum(X, 0, out=X)
    raise RuntimeError(
        f"the solve did not converge in {maxiter} steps: its residual is "
        f"{np.sqrt(norms.max()):.1e}, and tol is {tol:.1e}; raise maxiter or tol"
    )
