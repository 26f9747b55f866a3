from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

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
