"""The node's output against that of the equations in NumPy, for each source of noise."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

import streamsep
from streamsep.learn import guides
from streamsep.learn.model import load_model
from streamsep.learn.target import SPEECH_MODEL, bases_of, random_bases
from streamsep.nodes._targets import TARGETS
from tests.reference import mmse_stsa as reference
from tests.reference import voice
from tests.support import RATE, aligned, noise, si_sdr, speech

WINDOW = np.sin(np.pi * (np.arange(512) + 0.5) / 512)
HOP, HOP_S, FLOOR = 256, 0.016, 0.1
ALPHA = np.exp(-HOP_S / 0.04)
NOISE = noise(4 * RATE, level=0.03)[:, 0]
MIX = 0.05 * speech(0, 4) + NOISE
SPEECH = TARGETS["speech"]


@pytest.fixture(autouse=True)
def never_clean(monkeypatch):
    tuning = replace(SPEECH.tuning, clean_db=1000)
    monkeypatch.setitem(TARGETS, "speech", replace(SPEECH, tuning=tuning))


def analyse(samples):
    return np.fft.rfft(sliding_window_view(np.pad(samples, (HOP, 0)), 512)[::HOP] * WINDOW)


POWERS = abs(analyse(MIX)) ** 2
LEVELS = reference.levels(POWERS, HOP_S)
STEADY = reference.track(POWERS, HOP_S, 0.3, starting=5, stretch=94)


def agreement_db(gains, **settings):
    frames = np.fft.irfft(analyse(MIX) * np.maximum(gains, FLOOR)) * WINDOW
    wanted = (frames[:-1, HOP:] + frames[1:, :HOP]).ravel()
    node = {"type": "mmse-stsa", "from": "input.1", "floor_db": -20, "smoothing_ms": 40}
    preset = {"inputs": 2, "nodes": {"split": node | {"hop_ms": 16, "adapt_s": 3} | settings}}
    found = aligned(streamsep.load(preset, RATE), np.c_[MIX, NOISE])[: len(wanted), 0]
    assert found.std() == pytest.approx(wanted.std(), rel=0.01)
    return si_sdr(wanted, found)


def test_noise_from_the_port_and_the_running_prior():
    noises = abs(analyse(NOISE)) ** 2
    scale = 1 / LEVELS[:, None] ** 2
    rho = reference.shapes(POWERS * scale, noises * scale, SPEECH.tuning.shape_s / HOP_S)
    gains = reference.gains(POWERS, noises, rho, ALPHA, FLOOR)
    assert rho.max() > 2 * rho.min()
    assert agreement_db(gains, noise_from="port", noise="input.2") > 50


def test_noise_from_the_tracker():
    gains = reference.gains(POWERS, 2 * STEADY, 0.5, ALPHA ** (1 / 3), FLOOR)
    assert agreement_db(gains, noise_from="tracker", prior="fixed", rho=0.5) > 50


SETTINGS = {"selectivity": 0.15, "iterations": 8, "adapt_s": 3, "prior": "fixed", "free_bases": 31}
LOW = POWERS[:, :256]  # what the bases cover


def fits():
    taught = bases_of([load_model(SPEECH_MODEL)], 32, 31.25, 257).astype(float)
    cost = np.linalg.norm(taught, axis=1) ** SPEECH.peak_cost
    bases = taught, random_bases(31, 256).astype(float), cost / cost.mean()
    return reference.supervised_nmf(
        LOW, STEADY[:, :256], HOP_S / LEVELS, *bases, SPEECH.tuning, HOP_S, **SETTINGS
    )


def apportioned(magnitudes):
    """The noises and guesses of the frames so far."""
    tuning, (target, rest) = SPEECH.tuning, np.array(magnitudes).swapaxes(0, 1) ** 2
    powers, steady, levels = (x[: len(target)] for x in (LOW, STEADY[:, :256], LEVELS))
    usual = reference.usual_share(powers / levels[:, None] ** 2, target, rest, HOP_S)
    rest = (rest + tuning.steady_weight * steady) * tuning.noise_scale * usual**0.25
    return reference.apportion(powers, target, rest)


def test_noise_from_supervised_nmf():
    noises, guesses = apportioned(list(fits()))
    gains = reference.gains(LOW, noises, 1, ALPHA, FLOOR, guesses, SPEECH.tuning.trust)
    assert agreement_db(np.pad(gains, [(0, 0), (0, 1)]), noise_from="nmf", **SETTINGS) > 40


def test_the_guide_with_the_vote_of_the_nmf():
    arrays, hertz = load_model(guides.path_of("voice")).arrays, np.arange(257) * 31.25
    fitting, magnitudes, odds, share = fits(), [], [], None
    for heard, guided in zip(
        LOW**0.5, voice.log_odds(arrays, analyse(MIX), hertz, HOP_S), strict=True
    ):
        magnitudes.append(fitting.send(share))
        odds.append(reference.voted(guided[:256], apportioned(magnitudes)[1][-1]))
        share = (heard / (1 + odds[-1])).sum() / heard.sum()
    gains = reference.gains(LOW, LOW / (1 + np.array(odds)), 1, ALPHA**4, FLOOR, odds)
    # With `spread` there is no slack, so the frames are those of the other tests.
    assert agreement_db(np.pad(gains, [(0, 0), (0, 1)]), spread=True, **SETTINGS) > 40
