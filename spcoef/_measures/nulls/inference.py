"""P-values of the structural coefficients, and the diversity index built on them."""

import warnings
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from spcoef._base.aliases import LEVELS, Cluster, GraphLike, Level, Seed
from spcoef._base.arguments import fraction, one_of
from spcoef._base.csr import entry_rows, link_ends, with_data
from spcoef._base.docstrings import documented
from spcoef._base.intake import intake
from spcoef._base.records import Record, RecordIndex
from spcoef._base.threads import Progress, execution
from spcoef._kernels.selecting import count_reaching

from .ensemble import Ensemble, Model, degree_bins, plain_coefficients


@dataclass(frozen=True, eq=False)
class Significance(Record):
    """P-values, each a vector, a matrix on the links or a scalar.

    Attributes
    ----------
    similarity, complementarity
        Adjusted for the false discovery rate. They are NaN where the coefficient is undefined.
    raw_similarity, raw_complementarity
        Before the adjustment.
    level : str
    """

    similarity: Any
    complementarity: Any
    raw_similarity: Any
    raw_complementarity: Any


def two_stage_fdr(p: np.ndarray, alpha: float) -> np.ndarray:
    """Benjamini, Krieger and Yekutieli's adjustment, which holds for this ``alpha`` only."""
    order = np.argsort(p)[: np.isfinite(p).sum()]
    tests = len(order)
    linear = np.minimum.accumulate((p[order] * tests / np.arange(1, tests + 1))[::-1])[::-1]
    rejected = np.count_nonzero(linear <= alpha / (1 + alpha))
    true_nulls = 1 - rejected / tests if rejected < tests else 1
    adjusted = np.full(len(p), np.nan)
    adjusted[order] = np.minimum(linear * (1 + alpha) * true_nulls, 1)
    return adjusted


def _pooled_values(classes: np.ndarray, level: str, weighted: bool, sign: int, matrix: Any) -> Any:
    """Both coefficients of each item as pool + i·value, which sorts by pool and then by value."""
    net = intake(matrix, weighted=weighted)
    matrix, values = net.matrix, plain_coefficients(net, (level,), weighted)[0]
    pools = classes if level == "node" else np.zeros(1)
    if level == "edge":
        ends = classes[np.array(link_ends(matrix, directed=False))]
        pools = ends.min(axis=0) * (classes.max(initial=0) + 1) + ends.max(axis=0)
        values = values[:, entry_rows(matrix) < matrix.indices]
    # Sums of weights that are equal in theory differ by rounding, and must still tie.
    return pools + 1j * (sign * (values.round(12) if weighted else values))


def _count_nulls(measure: Any, observed: list[np.ndarray], sample: Any) -> np.ndarray:
    """For each observed value, the null values of its pool that reach it, and all of them."""
    counts = np.zeros((2, sum(map(len, observed))), np.int64)
    for seen, null, first in zip(observed, measure(sample), (0, len(observed[0])), strict=True):
        count_reaching(seen, null, counts[0, first:], counts[1, first:])
    return counts


def _on_links(values: np.ndarray, ensemble: Ensemble) -> Any:
    """Values of the edges i < j in canonical order, as an edge result."""
    matrix = ensemble.matrix
    rows, data = entry_rows(matrix), np.empty(matrix.nnz)
    upper = rows < matrix.indices
    data[upper], data[~upper] = values, values[np.argsort(matrix.indices[upper], kind="stable")]
    return ensemble.kind.matrix(with_data(matrix, data))


