"""The binary and the enhanced configuration model."""

import contextlib
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike
from scipy.special import expit

from spcoef._base.aliases import By, GraphLike, Nodes, Seed
from spcoef._base.arguments import fraction, whole_number
from spcoef._base.budget import require_memory
from spcoef._base.csr import from_edges, with_data
from spcoef._base.docstrings import documented
from spcoef._base.intake import Checked, intake
from spcoef._base.labels import Directory
from spcoef._base.random_pairs import LINK_BYTES
from spcoef._base.selection import positions, warn_of_integer_labels
from spcoef._kernels.null_graphs import CERTAIN, draw_links

from .degrees import checked_degrees, forced_levels
from .solver import Classes, pair_terms, solve


class ConfigurationModel:
    """Random graphs with independent links, fitted to degrees and perhaps to strengths.

    `fit_ubcm` and `fit_uecm` make one.

    Attributes
    ----------
    expected_degrees, expected_strengths : numpy.ndarray
    weighted : bool
    error : float
        The largest relative error of a fitted degree or strength.
    """

    _names: Directory | None = None

    def __init__(
        self, degrees: np.ndarray, strengths: np.ndarray | None, tol: float, maxiter: int
    ) -> None:
        tol, maxiter = fraction("tol", tol, strict=True), whole_number("maxiter", maxiter)
        self.weighted = strengths is not None
        excess = strengths - degrees if strengths is not None else np.zeros(len(degrees))
        linked = np.flatnonzero(degrees)
        # Complex numbers sort as pairs. The negation puts classes with excess first.
        keys = -excess[linked] + 1j * degrees[linked] if self.weighted else degrees[linked]
        _, first, member, sizes = np.unique(keys, True, True, True)
        fitted = np.repeat([[-np.inf], [-np.inf], [0], [0]], len(degrees), axis=1)
        self._levels = np.zeros(len(degrees))
        if len(linked):
            self._levels[linked] = forced_levels(degrees[linked])
            classes = Classes(sizes, *(x[linked[first]] for x in (degrees, excess, self._levels)))
            fitted[:, linked] = np.array(solve(classes, tol, maxiter))[:, member]
        self._a, self._b, self.expected_degrees, fitted_excess = fitted
        self.expected_strengths = self.expected_degrees + fitted_excess
        ratios = self.expected_degrees[linked] / degrees[linked]
        ratios = np.append(ratios, self.expected_strengths[linked] / (degrees + excess)[linked])
        self.error = float(np.abs(ratios - 1).max(initial=0))

        # Within a group 1 − exp(b) varies by a factor of two, which keeps the sampler's bound
        # tight. The levels become part of a, so that forced pairs get odds of 0 or ∞.
        a, b, levels = self._a[linked], self._b[linked], self._levels[linked]
        spread = np.floor(np.log2(np.maximum(-np.expm1(b), 1e-300)))
        order = np.lexsort([-a, spread, -levels])
        self._order, a, b = linked[order], (a + 2 * CERTAIN * levels)[order], b[order]
        starts = np.flatnonzero(np.diff((levels + 1j * spread)[order], prepend=np.inf))
        self._sorted = a, b, np.append(starts, len(a)), np.maximum.reduceat(b, starts)

    def __repr__(self) -> str:
        name, n = "UECM" if self.weighted else "UBCM", len(self._a)
        return f"<{name} of {n:,} nodes, fitted to a relative error of {self.error:.0e}>"

    def _labelled(self, net: Checked) -> "ConfigurationModel":
        self._names = net.names
        return self

    def _rows(self, rows: Any, by: By | None) -> np.ndarray:
        """Labels, or any index of NumPy."""
        n, rows = len(self._a), slice(None) if rows is None else rows
        rows = [rows] if np.isscalar(rows) else rows
        if isinstance(rows, slice):
            return np.arange(n)[rows]
        with contextlib.suppress(ValueError):  # ragged labels
            index = np.asarray(rows)
            if by != "label" and index.ndim == 1 and index.dtype.kind in "biu":
                if by is None and index.dtype != bool:
                    warn_of_integer_labels("rows", self._names)
                return np.arange(n)[index]
        return positions("rows", rows, 1, n, self._names, by)

    def _terms(self, selected: Any, by: By | None) -> tuple[np.ndarray, np.ndarray]:
        n, rows = len(self._a), self._rows(selected, by)
        require_memory(48 * len(rows) * n, f"a {len(rows):,} × {n:,} result", "select some rows=")
        a, b, levels = (x[rows, None] + x for x in (self._a, self._b, self._levels))
        levels[np.arange(len(rows)), rows] = -1
        levels[np.isneginf(a)] = -1
        return pair_terms(a, b, levels)

    def probabilities(
        self, rows: Nodes | int | slice | None = None, *, by: By | None = None
    ) -> np.ndarray:
        """The link probabilities from some nodes, by position or label, as a dense matrix."""
        return expit(self._terms(rows, by)[0])

    def expected_weights(
        self, rows: Nodes | int | slice | None = None, *, by: By | None = None
    ) -> np.ndarray:
        """The expected entries of those rows, counting an absent link as zero."""
        odds, excess = self._terms(rows, by)
        return expit(odds) * (1 + excess)

    def sample(self, *, rng: Seed = None) -> sp.csr_array:
        """Draw a graph on all n nodes, exactly, in time linear in its nodes and links."""
        generator, links = np.random.default_rng(rng), self.expected_degrees.sum() / 2
        require_memory(LINK_BYTES * links, f"a sample of {links:,.0f} links", "fit a smaller graph")
        done, parts = 0, [np.empty((2, 0), np.uint32)]
        while done < len(self._order):
            room = np.empty((2, int(links) + 2 * len(self._order)), np.uint32)
            done, used = draw_links(done, *self._sorted, room, generator)
            parts.append(room[:, :used])
        i, j = self._order.take(np.hstack(parts))
        weights = generator.geometric(-np.expm1(self._b[i] + self._b[j])) if self.weighted else None
        return from_edges(len(self._a), i, j, weights=weights)


