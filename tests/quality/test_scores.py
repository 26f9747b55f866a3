"""The scorers, on outputs whose quality is known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from benchmarks.quality import scores
from benchmarks.quality.audio import RATE

A, B = np.random.default_rng(0).standard_normal((2, 4 * RATE))
SOURCES, MIX = [A[:, None], B[:, None]], (A + B)[:, None]


@given(st.floats(0, 40), st.floats(0.01, 100))
def test_both_ratios_are_the_level_above_the_noise_at_any_gain(db, gain):
    estimate = gain * (A + B * 10 ** (-db / 20))
    assert scores.sdr(A, estimate) == pytest.approx(db, abs=0.2)
    assert scores.si_sdr(A, estimate) == pytest.approx(db, abs=0.2)


def test_only_sdr_forgives_a_short_filter():
    coloured = signal.lfilter([0, 0, 1, 0.5], 1, A)
    assert scores.sdr(A, coloured) > 30
    assert scores.si_sdr(A, coloured) < 0
    assert scores.sdr(A, np.roll(A, 2 * scores.DISTORTION_TAPS)) < 0


def test_a_blind_score_takes_one_order_for_the_whole_file():
    out = np.column_stack([B + 0.1 * A, A + 0.1 * B])
    assert scores.score_blind(SOURCES, MIX, out)["sdri"] == pytest.approx(20, abs=0.2)
    assert scores.score_taught(SOURCES, MIX, out)["sdri"] < -10
    out[2 * RATE :] = out[2 * RATE :, ::-1].copy()
    assert scores.score_blind(SOURCES, MIX, out)["sdri"] < 0


def test_a_close_score_compares_each_with_their_own_microphone():
    sources = [np.outer(A, [1, 0.1]), np.outer(B, [0.1, 1])]
    out = np.column_stack([A + 0.01 * B, B + 0.01 * A])
    assert scores.score_close(sources, sum(sources), out)["sdri"] == pytest.approx(20, abs=0.2)


def test_a_talker_who_is_moved_shows_in_the_cues():
    ears = np.column_stack([A, A])
    moved = scores.score_ears([ears], ears + B[:, None], np.column_stack([A, np.roll(A, 4) / 2]))
    assert moved["ild_error_db"] == pytest.approx(6, abs=0.1)
    assert moved["itd_error_us"] == pytest.approx(4e6 / RATE, abs=5)
