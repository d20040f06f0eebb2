import numpy as np
import pytest
from numpy.testing import assert_allclose

import spcoef
from spcoef import generators

MODELS = [
    lambda rng: generators.erdos_renyi(200, 0.05, rng=rng),
    lambda rng: generators.bipartite(50, 150, 0.1, rng=rng),
    lambda rng: generators.preferential_attachment(200, 3, rng=rng),
    lambda rng: generators.duplication(200, 0.7, rng=rng),
    lambda rng: generators.geometric(200, 0.2, rng=rng),
    lambda rng: generators.complementarity_sphere(200, 0.5, rng=rng),
    lambda rng: generators.stratified(200, rng=rng)[0],
]


@pytest.mark.parametrize("model", MODELS)
def test_simple_symmetric_and_seeded(model):
    A = model(1).toarray()
    assert A.shape == (200, 200)
    assert set(A.ravel()) == {0, 1}
    assert (A == A.T).all()
    assert not A.diagonal().any()
    assert (model(np.random.default_rng(1)).toarray() == A).all()
    assert (model(2).toarray() != A).any()


@pytest.mark.parametrize(("n", "p", "directed"), [(5, 0.3, False), (6, 0.8, False), (4, 0.3, True)])
def test_every_pair_has_its_probability(n, p, directed):
    draws = [generators.erdos_renyi(n, p, directed=directed, rng=s).toarray() for s in range(2000)]
    assert_allclose(np.mean(draws, axis=0), p * (1 - np.eye(n)), atol=0.04)


def test_erdos_renyi_has_the_papers_expected_coefficients():
    record = spcoef.coefficients(generators.erdos_renyi(600, 0.2, rng=0), level="graph")
    assert_allclose([record.similarity, record.complementarity], [0.2, 0.2 * 0.8**2], rtol=0.02)


def test_preferential_attachment_follows_its_power_law():
    shares = np.bincount(generators.preferential_attachment(50_000, 2, rng=0).sum(axis=1)) / 50_000
    k = np.arange(2, 7)
    assert_allclose(shares[k], 12 / (k * (k + 1) * (k + 2)), rtol=0.06)


def test_duplication():
    assert generators.duplication(60, 1.0, rng=0).nnz == 60 * 59
    links = generators.duplication(30_000, 0.2, directed=True, rng=0)
    assert links.nnz == pytest.approx(30_000 / (1 - 2 * 0.2), rel=0.03)
    assert links.multiply(links.T).nnz == 0
    assert generators.duplication(5, 0.0, start=np.ones((4, 4)), rng=0).nnz == 14


def test_link_densities_follow_the_geometry():
    square = generators.geometric(4000, 0.02, dimensions=2, rng=0)
    assert square.nnz / 4000**2 == pytest.approx(np.pi * 0.02**2, rel=0.05)
    sphere = generators.complementarity_sphere(2000, 0.3, rng=0)
    assert sphere.nnz / 2000**2 == pytest.approx((1 - np.cos(0.3)) / 2, rel=0.03)
    assert spcoef.complementarity(sphere, level="graph") > 0.3


def test_stratified_follows_eq_23():
    A, age = generators.stratified(2000, rng=0)
    gaps = np.abs(age[:, None] - age)
    assert_allclose(
        [A.toarray()[gaps == t].mean() for t in range(3)], 0.12 * np.exp([0, -2, -4]), rtol=0.1
    )


def test_bad_arguments():
    with pytest.raises(ValueError, match="p must lie"):
        generators.erdos_renyi(5, 1.5)
    with pytest.raises(ValueError, match="n is 2"):
        generators.preferential_attachment(2, 3)
    with pytest.raises(MemoryError, match="links"):
        generators.erdos_renyi(10**7, 0.5)
