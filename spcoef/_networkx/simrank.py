"""SimRank as NetworkX has it.

Unlike `spcoef.simrank_similarity` it follows weights and loops. It also stops once a step is small,
well before the limit, so only the same steps and the same rule give the same numbers.
"""

import networkx as nx
import numpy as np
import scipy.sparse as sp

from spcoef._base.budget import require_memory
from spcoef._base.threads import run_rows

# Rows of one product: their transpose, which is read at random, stays in the cache.
_ROWS = 32


def _step(
    lo: int, hi: int, P: sp.csr_array, S: np.ndarray, new: np.ndarray, c: float, tolerance: float,
    settled: list[bool],
) -> None:  # fmt: skip
    """These rows of c·P·S·Pᵀ with a diagonal of ones."""
    for start in range(lo, hi, _ROWS):
        rows = slice(start, min(start + _ROWS, hi))
        np.multiply((P @ (P[rows] @ S).T).T, c, out=new[rows])
        np.fill_diagonal(new[rows, rows], 1)
        if settled[0] and not np.allclose(S[rows], new[rows], atol=tolerance):
            settled[0] = False


def simrank(weights: sp.csr_array, c: float, max_iterations: int, tolerance: float) -> np.ndarray:
    """The dense matrix of scores, from sparse products."""
    n, P = weights.shape[0], weights.T.tocsr()
    require_memory(
        16 * n * n, f"SimRank, with two dense {n:,} × {n:,} matrices,", "use spcoef.most_similar"
    )
    incoming = P.sum(axis=1)
    P.data /= np.repeat(np.where(incoming == 0, 1, incoming), np.diff(P.indptr))
    S, new = np.eye(n), np.empty((n, n))
    # NetworkX gives up at the last iteration, even if that one settles.
    for _ in range(max_iterations - 1):
        run_rows(_step, n, P, S, new, c, tolerance, settled := [True], cost=P.nnz + 4 * n)
        S, new = new, S
        if settled[0]:
            return S
    raise nx.ExceededMaxIterations(f"simrank did not converge after {max_iterations} iterations.")
