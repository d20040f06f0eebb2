"""Observed values against their null values: log-ratios, and means by degree."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np

from spcoef._base.aliases import Cluster, GraphLike, Seed
from spcoef._base.docstrings import documented
from spcoef._base.kinds import Kind
from spcoef._base.records import Record
from spcoef._base.threads import Progress, execution
from spcoef._measures.cycles.records import Coefficients

from .ensemble import Ensemble, Model, degree_bins, plain_coefficients


def _mean(total: Any, count: Any) -> Any:
    return np.divide(total, count, out=np.full(np.shape(total), np.nan), where=count > 0)


@documented
def summaries(
    A: GraphLike, *, weighted: bool = False, threads: int | None = None, progress: Progress = False
) -> dict[str, float]:
    """The graph value, node mean and edge mean of both coefficients, from one census.

    Means leave out undefined values.

    Parameters
    ----------
    $A
    $weighted
    $threads

    Returns
    -------
    dict
        ``similarity``, ``similarity_node_mean``, ``similarity_edge_mean``, and the same for
        complementarity.

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> round(spcoef.summaries(nx.karate_club_graph())["similarity_node_mean"], 3)
    0.24
    """
    with execution(threads, progress):
        levels = plain_coefficients(A, ("graph", "node", "edge"), weighted)
    return {
        name + suffix: float(_mean(np.nansum(values[k]), np.isfinite(values[k]).sum()))
        for k, name in enumerate(("similarity", "complementarity"))
        for suffix, values in zip(("", "_node_mean", "_edge_mean"), levels, strict=True)
    }


@dataclass(frozen=True)
class Calibration:
    """The full result of `calibrate`. The first three have the form of the statistic.

    Attributes
    ----------
    value
        The mean log-ratio.
    observed
        The statistic of the graph itself.
    dropped
        The samples left out because their value was zero, undefined or of the other sign.
    samples : int
    """

    value: Any
    observed: Any
    dropped: Any
    samples: int


def _evaluate(statistic: Callable, kind: Kind, matrix: Any) -> dict[Any, np.ndarray]:
    """A statistic's arrays by name. A single array has the name None."""
    result = statistic(kind.matrix(matrix))
    result = result._columns() if isinstance(result, Record) else result
    parts = result if isinstance(result, Mapping) else {None: result}
    try:
        return {name: np.asarray(part, float) for name, part in parts.items()}
    except (TypeError, ValueError, RuntimeError):
        raise TypeError(
            "the statistic must return a number, a dense array or a mapping of those; "
            "reduce an edge result, since every sample has other edges"
        ) from None


def _log_ratios(evaluate: Callable, observed: dict, sample: Any) -> np.ndarray:
    null = evaluate(sample)
    if [(k, v.shape) for k, v in null.items()] != [(k, v.shape) for k, v in observed.items()]:
        raise ValueError("the statistic must have the same shape for every graph")
    x, y = (np.concatenate([part.ravel() for part in parts.values()]) for parts in (observed, null))
    kept = np.isfinite(y) & (y != 0) & (np.sign(x) != -np.sign(y))
    with np.errstate(all="ignore"):
        return np.array([np.where(kept, np.log(np.abs(x / y)), 0), kept])


def _in_form(values: np.ndarray, form: dict[Any, np.ndarray], kind: Kind) -> Any:
    pieces = np.split(values, np.cumsum([part.size for part in form.values()]))
    parts = {
        name: kind.dense(piece.reshape(part.shape)) if part.ndim else piece.item()
        for (name, part), piece in zip(form.items(), pieces, strict=False)
    }
    return parts.get(None, parts)