@documented
def fit_ubcm(
    A: GraphLike | None = None,
    *,
    degrees: ArrayLike | None = None,
    tol: float = 1e-8,
    maxiter: int = 500,
) -> ConfigurationModel:
    """Fit the undirected binary configuration model.

    It links i and j with probability x_i·x_j / (1 + x_i·x_j), where x gives every node its degree
    in expectation. A fit that does not converge raises `RuntimeError`.

    Parameters
    ----------
    $A
    degrees : vector, optional
        The degrees to fit, in place of `A`.
    tol : float
        The largest relative error of an expected degree.
    maxiter : int
        The most Newton steps.

    Returns
    -------
    ConfigurationModel

    References
    ----------
    $talaga

    Examples
    --------
    >>> import spcoef
    >>> spcoef.fit_ubcm(degrees=[3, 1, 1, 1, 0]).sample(rng=0).sum(axis=1)
    array([3, 1, 1, 1, 0])
    """
    if (A is None) == (degrees is None):
        raise TypeError("pass either a matrix or degrees=")
    if A is None:
        return ConfigurationModel(checked_degrees(degrees), None, tol, maxiter)
    net = intake(A)
    return ConfigurationModel(
        np.diff(net.simple().indptr).astype(float), None, tol, maxiter
    )._labelled(net)


@documented
def fit_uecm(A: GraphLike, *, tol: float = 1e-8, maxiter: int = 500) -> ConfigurationModel:
    """Fit the undirected enhanced configuration model to a graph with integer weights.

    It links i and j with probability x_i·x_j·q / (1 − q + x_i·x_j·q), where q = y_i·y_j, and gives
    a link a geometric weight with ratio q. Every node has its degree and its strength in
    expectation. A fit that does not converge raises `RuntimeError`.

    Parameters
    ----------
    $A
    tol : float
        The largest relative error of an expected degree or strength.
    maxiter : int
        The most Newton steps.

    Returns
    -------
    ConfigurationModel

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> spcoef.fit_uecm(nx.karate_club_graph()).expected_strengths[:3].round(6)
    array([42., 29., 33.])
    """
    net = intake(A, weighted=True)
    matrix = net.simple(weighted=True)
    weights = matrix.data.astype(float)
    if (fractional := weights != np.floor(weights)).any():
        i, j = (axis[np.argmax(fractional)] for axis in matrix.nonzero())
        raise ValueError(
            f"the UECM needs integer weights, but entry ({i}, {j}) is {matrix[i, j]}; "
            "scale and round the weights, or use fit_ubcm"
        )
    degrees, strengths = np.diff(matrix.indptr), with_data(matrix, weights).sum(axis=1)
    return ConfigurationModel(degrees.astype(float), strengths, tol, maxiter)._labelled(net)
