import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep._native.dsp.hermitian import invert
from streamsep.cores import slices
from streamsep.learn.nmf import Factorization
from streamsep.learn.psdtf import Psdtf
from tests.reference import psdtf as reference

nus = st.sampled_from([1, 2, 20, np.inf])


def complex_noise(*shape):
    return np.random.default_rng(shape).standard_normal((*shape, 2)) @ [1, 1j]


def problem(band_bins, frames=60, bins=12, count=3, floor=0.0):
    """The bins are correlated."""
    x = complex_noise(frames, bins) @ (np.eye(bins) + 0.3 * complex_noise(bins, bins))
    w, h = (np.random.default_rng(1).uniform(0.2, 1, s) for s in [(count, bins), (frames, count)])
    return Psdtf(x, w, h, slices(bins, band_bins), floor)


@given(st.integers(1, 11), st.integers(1, 20))
def test_inverses(count, size):
    roots, x = complex_noise(count, size, size), complex_noise(count, size)
    y = roots @ roots.conj().swapaxes(1, 2)
    expected = np.linalg.inv(y + 0.01 * np.eye(size))
    solved = invert(y, x, 0.01)
    np.testing.assert_allclose(y, expected, atol=1e-8)
    np.testing.assert_allclose(solved, (expected @ x[..., None])[..., 0], atol=1e-8)


@pytest.mark.parametrize(("band_bins", "frames"), [(12, 500), (5, 60), (1, 60)])
@pytest.mark.parametrize("nu", [1, 20])
def test_updates_and_filter_follow_the_equations(band_bins, frames, nu):
    fit = problem(band_bins, frames)
    for _ in range(2):
        h = fit.activations.copy()
        bands = [(b.spectra, reference.bases_step(b.spectra, b.bases, h, nu)) for b in fit.bands]
        fit.update_bases(nu)
        for band, (_, expected) in zip(fit.bands, bands, strict=True):
            np.testing.assert_allclose(band.bases, expected, atol=1e-9)
        fit.update_activations(nu)
        np.testing.assert_allclose(fit.activations, reference.activations_step(bands, h, nu))
    first = np.hstack([reference.wiener(x, w, fit.activations, [0, 2]) for x, w in bands])
    sources = fit.filtered(slice(None), np.array([[1.0, 0, 1], [0, 1, 0]]))
    np.testing.assert_allclose(sources[0], first, atol=1e-5)


@given(st.integers(1, 12), nus, st.sampled_from([0, 1e-6, 0.1]))
def test_no_update_raises_the_objective(band_bins, nu, floor):
    fit, costs = problem(band_bins, floor=floor), []
    for update in [fit.update_bases, fit.update_activations] * 4:
        h = fit.activations
        costs.append(sum(reference.cost(b.spectra, b.bases, h, nu, floor) for b in fit.bands))
        update(nu)
    assert (np.diff(costs) < 0).all()


@given(nus)
def test_diagonal_psdtf_is_nmf(nu):
    fit = problem(1)

    def diagonals():
        return np.hstack([band.bases[:, 0].real for band in fit.bands])

    powers = np.abs(np.hstack([band.spectra for band in fit.bands])) ** 2
    plain = Factorization(powers, diagonals(), fit.activations)
    for _ in range(3):
        plain.t_step(nu)
        fit.update_activations(nu)
        fit.update_bases(nu)
    np.testing.assert_allclose(diagonals(), plain.bases, rtol=1e-4)
    np.testing.assert_allclose(fit.activations, plain.activations, rtol=1e-4)


def test_sources_sum_to_the_input_despite_the_floor():
    fit = problem(4, floor=0.5)
    fit.update_bases(2)
    mix = np.hstack([band.spectra for band in fit.bands])
    np.testing.assert_allclose(fit.filtered(slice(None), np.eye(3)).sum(0), mix, atol=1e-5)