@documented
def calibrate(
    A: GraphLike,
    statistic: Callable[[Any], Any] | None = None,
    *,
    samples: int = 100,
    model: Model = None,
    weighted: bool = False,
    full_output: bool = False,
    rng: Seed = None,
    client: Cluster | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> Any:
    """The mean of log(x(A) / x(G)) over null graphs G (Eq. 15).

    Samples whose value is zero or undefined are left out, and a `RuntimeWarning` says how many.
    An observed zero gives −∞.

    Parameters
    ----------
    $A
    statistic : callable, optional
        Takes a matrix and returns a number, an array, or a mapping or record of those. It is
        called from several threads at once. The default is `summaries`.
    $null
    full_output : bool
        Return a `Calibration`, which holds the dropped counts, and do not warn.
    $rng
    $client
    $threads

    Returns
    -------
    float, array or dict
        In the form of the statistic.

    References
    ----------
    $talaga

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> caves = nx.connected_caveman_graph(10, 6)
    >>> spcoef.calibrate(caves, lambda A: spcoef.similarity(A, level="graph"), rng=0) > 2
    True
    """
    with execution(threads, progress):
        ensemble = Ensemble(A, model, weighted)
        kind = Kind() if statistic is None else ensemble.kind
        evaluate = partial(_evaluate, statistic or partial(summaries, weighted=weighted), kind)
        observed = evaluate(ensemble.net if statistic is None else ensemble.matrix.copy())
        logs, kept = ensemble.summed(partial(_log_ratios, evaluate, observed), samples, rng, client)
    seen = np.concatenate([part.ravel() for part in observed.values()])
    dropped = samples - kept.astype(np.int64)
    value, *details = (_in_form(x, observed, kind) for x in (_mean(logs, kept), seen, dropped))
    if full_output:
        return Calibration(value, details[0], details[1], samples)
    if dropped.any():
        warnings.warn(
            f"{'up to ' * (dropped.size > 1)}{dropped.max()} of {samples} samples were dropped as "
            "zero or undefined; full_output=True returns the counts",
            RuntimeWarning,
            stacklevel=2,
        )
    return value


@dataclass(frozen=True, eq=False)
class DegreeProfile:
    """Means of the node coefficients in bins of degree that double in width.

    Attributes
    ----------
    degree : numpy.ndarray
        The least degree of each bin that has nodes: 1, 2, 4 and so on.
    nodes : numpy.ndarray
        How many nodes each bin has.
    observed, null : dict
        For each of the six node coefficients, its mean in each bin.
    """

    degree: np.ndarray
    nodes: np.ndarray
    observed: dict[str, np.ndarray]
    null: dict[str, np.ndarray]

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each bin."""
        import pandas as pd

        null = {f"null_{name}": values for name, values in self.null.items()}
        index = pd.Index(self.degree, name="degree")
        return pd.DataFrame({"nodes": self.nodes, **self.observed, **null}, index=index)


def _sums_by_bin(bins: np.ndarray, weighted: bool, matrix: Any) -> np.ndarray:
    (values,) = plain_coefficients(matrix, ("node",), weighted, parts=True)
    terms = np.nan_to_num(values), np.isfinite(values)
    return np.array([[np.bincount(bins, row, minlength=1) for row in term] for term in terms])


@documented
def degree_profile(
    A: GraphLike,
    *,
    samples: int = 100,
    model: Model = None,
    weighted: bool = False,
    rng: Seed = None,
    client: Cluster | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> DegreeProfile:
    """Mean node coefficients by logarithmic degree bin, observed and null (Fig. 5).

    A node of a null graph counts in the bin of its observed degree.

    Parameters
    ----------
    $A
    $null
    $rng
    $client
    $threads

    Returns
    -------
    DegreeProfile

    References
    ----------
    $talaga

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> profile = spcoef.degree_profile(nx.karate_club_graph(), samples=10, rng=0)
    >>> profile.degree, profile.nodes
    (array([ 1,  2,  4,  8, 16]), array([ 1, 17, 11,  3,  2]))
    """
    with execution(threads, progress):
        ensemble = Ensemble(A, model, weighted)
        bins = degree_bins(ensemble.degrees)
        measure = partial(_sums_by_bin, bins, weighted)
        sums = measure(ensemble.net), ensemble.summed(measure, samples, rng, client)
    used, nodes = np.unique(bins[bins > 0], return_counts=True)
    names = [field.name for field in fields(Coefficients)[len(fields(Record)) :]]
    observed, null = (dict(zip(names, _mean(*s)[:, used], strict=True)) for s in sums)
    return DegreeProfile(2 ** (used - 1), nodes, observed, null)
