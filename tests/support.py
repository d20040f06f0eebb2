"""Hypothesis strategies for small graphs, and ways to chunk and to compare them."""

from collections import defaultdict
from itertools import permutations

import dask
import dask.array as da
import numpy as np
import scipy.sparse as sp
import sparse
from hypothesis import strategies as st

levels = st.sampled_from(["node", "edge", "graph"])
CHUNK_KINDS = {
    "csr": sp.csr_array,
    "dense": np.asarray,
    "COO": sparse.COO.from_numpy,
    "GCXS": sparse.GCXS.from_numpy,
}


@st.composite
def graphs(draw, least=0, most=10, weighted=False, directed=False):
    """Dense adjacency matrices, from empty to complete. Digraphs are rich in mutual links."""
    n = draw(st.integers(least, most))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    A = np.triu(rng.random((n, n)) < draw(st.sampled_from([0.5, 0.7, 0.3, 0.9, 0.15, 1, 0])), 1)
    A = A * rng.uniform(0.1, 9, (n, n)) if weighted else A.astype(np.int64)
    A = A + A.T
    if directed:
        A = A * (rng.random((n, n)) < draw(st.sampled_from([0.8, 0.6, 0.95])))
    return A


@st.composite
def chunked(draw, A):
    """The matrix as a Dask array of any chunk type, cut anywhere, with empty chunks too."""
    chunks = tuple(
        tuple(
            np.diff([0, *sorted(draw(st.lists(st.integers(0, size), max_size=3))), size]).tolist()
        )
        for size in A.shape
    )
    convert = CHUNK_KINDS[draw(st.sampled_from(list(CHUNK_KINDS)))]
    return da.from_array(A, chunks=chunks).map_blocks(convert, meta=convert(A[:0, :0]))


def row_blocks(A, count):
    A = sp.csr_array(A)
    return da.from_array(A, chunks=(-(-A.shape[0] // count), -1), asarray=False)


def dense(result):
    """Any result as a NumPy array."""
    result = result.compute() if isinstance(result, da.Array) else result
    if sp.issparse(result):
        return result.toarray()
    return result.todense() if isinstance(result, sparse.SparseArray) else np.asarray(result)


def nothing_computes():
    def refuse(*args, **kwargs):
        raise AssertionError("something was computed while the result was built")

    return dask.config.set(scheduler=refuse)


def links_of(network):
    """Weights by pair of labels as text; an undirected pair is sorted."""
    coo, turn = network.adjacency.tocoo(), tuple if network.directed else sorted
    ends = zip(*(map(str, network.labels[nodes]) for nodes in coo.coords), strict=True)
    return {tuple(turn(pair)): weight for pair, weight in zip(ends, coo.data, strict=True)}


def path_sums(A, weighted, chordless):
    """Wedge-path sums for each link (i, j), from a list of all paths."""
    sums = defaultdict(lambda: np.zeros(A.shape))
    nodes = range(len(A))
    for k, i, j in permutations(nodes, 3):
        if A[k, i] and A[i, j]:
            weight = (A[k, i] + A[i, j]) / 2 if weighted else 1
            sums["paths", 3][i, j] += weight
            sums["closed", 3][i, j] += weight * bool(A[k, j])
    for j, i, k, last in permutations(nodes, 4):
        if A[j, i] and A[i, k] and A[k, last]:
            weight = (A[j, i] + A[i, k] + A[k, last]) / 3 if weighted else 1
            sums["paths", 4][i, j] += weight
            if A[last, j] and not (chordless and (A[j, k] or A[i, last])):
                sums["closed", 4][i, j] += weight
    return sums
