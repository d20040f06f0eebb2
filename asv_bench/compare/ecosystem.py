"""Reading beside pandas, and the NetworkX backend beside NetworkX."""

import tempfile
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import scipy.sparse as sp

import spcoef

from .harness import agree, available, load, race, table

FUNCTIONS = {
    "triangles": (),
    "clustering": (),
    "average_clustering": (),
    "transitivity": (),
    "square_clustering": (),
    "k_truss": (5,),
    "jaccard_coefficient": (),
}


def _reading(case):
    ends = np.random.default_rng(0).integers(10**6, size=(10**7, 2))
    frame = pd.DataFrame(ends, columns=["source", "target"])

    def with_pandas():
        frame = pd.read_csv(path)
        i, j = frame["source"], frame["target"]
        if case == "names":
            i, j = pd.factorize(pd.concat([i, j]))[0].reshape(2, -1)
        A = sp.csr_array((np.ones(len(i)), (i, j)), shape=(10**6, 10**6))
        return A + A.T

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        ("n" + frame.astype(str) if case == "names" else frame).to_csv(path, index=False)
        return race(
            lambda: spcoef.read(path).adjacency,
            with_pandas,
            check=lambda ours, A: agree(ours.nnz, A.nnz - np.count_nonzero(A.diagonal())),
        )


def _backend(G, name):
    def call(**options):
        arguments = (G.edges,) if name == "jaccard_coefficient" else FUNCTIONS[name]
        result = getattr(nx, name)(G, *arguments, **options)
        if name == "jaccard_coefficient":
            return [score for _, _, score in result]
        return list(result.values()) if isinstance(result, dict) else result

    def check(ours, theirs):
        agree(*(r.size() if name == "k_truss" else r for r in (ours, theirs)), rtol=1e-12)

    return race(partial(call, backend="spcoef"), call, check=check)


def main():
    table("Reading ten million edges", ["pandas and SciPy"], ["integers", "names"], _reading)
    (name,) = available("epinions_trust")
    G = nx.from_scipy_sparse_array(load(name))
    with nx.config(cache_converted_graphs=False):
        title = f"The NetworkX backend on {name}, conversion included"
        table(title, ["NetworkX"], FUNCTIONS, partial(_backend, G))
