import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support import chunked, dense, nothing_computes

import spcoef


@given(st.tuples(*[st.integers(0, 7)] * 3), st.sampled_from([bool, "i1", "f4", complex]), st.data())
def test_equals_the_dense_product(shape, dtype, data):
    (n, k, m), rng = shape, np.random.default_rng(data.draw(st.integers(0, 99)))
    X, Y, mask = (rng.choice([0, 0, 100, -7], s).astype(dtype) for s in [(n, k), (k, m), (n, m)])
    expected = (X.astype(complex) @ Y) * (mask != 0)
    result = spcoef.masked_matmul(sp.coo_array(X), Y, sp.csc_array(mask))
    assert result.nnz == np.count_nonzero(mask)
    assert_allclose(result.toarray(), expected)
    lazy = [data.draw(chunked(M)) for M in (X, Y, mask)]
    if data.draw(st.booleans()):
        lazy[1] = Y
    with nothing_computes():
        result = spcoef.masked_matmul(*lazy)
    assert_allclose(dense(result), expected)


def test_hubs_are_searched_and_the_square_is_never_formed():
    A = spcoef.generators.bipartite(2, 300_000, 1).tolil()
    A[0, 1] = A[1, 0] = 1
    A = A.tocsr()
    assert (spcoef.masked_matmul(A, A, A) != spcoef.triangles(A, level="edge")).nnz == 0


def test_shapes_must_fit():
    with pytest.raises(ValueError, match=r"\(2, 3\), \(2, 3\)"):
        spcoef.masked_matmul(np.ones((2, 3)), np.ones((2, 3)), np.ones((2, 2)))
