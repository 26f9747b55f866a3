"""From covariances to sound: the fit, the filters and the mask, with no ILRMA behind them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep._native.dsp.convolver import Convolver
from streamsep._native.ilrma.render import FilterBank, ResidualMask
from streamsep.nodes._ilrma_tuning import Tuning, tuning
from tests.ilrma.scenes import BINS, scene
from tests.reference import ilrma as reference
from tests.support import noise

LOOKAHEAD, LOWEST = 8, 8


@given(st.integers(1, 3), st.integers(1, 3), st.integers(1, 300), st.integers(8, 70))
def test_the_convolver_convolves(handles, inputs, outputs, taps, hop):
    filters = noise(outputs * inputs, taps, seed=1).reshape(outputs, inputs, taps)
    x = noise(inputs, 12 * hop, level=1)
    convolver = Convolver(inputs, outputs, taps, hop, 1)
    handles.load_filters(convolver, filters, False)
    y = np.hstack([handles.convolve_hop(convolver, block) for block in np.hsplit(x, 12)])
    wanted = [sum(map(np.convolve, x, row))[: x.shape[1]] for row in filters]
    np.testing.assert_allclose(y, wanted, atol=2e-5)


def test_the_convolver_crossfades(handles):
    convolver = Convolver(1, 1, 1, 16, 40)
    handles.load_filters(convolver, np.ones((1, 1, 1)), False)
    handles.load_filters(convolver, np.full((1, 1, 1), 3), True)
    y = np.hstack([handles.convolve_hop(convolver, np.ones((1, 16))) for _ in range(4)])
    np.testing.assert_allclose(y[0], np.minimum(1 + np.arange(64) / 20, 3), atol=1e-5)


@pytest.mark.parametrize("every", [1, 2, 3, 5, 9])
def test_new_filters_apply_to_all_that_was_heard(handles, every):
    """Sums taken ahead must not outlive their filters, whichever hop brings new ones."""
    hop, fade = 24, min(every, 6) * 24
    convolver, x = Convolver(2, 3, 300, hop, fade), noise(2, 8 * every * hop, level=1)
    old = np.zeros((3, x.shape[1]))
    share = np.minimum(np.arange(every * hop) / fade, 1)
    for turn, part in enumerate(np.split(np.arange(x.shape[1]), 8)):
        filters = noise(6, 300, seed=turn + 1).reshape(3, 2, 300)
        handles.load_filters(convolver, filters, True)
        y = [handles.convolve_hop(convolver, block) for block in np.hsplit(x[:, part], every)]
        new = np.array([sum(map(np.convolve, x, row)) for row in filters])
        wanted = share * new[:, part] + (1 - share) * old[:, part]
        np.testing.assert_allclose(np.hstack(y), wanted, atol=2e-5)
        old = new


def test_a_reset_convolver_is_silent_even_in_a_crossfade(handles):
    convolver = Convolver(1, 2, 300, 24, 1000)
    for _ in range(2):
        handles.load_filters(convolver, noise(2, 300)[:, None], True)
        for _ in range(5):
            handles.convolve_hop(convolver, np.full((1, 24), np.nan))
    handles.reset_convolver(convolver)
    assert not np.any([handles.convolve_hop(convolver, np.zeros((1, 24))) for _ in range(8)])


def filter_bank(mics, sources, images, hop=16):
    return FilterBank(16000, mics, sources, images, 2 * BINS, LOOKAHEAD, hop, 1 / sources, tuning())


@pytest.mark.parametrize("with_responses", [True, False])
@pytest.mark.parametrize(
    ("mics", "count", "sources", "images"), [(2, 2, 2, 2), (3, 3, 2, 1), (2, 3, 1, 2)]
)
def test_the_fit_solves_its_normal_equations(handles, mics, count, sources, images, with_responses):
    x, w = scene(count)
    r = reference.masked_covariances(w, x)[..., :mics, :mics]
    g = np.einsum("fin,fnm->nifm", np.linalg.inv(w), w)[:sources, :images, :, :mics]
    if not with_responses:
        g = np.broadcast_to(np.eye(mics)[:images, None], g.shape)
    given = g.reshape(-1, BINS, mics) if with_responses else None
    filters = handles.refit(filter_bank(mics, sources, images), r, given, LOWEST, steps=80)

    # Nothing is known of the bin at half the sample rate.
    r = r * reference.bin_weights(r[:, :, 0, 0].real.sum(0))[:, None, None]
    r, g = np.pad(r, [(0, 0), (0, 1), (0, 0), (0, 0)]), np.pad(g, [(0, 0), (0, 0), (0, 1), (0, 0)])
    q = r[:sources].sum(0) + Tuning.spare_weight * r[sources:].sum(0)
    # There and in the lowest bins, and faintly in all, the fit is drawn towards the microphone.
    unknown = np.isin(range(BINS + 1), [*range(LOWEST), BINS])
    prior = np.where(unknown, 0.1, 1e-5) + 1e-6 * np.einsum("fii->f", q).real
    prior = prior[:, None, None] * np.eye(mics)
    for found, (source, mic) in zip(filters, np.ndindex(sources, images), strict=True):
        target = np.einsum("fi,fij->fj", g[source, mic], r[source]) + prior[:, mic] / sources
        wanted = reference.fitted(q + prior, target, found.shape[1], LOOKAHEAD)
        assert np.linalg.norm(found - wanted) < 0.005 * np.linalg.norm(wanted)


@given(st.integers(8, 70), st.lists(st.integers(1, 1999), max_size=5, unique=True))
def test_a_filter_bank_applies_its_filters_in_any_blocks(handles, hop, cuts):
    bank, x = filter_bank(2, 2, 1, hop), noise(2, 2000, level=1)
    y = handles.filter_block(bank, x)
    np.testing.assert_allclose(y[:, bank.latency :], 2 * [x[0, : -bank.latency] / 2], atol=1e-5)

    spectra, w = scene(2)
    filters = handles.refit(bank, reference.masked_covariances(w, spectra), None, 0, steps=4)
    handles.filter_block(bank, 0 * x)  # until the fade and the echo are over
    y = np.hstack([handles.filter_block(bank, block) for block in np.hsplit(x, sorted(cuts))])
    wanted = np.array([sum(map(np.convolve, x, row)) for row in filters])
    np.testing.assert_allclose(y[:, hop - 1 :], wanted[:, : 2001 - hop], atol=1e-4)


@pytest.mark.parametrize(
    ("sources", "images", "own"), [(2, 1, 0), (2, 2, 0), (3, 1, 0), (6, 1, 0), (3, 1, 1)]
)
@pytest.mark.parametrize("others", [1, 0.4])
def test_the_residual_mask(handles, sources, images, own, others):
    mask, keep = ResidualMask(16000, sources, images, 48, tuning(), own), np.exp(-3 / 4)
    presence, power, echo = reference.presence(sources, 0.003, 0.4), 0, 0
    weight, solo = next(presence)
    for seed in range(30):
        block = noise(mask.inputs, 48, seed)
        block[images : mask.outputs] *= others
        x, y = handles.mask_hop(mask, block, 0.4, trust=0.7)
        x = x.reshape(-1, images, x.shape[1])
        power, trust = keep * power + (1 - keep) * (abs(x) ** 2).sum(1), min(0.03 * (seed + 1), 0.7)
        wanted, echo = reference.residual_mask(
            x[:sources], x[sources:], power, echo, 0.4, weight, solo, trust, own
        )
        np.testing.assert_allclose(y, wanted.reshape(y.shape), atol=2e-3)
        weight, solo = presence.send(power)
    assert solo[0] < 0.01 if others == 1 else solo[0] > 0.02


def test_a_solo_does_not_let_steady_noise_back_in(handles):
    mask, passed = ResidualMask(16000, 2, 1, 48, tuning()), []
    for mic in noise(4000, 48):
        x, y = handles.mask_hop(mask, np.outer([0.2, 0.01, 1], mic), 0.3)
        passed.append(np.linalg.norm(y[0]) / np.linalg.norm(x[2]))
    assert passed[40] > 0.95
    assert passed[-1] < 0.8