@documented
def significance(
    A: GraphLike,
    *,
    level: Level = "node",
    samples: int = 100,
    alpha: float = 0.05,
    alternative: Literal["greater", "less"] = "greater",
    method: Literal["rank", "percentile"] = "rank",
    pool: Literal["degree", "log_degree"] = "degree",
    model: Model = None,
    weighted: bool = False,
    rng: Seed = None,
    client: Cluster | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> Significance:
    """P-values of similarity and complementarity under a null model.

    A node is compared with the null values of all nodes of its observed degree, and an edge with
    those of all null edges between nodes of its two observed degrees. The p-values of each
    coefficient get the two-stage correction of Benjamini, Krieger and Yekutieli. The graph level
    has one test for each coefficient, which is not adjusted.

    Parameters
    ----------
    $A
    $level
    $null
    alpha : float
        The false discovery rate to adjust for. A `RuntimeWarning` says if some p-values cannot
        reach it for lack of samples.
    alternative : {"greater", "less"}
        Test for high or for low values.
    method : {"rank", "percentile"}
        "rank" gives (1 + nulls at least as extreme) / (1 + nulls). "percentile" is the paper's
        rule: one less the highest percentile that the value passes, which can be 0.
    pool : {"degree", "log_degree"}
        Pool equal degrees, or bins of degree that double in width. Bins give rare edges more
        nulls, but treat unequal nodes as alike.
    $rng
    $client
    $threads

    Returns
    -------
    Significance

    References
    ----------
    $talaga

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> caves = nx.connected_caveman_graph(10, 6)
    >>> spcoef.significance(caves, level="graph", samples=99, rng=0).similarity
    0.01
    """
    one_of("level", level, LEVELS)
    one_of("method", method, ("rank", "percentile"))
    one_of("pool", pool, ("degree", "log_degree"))
    alpha = fraction("alpha", alpha, strict=True)
    sign = 1 if one_of("alternative", alternative, ("greater", "less")) == "greater" else -1
    with execution(threads, progress):
        ensemble = Ensemble(A, model, weighted)
        classes = ensemble.degrees if pool == "degree" else degree_bins(ensemble.degrees)
        measure = partial(_pooled_values, classes, level, weighted, sign)
        values = measure(ensemble.net)
        tested = [np.argsort(row)[: np.count_nonzero(~np.isnan(row))] for row in values]
        observed = [row[order] for row, order in zip(values, tested, strict=True)]
        count = partial(_count_nulls, measure, observed)
        extreme, nulls = ensemble.summed(count, samples, rng, client)
    if short := np.count_nonzero((1 + nulls) * alpha < 1):
        warnings.warn(
            f"too few samples: {short} of {len(nulls)} p-values rest on fewer than the "
            f"{int(np.ceil(1 / alpha)) - 1} null values that alpha={alpha} needs; raise samples",
            RuntimeWarning,
            stacklevel=2,
        )
    if method == "rank":
        p = (1 + extreme) / (1 + nulls)
    else:
        p = (100 - 100 * (nulls - extreme) // np.maximum(nulls, 1)) / 100
    raw = np.full(values.shape, np.nan)
    raw[0, tested[0]], raw[1, tested[1]] = np.split(p, [len(tested[0])])
    if level == "graph":
        return Significance(level, RecordIndex.of(ensemble.net), *raw.ravel().tolist() * 2)
    rows = [*(two_stage_fdr(row, alpha) for row in raw), *raw]
    if level == "node":
        return Significance(level, RecordIndex.of(ensemble.net), *map(ensemble.kind.dense, rows))
    return Significance(
        level,
        RecordIndex.of(ensemble.net, ensemble.matrix),
        *(_on_links(row, ensemble) for row in rows),
    )


@dataclass(frozen=True)
class Diversity:
    """The result of `structural_diversity`.

    Attributes
    ----------
    index : float
    similarity, complementarity, both, neither : float
        The shares of nodes that are significantly high in only that coefficient, in both, or in
        neither. They sum to 1.
    """

    index: float
    similarity: float
    complementarity: float
    both: float
    neither: float


def diversity_of(result: Significance, alpha: float) -> Diversity:
    s, c = (np.from_dlpack(p) <= alpha for p in (result.similarity, result.complementarity))
    if not len(s):
        return Diversity(*[np.nan] * 5)
    shares = np.mean([s & ~c, c & ~s, s & c, ~s & ~c], axis=1)
    found = shares[:3][shares[:3] > 0]
    # (1 − p_N) times the entropy of the shares given that a node is significant
    index = (found * np.log2(found.sum() / found)).sum() / np.log2(3)
    return Diversity(float(index), *shares.tolist())


@documented
def structural_diversity(
    A: GraphLike,
    *,
    alpha: float = 0.01,
    samples: int = 200,
    method: Literal["rank", "percentile"] = "rank",
    model: Model = None,
    weighted: bool = False,
    rng: Seed = None,
    client: Cluster | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> Diversity:
    """How evenly nodes split into significantly similar, complementary and both (Eq. 16).

    The index is the entropy of those three shares over log₂3, times the share of significant
    nodes. It lies in [0, 1].

    Parameters
    ----------
    $A
    alpha : float
        The level for the adjusted p-values.
    method : {"rank", "percentile"}
        As in `significance`.
    $null
    $rng
    $client
    $threads

    Returns
    -------
    Diversity

    References
    ----------
    $talaga

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> spcoef.structural_diversity(nx.connected_caveman_graph(10, 6), rng=0)
    Diversity(index=0.0, similarity=1.0, complementarity=0.0, both=0.0, neither=0.0)
    """
    null: dict[str, Any] = {
        "samples": samples,
        "model": model,
        "weighted": weighted,
        "rng": rng,
        "client": client,
    }
    result = significance(A, alpha=alpha, method=method, threads=threads, progress=progress, **null)
    return diversity_of(result, alpha)
