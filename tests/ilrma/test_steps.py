"""The steps that only the live form has."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep._native.dsp.convolver import Convolver
from streamsep._native.ilrma.residual import ResidualMask
from tests.reference import ilrma as reference
from tests.support import noise

BINS, FRAMES, BIN_HZ = 256, 120, 31.25
DELAYS = (1.2, -2.0, 0.2)  # in samples at 16 kHz, from one microphone to the next


def scene(mics, seed=0, delays=DELAYS, frames=FRAMES):
    """Spectra of bursts from different directions, and the matrix that separates them."""
    random = np.random.default_rng(seed)
    shape = (mics, frames, BINS)
    sources = random.uniform(0.1, 1, (mics, frames, 1)) ** 3 * (
        random.standard_normal(shape) + 1j * random.standard_normal(shape)
    )
    lag = np.outer(np.arange(mics), delays[:mics])
    mixer = np.exp(-1j * np.pi * np.arange(BINS)[:, None, None] / BINS * lag) + 0.3 * np.eye(mics)
    mixer /= mixer[:, :1]
    return reference.demixed(mixer, sources), np.linalg.inv(mixer)


def settled(handles, x, w, passes=2):
    room = handles.Room(x, w, BIN_HZ)
    for _ in range(passes):
        room.realign()
    return room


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


@pytest.mark.parametrize(("sources", "images"), [(2, 1), (2, 2), (3, 1), (6, 1)])
@pytest.mark.parametrize("others", [1, 0.4])
def test_the_residual_mask(handles, sources, images, others):
    mask, power, keep = ResidualMask(16000, sources, images, 48), 0, np.exp(-3 / 4)
    presence = reference.presence(sources, 0.003, 0.4)
    weight, solo = next(presence)
    for seed in range(30):
        block = noise((sources + 1) * images, 48, seed)
        block[images:-images] *= others
        x, y = handles.mask_hop(mask, block, 0.4)
        x = x.reshape(sources + 1, images, -1)
        power = keep * power + (1 - keep) * (abs(x) ** 2).sum(1)
        wanted = reference.residual_mask(x[:-1], x[-1], power, 0.4, weight, solo)
        np.testing.assert_allclose(y, wanted.reshape(y.shape), atol=2e-3)
        weight, solo = presence.send(power)
    assert solo[0] < 0.01 if others == 1 else solo[0] > 0.02


def test_a_solo_does_not_let_steady_noise_back_in(handles):
    mask, passed = ResidualMask(16000, 2, 1, 48), []
    for mic in noise(4000, 48):
        x, y = handles.mask_hop(mask, np.outer([0.2, 0.01, 1], mic), 0.3)
        passed.append(np.linalg.norm(y[0]) / np.linalg.norm(x[2]))
    assert passed[30] > 0.95
    assert passed[-1] < 0.65


@pytest.mark.parametrize("mics", [2, 3])
def test_the_masked_covariances(handles, mics):
    x, w = scene(mics)
    wanted = reference.masked_covariances(w, x)
    np.testing.assert_allclose(settled(handles, x, w).covariances, wanted, atol=1e-4)


@pytest.mark.parametrize(("mics", "source", "mic"), [(2, 0, 0), (2, 1, 1), (3, 2, 0)])
def test_the_fit_solves_its_normal_equations(handles, mics, source, mic):
    x, w = scene(mics)
    room = settled(handles, x, w)
    images, g = room.covariances, np.linalg.inv(w)[:, mic, source, None] * w[:, source]
    q, target = images.sum(0), np.einsum("fi,fij->fj", g, images[source])
    # The lowest bins are drawn towards an equal part of the microphone.
    prior = 0.1 * (abs(reference.demixed(w, x)) ** 2).mean() * mics
    q[:8] += prior * np.eye(mics)
    target[:8, mic] += prior / mics
    wanted = reference.fitted(np.r_[q, 0 * q[:1]], np.r_[target, 0 * g[:1]], 64, 8)
    # The spectrum is flat, so the kernel's weighting of the bins makes almost no difference.
    error = room.fit(source, mic, 64, 8, steps=12) - wanted
    assert np.linalg.norm(error) < 0.02 * np.linalg.norm(wanted)


@pytest.mark.parametrize(
    "wrong", [slice(5, None, 7), slice(0, 48), slice(80, 144), slice(176, None)], ids=str
)
@pytest.mark.parametrize("mics", [2, 3])
def test_realignment_mends_bins_and_runs_of_bands(handles, mics, wrong):
    x, w = scene(mics)
    spoiled = w.copy()
    spoiled[wrong, :2] = w[wrong, 1::-1]
    np.testing.assert_allclose(settled(handles, x, spoiled, 4).demixer, w, rtol=1e-3, atol=1e-3)


def test_the_anchor_follows_the_source_that_stayed(handles):
    room = settled(handles, *scene(2))
    room.drop_anchor()
    assert not room.hold_anchor()
    # The second source has moved past the first, and taken its row.
    _, moved = scene(2, delays=(DELAYS[0], 2.5))
    room.set_demixer(moved[:, ::-1])
    assert room.hold_anchor()
    np.testing.assert_allclose(room.demixer, moved, atol=1e-3)


def test_the_watch_tells_a_move_from_chance(handles):
    x, w = scene(2)
    leakage = {}
    for name, delays in [("still", DELAYS), ("moved", (DELAYS[0], -0.5))]:
        room = settled(handles, x, w)
        jobs = (scene(2, seed, delays, frames=4)[0] for seed in itertools.count(1))
        leakage[name] = [room.leakage(reference.demixed(w, next(jobs))) for _ in range(12)]
    assert max(leakage["still"]) < 0.01
    assert leakage["moved"][-1] > 0.04


def test_the_survey(handles):
    x, w = scene(2)
    room, spacing = settled(handles, x, w), 0.1
    images = room.covariances[:, 6:128:4]
    for source in (0, 1):
        found, row = room.survey(source, spacing), w[6:128:4, source]
        angle = -np.degrees(np.arcsin(DELAYS[source] / 16000 * 343 / spacing))
        assert found["degrees"] == pytest.approx(angle, abs=4)
        assert found["clarity"] > 0.95
        after = np.einsum("fi,nfij,fj->n", row, images, row.conj()).real
        lift = after / images[:, :, 0, 0].real.sum(1)
        wanted = 10 * np.log10(lift[source] / lift[1 - source])
        assert found["separation_db"] == pytest.approx(wanted, abs=0.05)
