from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from streamsep._native.dsp.instant import InstantStft
from streamsep._native.dsp.stft import Stft, low_delay_windows
from tests.compiling import compiled
from tests.support import noise


@pytest.fixture(scope="module")
def handles(tmp_path_factory):
    return compiled(Path(__file__).with_name("stft_handles.pyx"), tmp_path_factory.mktemp("stft"))


@given(st.integers(1, 60), st.integers(0, 300), st.sampled_from([0, 512]))
def test_any_window_gives_numpys_spectra_and_the_sound_back(handles, hop, extra, size):
    analysis, synthesis = low_delay_windows(2 * hop + extra, 2 * hop)
    stft = Stft(1, 1, analysis, hop, synthesis, size)
    x = noise((extra // hop + 8) * hop, level=1)[:, 0]
    y, spectrum = handles.pass_through(stft, x)
    wanted = np.fft.rfft(x[-stft.window :] * analysis, stft.size)
    np.testing.assert_allclose(spectrum, wanted, atol=2e-6 * stft.size**0.5)
    np.testing.assert_allclose(y[stft.latency :], x[: -stft.latency], atol=1e-5)


@given(st.floats(-0.6, 0.6), st.floats(-0.3, 0.3), st.integers(8, 100))
def test_instant_gains_are_a_minimum_phase_filter(handles, first, second, hop):
    taps, x = [1, first, second], noise(2000, level=1)[:, 0]  # its zeros are within the unit circle
    stft = InstantStft(2, 2, np.hanning(512), hop, 64)
    y = handles.scaled(stft, x, abs(np.fft.rfft(taps, 512)).astype(np.float32))
    assert (y - signal.lfilter(taps, 1, x))[800:].std() < 0.05
