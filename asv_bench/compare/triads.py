"""The triad census beside igraph's."""

import igraph
import numpy as np

import spcoef

from .harness import agree, available, load, race, table


def _measure(name):
    D = load(name, directed=True)
    graph = igraph.Graph(D.shape[0], np.transpose(D.nonzero()), directed=True)

    def check(ours, theirs):
        agree(list(ours.values()), [theirs[code] for code in ours])

    return race(lambda: spcoef.triad_census(D), graph.triad_census, check=check)


def main():
    table("Triad census", ["igraph"], available("polblogs", "wiki-Vote"), _measure)
