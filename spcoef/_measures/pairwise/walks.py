"""Similarities that count walks of every length: Leicht–Holme–Newman and Katz."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from spcoef._base.aliases import Array, By, GraphLike, Memory, Nodes, Pairs
from spcoef._base.arguments import fraction, non_negative, whole_number
from spcoef._base.docstrings import documented
from spcoef._base.intake import intake
from spcoef._base.selection import Selection, anchored, by_anchor, select
from spcoef._base.threads import Progress, execution, run_jobs
from spcoef._engine.adjacency import Adjacency
from spcoef._engine.opening import open_runner
from spcoef._kernels.krylov import scaled_rows

from .solver import batch_width, solver_for

TOL = 1e-12
_LEAST_TOL = 1e-16


@dataclass(frozen=True)
class Walks:
    """A job: the scores of a selection, with one layer for each α (LHN) or φ (Katz)."""

    lhn: bool
    parameters: tuple[float | None, ...]
    tol: float
    maxiter: int | None
    fill_value: float = np.nan

    def __post_init__(self) -> None:
        if not self.parameters:
            raise ValueError(f"{'alpha' if self.lhn else 'phi'} must hold at least one value")
        for value in self.parameters:
            if self.lhn:
                fraction("alpha", value, strict=True)
            elif value is not None and non_negative("phi", value) == 0:
                raise ValueError("phi must be positive")
        if fraction("tol", self.tol, strict=True) < _LEAST_TOL:
            raise ValueError(f"tol must be at least {_LEAST_TOL}: float64 cannot converge further")
        if self.maxiter is not None:
            whole_number("maxiter", self.maxiter, least=1)

    def _phis(self, radius: float) -> np.ndarray:
        if self.lhn:
            return np.array(self.parameters, float) / (radius or 1)
        phis = np.array([0.5 / (radius or 1) if phi is None else phi for phi in self.parameters])
        # The margin is the error of λ₁ itself.
        if phis.max() * radius >= 1 - 1e-12:
            raise ValueError(
                f"phi must be below 1/λ₁ = {1 / radius:.6g}, one over the spectral radius, for "
                f"the series to converge; it is {phis.max():.6g}"
            )
        return phis.astype(float)

    def __call__(self, source: Adjacency, selection: Selection) -> np.ndarray:
        (rows, pairs), d = selection, source.degrees
        phis = self._phis(source.radius)
        if pairs is None:
            i = rows
        else:
            i, j = anchored(pairs).T
        count = int(np.count_nonzero(np.bincount(i)))
        solver = solver_for(source, count, phis, self.tol, self.maxiter)
        width, place = solver.width, solver.place
        if pairs is None:
            out = np.empty((len(phis), len(rows), source.n))
            groups = np.split(np.arange(len(rows)), range(width, len(rows), width))
        else:
            out, groups = np.empty((len(phis), len(pairs))), by_anchor(i, width)
        # Eq. 16 scales the inverse by this on both sides.
        scale = np.sqrt(d.sum() * source.radius) / np.maximum(d, 1) if self.lhn else np.ones(len(d))

        def solve(g: int) -> None:
            group = groups[g]
            nodes, column = np.unique(i[group], return_inverse=True)
            X = solver.columns(nodes)
            # The true inverse has no negative entry, so raising one to 0 only moves closer to it.
            if pairs is None:
                for x, layer in zip(X, out, strict=True):
                    scaled_rows(x, place, scale, scale[i[group]], column, layer[group[0] :])
            else:
                inverse = np.maximum(X[:, place[j[group]], column], 0)
                out[:, group] = inverse * scale[i[group]] * scale[j[group]]

        run_jobs(solve, len(groups) if len(i) else 0, workers=solver.workers, stage="solves")
        if self.lhn:
            out[:, d[i] == 0] = out[..., (d if pairs is None else d[j]) == 0] = self.fill_value
        return out


def _scores(
    A: Any, job: Walks, many: bool, rows: Any, pairs: Any, by: By | None, memory: Any, blocks: Any
) -> Any:
    layers, runner = (
        len(job.parameters),
        open_runner(net := intake(A), memory, blocks, spectral=True),
    )
    (rows, pairs), width = (
        select(net, rows, pairs, by),
        batch_width(runner.n, layers, runner.budget),
    )
    if pairs is None:
        scores = runner.dense_rows(job, rows, width, layers)
    else:
        scores = runner.pairs(job, anchored(pairs), width, (layers, len(pairs)), float)
    return scores if many else scores[0, ...]


def _is_many(parameter: Any) -> bool:
    return np.ndim(parameter) > 0


def _values(parameter: Any) -> tuple:
    return tuple(np.ravel(parameter).tolist())


@documented
def lhn_similarity(
    A: GraphLike,
    alpha: float | Sequence[float] | np.ndarray = 0.97,
    *,
    rows: Nodes | None = None,
    pairs: Pairs | None = None,
    by: By | None = None,
    tol: float = TOL,
    maxiter: int | None = None,
    fill_value: float = np.nan,
    threads: int | None = None,
    progress: Progress = False,
    memory: Memory = None,
    blocks: int | None = None,
) -> Array:
    """Leicht–Holme–Newman similarity: S = 2m·λ₁·D⁻¹·(I − (α/λ₁)·A)⁻¹·D⁻¹ (Eq. 16).

    It weighs the walks of every length between two nodes against the number that their degrees
    lead one to expect. No score is negative, nodes in different components score exactly 0, and
    a node without links gives `fill_value`.

    Parameters
    ----------
    $A_lazy
    alpha : float or sequence of float
        The weight of long walks, in (0, 1). Several values share one solve, and add a first axis
        to the result.
    $selection
    tol : float
        The norm of each row's residual. Up to rounding, S_ij is then off by at most
        2m·λ₁·tol / ((1 − α)·d_i·d_j). The bound is absolute: a score below it, as for a distant
        pair, may have no correct digit and may be 0.
    maxiter : int, optional
        The most steps of a solve, after which it raises `RuntimeError`.
    $fill_value
    $threads
    $blocks

    Returns
    -------
    $selected

    References
    ----------
    $leicht

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> spcoef.lhn_similarity(nx.karate_club_graph(), pairs=[(0, 1), (0, 33)]).round(1)
    array([24. , 15.1])
    """
    job = Walks(True, _values(alpha), tol, maxiter, fill_value)
    with execution(threads, progress):
        return _scores(A, job, _is_many(alpha), rows, pairs, by, memory, blocks)


@documented
def katz_similarity(
    A: GraphLike,
    phi: float | Sequence[float] | np.ndarray | None = None,
    *,
    rows: Nodes | None = None,
    pairs: Pairs | None = None,
    by: By | None = None,
    tol: float = TOL,
    maxiter: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
    memory: Memory = None,
    blocks: int | None = None,
) -> Array:
    """Katz similarity: S = (I − φ·A)⁻¹, the walks of each length l weighted by φˡ (Eq. 6).

    Parameters
    ----------
    $A_lazy
    phi : float or sequence of float, optional
        It must lie below 1/λ₁, and the default is half of that. Several values share one solve,
        and add a first axis to the result.
    $selection
    tol : float
        The norm of each row's residual. A score is off by at most tol / (1 − φ·λ₁).
    maxiter : int, optional
        The most steps of a solve, after which it raises `RuntimeError`.
    $threads
    $blocks

    Returns
    -------
    $selected

    References
    ----------
    $leicht

    Examples
    --------
    >>> import spcoef
    >>> spcoef.katz_similarity([[0, 1], [1, 0]], phi=0.5).round(3)
    array([[1.333, 0.667],
           [0.667, 1.333]])
    """
    job = Walks(False, _values(phi), tol, maxiter)
    with execution(threads, progress):
        return _scores(A, job, _is_many(phi), rows, pairs, by, memory, blocks)
