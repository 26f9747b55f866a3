import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep._native.dsp.amplitudes import estimate_gains, gain_function
from tests.reference import mmse_stsa as reference


def gain(rho, xi, gamma):
    return gain_function(rho, *np.full((2, 8), [[xi], [gamma]], np.float32))[0]


def posterior_mean(rho, xi, gamma):
    """Of the amplitude, over the observed one, by integration against the chi prior (7)."""

    def density(a):
        likelihood = mpmath.exp(-(a**2)) * mpmath.besseli(0, 2 * a * mpmath.sqrt(gamma))
        return a ** (2 * rho - 1) * mpmath.exp(-rho * a**2 / xi) * likelihood

    stops = [0, 0.01, 1, 4, 8, 20]
    mean = mpmath.quad(lambda a: a * density(a), stops) / mpmath.quad(density, stops)
    return float(mean / mpmath.sqrt(gamma))


@pytest.mark.parametrize("case", [(0.2, 0.1, 4), (0.5, 1, 30), (1, 1, 1), (3, 10, 0.1)])
def test_the_gain_is_the_posterior_mean(case):
    assert reference.gain(*case) == pytest.approx(posterior_mean(*case), rel=1e-5)
    assert gain(*case) == pytest.approx(posterior_mean(*case), rel=0.003)


def test_the_table_is_within_a_twentieth_of_a_decibel():
    grid = np.meshgrid(np.logspace(-6, 10, 48), np.logspace(-10, 5, 300))
    xi, gamma = (axis.ravel().astype(np.float32) for axis in grid)
    for rho in np.geomspace(0.05, 4, 23):
        exact = reference.gain(rho, xi.astype(float), gamma.astype(float))
        assert abs(20 * np.log10(gain_function(rho, xi, gamma) / exact)).max() < 0.05


@given(st.floats(0.05, 4), st.floats(-30, 30), st.floats(-30, 30))
def test_the_gain_never_overflows(rho, log_xi, log_gamma):
    assert 0 < gain(rho, 10**log_xi, 10**log_gamma) < np.inf


@given(st.floats(0.05, 4), st.floats(0, 0.99), st.integers(0, 99))
def test_frames_follow_the_equations(rho, alpha, seed):
    power, target, noise = np.random.default_rng(seed).lognormal(0, 2, (3, 20, 16))
    noises, guesses = reference.apportion(power, target, noise)
    wanted = reference.gains(power, noises, rho, alpha, 0.03, guesses)
    found = estimate_gains(*np.float32([power, target, noise]), rho, alpha, 0.03)
    np.testing.assert_allclose(found, wanted, rtol=0.02)
