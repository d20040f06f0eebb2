"""Reading beside pandas."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.sparse as sp

import spcoef

from .harness import agree, race, table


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


def main():
    table("Reading ten million edges", ["pandas and SciPy"], ["integers", "names"], _reading)
