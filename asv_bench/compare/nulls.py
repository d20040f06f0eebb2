"""Null samples and p-values beside pathcensus."""

import warnings

import numpy as np
import scipy.sparse as sp
from pathcensus import PathCensus
from pathcensus.inference import Inference
from pathcensus.nullmodels import UBCM

import spcoef
from spcoef.generators import preferential_attachment

from .harness import agree, race, table


def _fitted(A):
    model = UBCM(sp.csr_matrix(A))
    model.fit()
    return model


def _their_p_values(A, samples=100):
    def statistic(graph):
        return PathCensus(graph).coefs("nodes")[["sim", "comp"]]

    inference = Inference(sp.csr_matrix(A), _fitted(A), statistic)
    data, null = inference.init_comparison(samples)
    return inference.estimate_pvalues(data, null, alternative="greater", adjust=False)


def _measure(case):
    if "sample" in case:
        A = preferential_attachment(30_000, 5, rng=0)
        ours, theirs = spcoef.fit_ubcm(A), _fitted(A)
        return race(ours.sample, theirs.sample_one, check=lambda a, b: agree(a.nnz, b.nnz, 0.02))

    def check(ours, theirs):
        # Each side draws its own samples, so the p-values agree only up to that noise.
        theirs = theirs.sort_index(level="i")[["sim", "comp"]].to_numpy()
        gaps = np.abs(ours.to_frame().to_numpy()[:, 2:] - theirs)
        agree(np.nanmean(gaps, axis=0), 0, atol=0.02)

    A = preferential_attachment(3000, 5, rng=0)
    return race(lambda: spcoef.significance(A, rng=0), lambda: _their_p_values(A), check=check)


def main():
    with warnings.catch_warnings(action="ignore"):
        _their_p_values(preferential_attachment(100, 5, rng=0), 3)  # compiles
        cases = "one UBCM sample, 30,000 nodes", "node p-values, 3,000 nodes, 100 nulls"
        table("Null models", ["pathcensus"], cases, _measure)
