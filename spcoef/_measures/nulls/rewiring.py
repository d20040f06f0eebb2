"""Random graphs with exactly the same degrees."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from spcoef._base.aliases import GraphLike, GraphResult, Seed
from spcoef._base.arguments import whole_number
from spcoef._base.csr import from_edges, link_ends
from spcoef._base.docstrings import documented
from spcoef._base.intake import intake
from spcoef._base.threads import Progress, execution, run_rows
from spcoef._kernels import null_graphs

SWAPS = 30


@dataclass(frozen=True)
class Rewiring:
    """A null model that rewires one graph."""

    matrix: sp.csr_array
    directed: bool = False
    swaps: int = SWAPS

    def sample(self, *, rng: Seed = None) -> sp.csr_array:
        generator, directed = np.random.default_rng(rng), bool(self.directed)
        ends = np.column_stack(link_ends(self.matrix, directed)).astype(np.uint32)
        table = np.full(1 << (4 * len(ends)).bit_length(), null_graphs.EMPTY)
        null_graphs.fill_table(table, ends, directed)
        # A few links need more steps each, since many of their moves are refused.
        steps = self.swaps * (len(ends) + 10) if len(ends) else 0
        state = ends, self.matrix.indptr.astype(np.int64), table, directed, generator
        run_rows(
            lambda lo, hi: null_graphs.swap_links(hi - lo, *state),
            steps,
            cost=20,
            workers=1,
            stage="swaps",
        )
        return from_edges(self.matrix.shape[0], *ends.T, directed=directed)


@documented
def rewire(
    A: GraphLike,
    *,
    directed: bool | None = None,
    swaps: int = SWAPS,
    rng: Seed = None,
    progress: Progress = False,
) -> GraphResult:
    """A random simple graph with exactly the same degrees.

    Pairs of links swap their ends, and directed 3-cycles are also reversed. In the limit of many
    swaps, every graph with these degrees is equally likely. Weights are dropped.

    Parameters
    ----------
    $A
    directed : bool, optional
        Keep in-degrees and out-degrees. The default is what a `Network` says.
    swaps : int
        The attempts for each link.
    $rng
    progress : bool or callable
        Show a progress bar, or call ``progress(stage, done, total)``.

    Returns
    -------
    matrix or Network
        Of ones, in the kind of `A`.

    Examples
    --------
    >>> import networkx as nx, spcoef
    >>> spcoef.rewire(nx.path_graph(5), rng=0).sum(axis=1)
    array([1, 2, 2, 2, 1])
    """
    net = intake(A, instead="directed=True")
    matrix = net.simple(directed=(directed := net.is_directed(directed)))
    with execution(None, progress):
        sample = Rewiring(matrix, directed, whole_number("swaps", swaps)).sample(rng=rng)
    return net.like(sample, directed=directed, weighted=False, modes=None)
