"""The NumPy STFT, against its definition."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from streamsep._native.dsp.stft import dual_window, sine_window
from streamsep.stft import Stft, StreamAnalysis, StreamSynthesis
from tests.support import noise

HOPS, OVERLAPS = st.integers(1, 40), st.integers(2, 5)


def by_definition(samples, window, hop, size):
    """Of one channel. Frame t ends with the sample (t + 1) * hop - 1."""
    padded = np.pad(samples, (len(window) - hop, 0))
    starts = range(0, len(samples) - hop + 1, hop)
    waves = np.exp(-2j * np.pi * np.outer(range(len(window)), range(size // 2 + 1)) / size)
    return np.array([padded[start : start + len(window)] * window for start in starts]) @ waves


@given(HOPS, OVERLAPS)
def test_a_whole_signal(hop, overlap):
    samples, window = noise(300)[:, 0], sine_window(overlap * hop)
    stft = Stft(window, hop, len(samples))
    wanted = by_definition(samples, window, hop, stft.size)
    assert np.allclose(stft.analyse(samples)[: len(wanted)], wanted, atol=1e-5)


@given(HOPS, OVERLAPS, st.lists(st.integers(0, 300), max_size=8))
def test_a_stream_in_any_blocks(hop, overlap, cuts):
    samples, window = noise(300, 2).T, sine_window(overlap * hop)
    analysis = StreamAnalysis(window, hop, 2)
    spectra = [analysis.analyse(block) for block in np.split(samples, sorted(cuts), axis=1)]
    wanted = [by_definition(channel, window, hop, len(window)) for channel in samples]
    assert np.allclose(np.concatenate(spectra, axis=1), wanted, atol=1e-5)


@given(HOPS, OVERLAPS, st.integers(1, 3))
def test_a_stream_comes_back_a_window_less_a_hop_late(hop, overlap, hops_in_block):
    samples, window = noise(12 * hop, 2).T, sine_window(overlap * hop)
    analysis = StreamAnalysis(window, hop, 2)
    synthesis = StreamSynthesis(dual_window(window, hop), hop, 2)
    blocks = np.split(samples, 12 // hops_in_block, axis=1)
    back = np.hstack([synthesis.synthesise(analysis.analyse(block)) for block in blocks])
    late = len(window) - hop
    assert np.allclose(back[:, late:], samples[:, :-late], atol=1e-6)
