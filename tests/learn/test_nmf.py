import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep.learn.nmf import Factorization, factorize
from tests.reference import nmf as reference

shapes = st.tuples(st.integers(1, 330), st.integers(1, 70), st.integers(1, 14))


def problem(frames, bins, count):
    random = np.random.default_rng([frames, bins, count])
    x = random.exponential(size=(frames, bins)) + 1e-3
    return x, random.uniform(0.1, 1, (count, bins)), random.uniform(0.1, 1, (frames, count))


def assert_matches(fit, expected):
    np.testing.assert_allclose(fit.bases, expected[0], rtol=1e-4)
    np.testing.assert_allclose(fit.activations, expected[1], rtol=1e-4)


@given(shapes)
def test_kl_step_follows_the_equations(shape):
    fit = Factorization(*problem(*shape))
    fit.kl_step()
    assert_matches(fit, reference.kl_step(*problem(*shape)))


@given(shapes, st.floats(0.5, 100))
def test_t_step_follows_the_equations(shape, nu):
    fit = Factorization(*problem(*shape))
    fit.t_step(nu)
    assert_matches(fit, reference.t_step(*problem(*shape), nu))


@pytest.mark.parametrize("nu", [1e7, np.inf])
def test_large_nu_is_itakura_saito(nu):
    fit = Factorization(*problem(50, 33, 4))
    fit.t_step(nu)
    assert_matches(fit, reference.itakura_saito_step(*problem(50, 33, 4)))


@given(shapes, st.sampled_from([None, 0.5, 1, 2, 20, np.inf]))
def test_no_step_raises_its_objective(shape, nu):
    x, w, h = problem(*shape)
    fit, costs = Factorization(x, w, h), []
    for _ in range(12):
        w, h = fit.bases.astype(float), fit.activations.astype(float)
        costs.append(reference.t_cost(x, w, h, nu) if nu else reference.kl_divergence(x, w, h))
        fit.t_step(nu) if nu else fit.kl_step()
    assert np.diff(costs).max() < 1e-6 * x.size
    assert costs[-1] < costs[0]


def test_fixed_bases_stay_and_the_others_move_as_before():
    x, w, h = problem(40, 21, 5)
    fit = Factorization(x, w, h, fixed=3)
    fit.kl_step()
    moved, h = reference.kl_step(x, w, h)
    assert_matches(fit, (np.vstack([w[:3], moved[3:]]), h))


@pytest.mark.parametrize("sparsity", [0, 1])
def test_factorize_finds_the_parts_at_any_level(sparsity):
    parts = np.kron(np.eye(3), np.full(10, 0.1))
    x = (np.random.default_rng(1).exponential(size=(200, 3)) ** 3 @ parts).astype(np.float32)
    bases, activations = factorize(x, 3, 200, sparsity=sparsity)
    np.testing.assert_allclose(bases[np.argsort(bases.argmax(1))], parts, atol=0.01)
    quiet, less = factorize(x / 1024, 3, 200, sparsity=sparsity)
    np.testing.assert_array_equal(quiet, bases)
    np.testing.assert_array_equal(less * 1024, activations)


def test_the_number_of_cores_changes_nothing(monkeypatch):
    x = problem(900, 20, 1)[0].astype(np.float32)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    alone = factorize(x, 4, 5)
    monkeypatch.delenv("OMP_NUM_THREADS")
    np.testing.assert_array_equal(factorize(x, 4, 5)[0], alone[0])


def test_silence_gives_finite_factors():
    assert all(np.isfinite(part).all() for part in factorize(np.zeros((5, 9), np.float32), 2, 9))
