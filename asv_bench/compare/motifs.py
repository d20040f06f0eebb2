"""Motif counts beside ORCA, and directed ones beside our own census."""

import numpy as np
import scipy.sparse as sp
from orbit_count._orca import motif_counts as orca

import spcoef

from .harness import SPEED_SET, agree, available, load, race, table

# For each of our motifs, one of ORCA's node orbits and how many nodes of a copy are in it.
ORBITS, NODES = [0, 2, 3, 5, 7, 8, 11, 13, 14], [2, 1, 3, 2, 1, 4, 1, 2, 4]


def _check(ours, orbits):
    # ORCA's binding returns 32-bit counts, which wrap around at hubs.
    agree(np.multiply(list(ours.values()), NODES) % 2**32, orbits.sum(axis=0)[ORBITS] % 2**32)


def _undirected(name):
    A = load(name)
    ends = np.column_stack(sp.triu(A).coords).astype(np.int64)
    return race(
        lambda: spcoef.motif_counts(A, induced=True),
        lambda: orca("node", 4, A.shape[0], ends),
        check=_check,
    )


def _directed(name):
    D = load(name, directed=True)
    A = spcoef.symmetrize(D)
    return race(
        lambda: spcoef.census(A),
        lambda: spcoef.motif_counts(D, directed=True),
        check=lambda census, counts: agree(counts["arc"] - counts["mutual"], A.nnz // 2),
    )


def main():
    table("Undirected motif counts", ["ORCA"], available(*SPEED_SET), _undirected)
    names = available("soc-Slashdot0902")
    table("Directed motif counts", ["directed counts"], names, _directed, ours="node census")
