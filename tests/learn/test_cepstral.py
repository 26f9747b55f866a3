import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from streamsep.learn.cepstral import Cepstra, k_means, nearest
from streamsep.learn.nmf import Factorization
from tests.reference import cepstral as reference

bin_counts = st.integers(8, 140)
weights = st.sampled_from([0, 0.01, 1, 100])


def problem(bins, weight, hold):
    random, cepstra = np.random.default_rng(bins), Cepstra(bins, 8000 / bins)
    w, anchors, timbres = random.uniform(0.1, 1, (3, 5, bins)).astype(np.float32) ** 3
    fit = Factorization(random.exponential(size=(30, bins)), w, random.uniform(0.1, 1, (30, 5)))
    return cepstra, fit, (cepstra.of(timbres), weight, anchors, hold)


def unpacked(cepstra, fit):
    factors = fit.spectra, fit.bases, fit.activations
    return *(factor.astype(float) for factor in factors), cepstra.filters, cepstra.cosines


@given(bin_counts, weights, weights)
def test_a_step_follows_the_equations(bins, weight, hold):
    cepstra, fit, pull = problem(bins, weight, hold)
    bases, activations = reference.step(*unpacked(cepstra, fit), *pull)
    cepstra.step(fit, *pull)
    np.testing.assert_allclose(fit.bases, bases, rtol=1e-4)
    np.testing.assert_allclose(fit.activations, activations, rtol=1e-4)


@given(bin_counts, weights, weights)
def test_no_step_raises_the_objective(bins, weight, hold):
    cepstra, fit, pull = problem(bins, weight, hold)
    costs = []
    for _ in range(10):
        costs.append(reference.cost(*unpacked(cepstra, fit), *pull))
        cepstra.step(fit, *pull)
        if not hold:
            fit.rescale()
    assert (np.diff(costs) < 0).all()


def test_a_heavy_weight_gives_bases_the_timbre():
    cepstra, fit, (targets, *pull) = problem(128, 1000, 0)
    before = np.abs(cepstra.of(fit.bases) - targets).max()
    for _ in range(40):
        cepstra.step(fit, targets, *pull)
    assert np.abs(cepstra.of(fit.bases) - targets).max() < before / 20


@given(st.integers(0, 1000))
def test_k_means_finds_clusters(seed):
    truth = np.arange(30) % 3
    points = 5 * np.eye(3)[truth] + np.random.default_rng(seed).normal(0, 0.3, (30, 3))
    found = nearest(points, k_means(points, 3, seed))
    assert len(set(found)) == len(set(zip(found, truth, strict=True))) == 3
