"""The most similar nodes, in memory bounded by a batch."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from spcoef._base.aliases import Array, By, GraphLike, Memory, Nodes
from spcoef._base.arguments import Default, one_of, warn_unused, whole_number
from spcoef._base.budget import require_memory
from spcoef._base.csr import pattern
from spcoef._base.docstrings import documented
from spcoef._base.intake import intake
from spcoef._base.selection import Selection, select
from spcoef._base.threads import Progress, execution, run_jobs, run_rows
from spcoef._engine.adjacency import Adjacency
from spcoef._engine.opening import open_runner
from spcoef._kernels.selecting import best_entries

from .local import LAZY_ROWS, METRICS, Local, LocalMetric, batches, row_sizes
from .solver import batch_width, solves_at_once
from .walks import TOL, Walks

DEFAULT_ALPHA, DEFAULT_TOL = Default(0.97), Default(TOL)
INDICES = ("lhn", "katz", *METRICS)
_OPTIONS = {"lhn": ("alpha", "tol"), "katz": ("phi", "tol")}


def warn_of_unused_options(
    metrics: Sequence[str], alpha: float, phi: float | None, tol: float
) -> None:
    given = {
        "alpha": alpha is not DEFAULT_ALPHA,
        "phi": phi is not None,
        "tol": tol is not DEFAULT_TOL,
    }
    used = [name for metric in metrics for name in _OPTIONS.get(metric, ())]
    for name in given:
        if given[name] and name not in used:
            warn_unused(name, f"metric={', '.join(map(repr, metrics))}", *used[:1])


def measure_of(metric: str, alpha: float, phi: float | None, tol: float) -> Walks | Local:
    if metric in METRICS:
        return Local(metric)
    return Walks(metric == "lhn", (alpha if metric == "lhn" else phi,), tol, None)


@dataclass(frozen=True)
class Nearest:
    """A job: the k best nodes of each row, and their scores."""

    measure: Walks | Local
    k: int
    exclude_neighbors: bool

    def _fill(
        self, source: Adjacency, rows: np.ndarray, top: np.ndarray, nodes: np.ndarray
    ) -> None:
        n = source.n
        if isinstance(self.measure, Local):
            matrix = self.measure.rows(source, rows)
            (ptr, idx), scores = pattern(matrix), matrix.data.astype(float, copy=False)
        else:
            ptr, idx = np.arange(len(rows) + 1) * n, np.empty(0, np.uint32)
            scores = self.measure(source, Selection(rows, None)).ravel()
        banned = source.units(rows)
        if self.exclude_neighbors:
            banned = banned + source.times(banned)
        arguments = ptr, idx, scores.view(np.int64), pattern(banned), top.view(np.int64), nodes
        run_rows(best_entries, ptr, *arguments, private=lambda: (np.zeros(n, np.uint32),))

    def __call__(self, source: Adjacency, selection: Selection) -> tuple[np.ndarray, np.ndarray]:
        rows, shape = selection.rows, (len(selection.rows), self.k)
        require_memory(
            17 * len(rows) * self.k,
            f"a {shape[0]:,} × {self.k:,} result",
            "lower k or select rows=",
        )
        top, nodes = np.zeros(shape), np.full(shape, -1)
        # Solves use all threads themselves.
        workers = None if isinstance(self.measure, Local) and not source.streamed else 1
        if isinstance(self.measure, Local):
            parts = list(batches(source, row_sizes(source, self.measure.steps)[rows]))
        else:
            width = batch_width(source.n, 1, source.budget) * solves_at_once(source, 1)
            parts = [slice(lo, lo + width) for lo in range(0, len(rows), width)]
        run_jobs(
            lambda b: self._fill(source, rows[parts[b]], top[parts[b]], nodes[parts[b]]),
            len(parts),
            workers=workers,
            stage="batches",
        )
        # Tied scores may differ in their last bits, and must not rise.
        np.minimum.accumulate(top, axis=1, out=top)
        top[nodes < 0] = np.nan
        return nodes, top


@documented
def most_similar(
    A: GraphLike,
    k: int = 10,
    *,
    metric: Literal["lhn", "katz"] | LocalMetric = "lhn",
    rows: Nodes | None = None,
    by: By | None = None,
    exclude_neighbors: bool = False,
    alpha: float = DEFAULT_ALPHA,
    phi: float | None = None,
    tol: float = DEFAULT_TOL,
    threads: int | None = None,
    progress: Progress = False,
    memory: Memory = None,
    blocks: int | None = None,
) -> tuple[Array, Array]:
    """The k nodes that are most similar to each of some nodes.

    For a node i these are the k nodes j ≠ i with the largest S_ij, where S is that of
    `lhn_similarity`, `katz_similarity` or `neighbor_similarity`, as `metric` says.

    A node is never its own match, and only positive scores count. Scores that agree to about ten
    digits tie, and the lower node comes first.

    The default, LHN, finds nodes that have the same place in the network, such as synonyms, even
    where they share no neighbour. It divides by both degrees, so it favours nodes with few links,
    which are the least likely to gain one. For missing links, use `predict_links`, and
    `evaluate_prediction` to learn which index suits a network.

    Parameters
    ----------
    $A_lazy
    k : int
    metric : str
        "lhn", "katz", or a metric of `neighbor_similarity`.
    rows : sequence, optional
        The nodes to find matches for, by position or label. The default is every node.
    $by
    exclude_neighbors : bool
        Leave out the nodes that are already linked to the row's node.
    alpha, phi, tol : float
        As in `lhn_similarity` and `katz_similarity`. One that the metric does not use gives a
        warning.
    $threads
    $blocks

    Returns
    -------
    indices, scores : array
        Of shape (len(rows), k), best first. Indices are positions. A row with fewer than k matches
        is padded with the index −1 and the score NaN.

    References
    ----------
    $leicht

    The manual: :doc:`/similarity`.

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> spcoef.most_similar(nx.path_graph(5), 3, metric="jaccard", rows=[2])
    (array([[ 0,  4, -1]]), array([[0.5, 0.5, nan]]))
    """
    warn_of_unused_options([one_of("metric", metric, INDICES)], alpha, phi, tol)
    measure = measure_of(metric, alpha, phi, tol)
    job = Nearest(measure, whole_number("k", k, least=1), exclude_neighbors)
    with execution(threads, progress):
        spectral = isinstance(measure, Walks)
        runner = open_runner(net := intake(A), memory, blocks, spectral=spectral)
        width = batch_width(runner.n, 1, runner.budget) if spectral else LAZY_ROWS
        return runner.best_of_rows(job, select(net, rows, None, by).rows, width, job.k)
