"""Directed motif counts beside our own census."""

import spcoef

from .harness import agree, available, load, race, table


def _directed(name):
    D = load(name, directed=True)
    A = spcoef.symmetrize(D)
    return race(
        lambda: spcoef.census(A),
        lambda: spcoef.motif_counts(D, directed=True),
        check=lambda census, counts: agree(counts["arc"] - counts["mutual"], A.nnz // 2),
    )


def main():
    names = available("soc-Slashdot0902")
    table("Directed motif counts", ["directed counts"], names, _directed, ours="node census")
