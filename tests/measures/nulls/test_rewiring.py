from collections import Counter
from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy.stats import chisquare
from support import graphs

import spcoef


@given(graphs(most=20, directed=True), st.booleans())
def test_degrees_are_kept(A, directed):
    A = A if directed else A | A.T
    B = spcoef.rewire(A, directed=directed, rng=1)
    assert_array_equal([B.sum(0), B.sum(1), B.diagonal()], [A.sum(0), A.sum(1), A.diagonal()])
    assert B.max(initial=0) <= 1
    assert directed or (B == B.T).all()
    assert_array_equal(B, spcoef.rewire(A, directed=directed, rng=1))


def matrix(n, links, directed):
    A = np.zeros((n, n), int)
    A[tuple(np.transpose(links))] = 1
    return A if directed else A + A.T


@pytest.mark.parametrize(
    ("n", "links", "directed"),
    [
        (6, [(0, 1), (0, 2), (0, 3), (1, 2), (3, 4), (4, 5)], False),
        (4, [(0, 1), (1, 2), (2, 0), (2, 3), (3, 1), (0, 3)], True),
        (3, [(0, 1), (1, 2), (2, 0)], True),
        (4, [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)], True),
    ],
)
def test_every_graph_is_equally_likely(n, links, directed):
    A, pairs = matrix(n, links, directed), (permutations if directed else combinations)(range(n), 2)
    candidates = (matrix(n, chosen, directed) for chosen in combinations(pairs, len(links)))
    same = {
        B.tobytes()
        for B in candidates
        if (B.sum(0) == A.sum(0)).all() and (B.sum(1) == A.sum(1)).all()
    }
    seen = Counter(
        spcoef.rewire(A, directed=directed, rng=s).tobytes() for s in range(40 * len(same))
    )
    assert len(same) > 1
    assert seen.keys() == same
    assert chisquare(list(seen.values())).pvalue > 0.001


def test_a_directed_graph_must_be_declared():
    with pytest.raises(ValueError, match="not symmetric"):
        spcoef.rewire([[0, 1], [0, 0]])
