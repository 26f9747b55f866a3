"""Gains without latency, through the node that uses them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import streamsep
from tests.support import RATE, in_blocks, noise, si_sdr, speech


def instant(rate=RATE, **values):
    node = {"type": "mmse-stsa", "noise_from": "tracker", "latency_ms": 0, "hop_ms": 4, **values}
    return streamsep.load({"nodes": {"clean": node}, "inputs": 1}, rate)


@pytest.mark.parametrize("rate", [8000, 44100, 96000])
def test_gains_of_one_change_nothing_and_delay_nothing(rate):
    processor, x = instant(rate, strength=0), noise(rate // 4)
    assert processor.latency == 0
    np.testing.assert_allclose(processor.process(x), x, atol=1e-5)


@settings(max_examples=10)
@given(st.lists(st.integers(1, 300), min_size=1, max_size=5))
def test_blocks_do_not_matter(sizes):
    x = noise(4000)
    np.testing.assert_array_equal(in_blocks(instant(), x, sizes), instant().process(x))


def test_noise_goes_and_speech_stays():
    voice = np.r_[np.zeros(2 * RATE), 0.1 * speech(0, 5)]
    mix = voice + noise(len(voice), level=0.03)[:, 0]
    y = instant().process(mix)[:, 0]
    assert y[RATE : 2 * RATE].std() < 0.3 * mix[RATE : 2 * RATE].std()
    assert y[2 * RATE :].std() > 0.8 * voice[2 * RATE :].std()
    assert si_sdr(voice, y) > 3  # the filters turn the phase


def test_spread_takes_the_shortest_latency_that_it_can():
    assert instant(spread=True).latency == instant(spread=True, latency_ms=2).latency > 0
