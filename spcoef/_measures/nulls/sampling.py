"""Draw samples: the independent links of a fitted model, and the matrix of any model's links."""

from abc import ABC, abstractmethod
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from spcoef._base.aliases import Seed
from spcoef._base.csr import from_edges, index_type, unchecked_copy
from spcoef._kernels.null_graphs import Endpoints, draw_links, sorted_rows


@lru_cache(maxsize=1)
def _blank(n: int) -> sp.csr_array:
    """A shape without arrays. SciPy's constructor takes longer than a small sample."""
    return unchecked_copy(sp.csr_array((n, n)), indptr=np.empty(0))


def matrix_of_ones(ptr: np.ndarray, idx: np.ndarray, dtype: type = np.int64) -> sp.csr_array:
    """A square matrix on a canonical pattern, which is not checked."""
    data: np.ndarray = np.ones(len(idx), dtype)
    return unchecked_copy(_blank(len(ptr) - 1), data=data, indices=idx, indptr=ptr)


def matrix_of(n: int, ends: np.ndarray, directed: bool, dtype: type = np.int64) -> sp.csr_array:
    """`from_edges` for links that are known to be distinct, which need no sort."""
    entries = ends.shape[1] * (2 - directed)
    index = index_type(entries, (n, n))
    ptr: np.ndarray = np.zeros(n + 2, index)
    idx: np.ndarray = np.empty(entries, index)
    ends, sources = np.ascontiguousarray(ends), np.empty(entries, np.uint32)
    sorted_rows(ends, bool(directed), ptr, idx, np.zeros_like(ptr), sources)
    return matrix_of_ones(ptr[:-1], idx, dtype)


class Sampler(ABC):
    """A null model of this package. Its samples need no checks."""

    directed: bool

    @abstractmethod
    def _draw(self, rng: np.random.Generator) -> tuple[int, np.ndarray, np.ndarray | None]:
        """The number of nodes, the sources and targets as two rows, and any weights."""

    def _disjoint_union(
        self, generators: list[np.random.Generator], weighted: bool
    ) -> sp.csr_array:
        """A sample from each generator, as the parts of one graph."""
        sizes, ends, values = zip(*map(self._draw, generators), strict=True)
        n, links = sum(sizes), np.hstack([part + k * sizes[0] for k, part in enumerate(ends)])
        if weighted and values[0] is not None:
            return from_edges(n, *links, directed=self.directed, weights=np.hstack(values))
        # No caller ever sees several samples at once, so their ones can be narrow.
        dtype = np.int64 if len(generators) == 1 else np.int8
        return matrix_of(n, links, self.directed, dtype)

    def sample(self, *, rng: Seed = None) -> sp.csr_array:
        """Draw a graph on all n nodes, in time linear in its nodes and links.

        Parameters
        ----------
        rng : int or numpy.random.Generator, optional
            The source of randomness.
        """
        return self._disjoint_union([np.random.default_rng(rng)], True)


class Parameters(NamedTuple):
    """Of each node, at one end of its links. The solver says what they mean."""

    a: np.ndarray
    b: np.ndarray
    levels: np.ndarray


def endpoints_of(parameters: Parameters, among: np.ndarray | bool = True) -> Endpoints:
    nodes = np.flatnonzero(np.isfinite(parameters.a) & among)
    a, b, levels = (x[nodes] for x in parameters)
    # Within a group 1 − exp(b) varies by a factor of two, which keeps the sampler's bound tight.
    spread = np.floor(np.log2(np.maximum(-np.expm1(b), 1e-300)))
    order = np.lexsort([-a, spread, -levels])
    starts = np.flatnonzero(np.diff((levels + 1j * spread)[order], prepend=np.inf))
    return Endpoints(
        nodes[order].astype(np.uint32),
        np.exp(-a[order]),
        b[order],
        levels[order],
        np.append(starts, len(nodes)),
        np.maximum.reduceat(b[order], starts),
    )


def drawn_links(
    blocks: list[tuple[Endpoints, Endpoints]], expected: float, rng: np.random.Generator
) -> np.ndarray:
    """Sources and targets. Where both ends of a block are the same, each pair is tried once."""
    parts = [np.empty((2, 0), np.uint32)]
    for rows, columns in blocks:
        done = 0
        while done < len(rows.nodes):
            room = np.empty((2, int(expected) + 2 * len(columns.nodes) + 1), np.uint32)
            done, used = draw_links(done, rows, columns, rows is columns, room, rng)
            parts.append(room[:, :used])
    return parts[1] if len(parts) == 2 else np.hstack(parts)
