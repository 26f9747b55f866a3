import numpy as np
import pytest
import soundfile

from streamsep.offline.plot import Spectrogram
from tests.support import noise


def test_a_tone_shows_at_its_time_frequency_and_level():
    x = np.sin(2 * np.pi * 1000 * np.arange(32000) / 16000) * (np.arange(32000) >= 16000)
    picture = Spectrogram(16000, 1, len(x))
    list(picture.passing(np.array_split(x[:, None], 77)))
    (levels,) = picture.decibels()
    assert levels[:, 90].argmax() == 1000 * 512 // 16000
    assert levels[:, 90].max() == pytest.approx(0, abs=0.1)
    assert levels[:, :60].max() < -100


@pytest.mark.parametrize("frames", [0, 20000])
def test_render_draws_a_picture(cli, tmp_path, frames):
    source, picture = tmp_path / "$_{.wav", tmp_path / "plot.png"
    soundfile.write(source, noise(frames, 2), 16000)
    cli("render", "passthrough", source, tmp_path / "out.wav", "--plot", picture)
    assert picture.read_bytes().startswith(b"\x89PNG")
