"""The leading eigenvalue and eigenvector of a graph, by Lanczos iteration.

A positive start overlaps the Perron vector of every component, and the iteration follows the
largest eigenvalue by sign, so disconnected and bipartite graphs need no special care. It keeps
three vectors, where ARPACK keeps twenty and stalls on long paths.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from scipy.linalg import eigh_tridiagonal

if TYPE_CHECKING:
    from .adjacency import Source

# Relative residuals. An eigenvalue's error goes with the square of its eigenvector's.
_VALUE_RESIDUAL, _VECTOR_RESIDUAL = 1e-10, 1e-13


def _lanczos(source: "Source") -> Iterator[tuple[np.ndarray, float, float]]:
    """Each basis vector, with its entries of the tridiagonal matrix."""
    v = np.sqrt(source.degrees / source.degrees.sum())[:, None]
    previous, w, beta = np.zeros_like(v), np.empty_like(v), 0.0
    while True:
        (alpha,) = source.multiply(v, w)
        previous *= -beta
        previous += w
        previous -= np.multiply(v, alpha, out=w)
        # BLAS would leave its threads spinning against ours.
        beta = float(np.sqrt(np.einsum("ij,ij->", previous, previous)))
        yield v[:, 0], alpha, beta
        previous /= beta
        v, previous = previous, v


def leading_eigenvalue(
    source: "Source", residual: float = _VALUE_RESIDUAL
) -> tuple[float, np.ndarray]:
    """λ₁, and its eigenvector in the Lanczos basis."""
    if not source.degrees.any():
        return 0.0, np.empty(0)
    diagonal, beside = [], []
    for step, (_, alpha, beta) in enumerate(_lanczos(source)):
        diagonal.append(alpha)
        beside.append(beta)
        if step % (1 + step // 64) == 0 or beta <= residual:
            (value,), vector = eigh_tridiagonal(
                diagonal, beside[:-1], select="i", select_range=(step, step)
            )
            if beta * abs(vector[-1, 0]) <= residual * value:
                return float(value), vector[:, 0]
        if step > 10 * source.n + 100:
            break
    raise RuntimeError("the largest eigenvalue did not converge")


def leading_eigenvector(source: "Source") -> tuple[float, np.ndarray]:
    """λ₁, and a unit eigenvector that is positive on every component with that eigenvalue."""
    value, weights = leading_eigenvalue(source, _VECTOR_RESIDUAL)
    vector = np.zeros(source.n)
    for weight, (basis, _, _) in zip(weights, _lanczos(source), strict=False):
        vector += weight * basis
    return value, np.abs(vector)
