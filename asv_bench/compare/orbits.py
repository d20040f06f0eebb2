"""Graphlet orbits beside ORCA: nodes against nodes, and edges against edges."""

from functools import partial

import numpy as np
from orbit_count._orca import motif_counts as orca

import spcoef

from .harness import SPEED_SET, agree, available, load, race, table


def _orbits(level, name):
    A = load(name)
    source, target = A.tocoo().coords
    once = source < target
    ends = np.column_stack([source[once], target[once]]).astype(np.int64)

    def check(ours, theirs):
        if level == "edge":
            ours = np.column_stack([X.data[once] for X in ours])
        # ORCA's binding returns 32-bit counts, which wrap around at hubs.
        agree(ours.astype(np.int32), theirs)

    return race(
        lambda: spcoef.graphlet_orbits(A, level=level),
        lambda: orca(level, 4, A.shape[0], ends),
        check=check,
    )


def main():
    for level in "node", "edge":
        table(f"Orbits of each {level}", ["ORCA"], available(*SPEED_SET), partial(_orbits, level))
