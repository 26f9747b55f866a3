import os

import numpy as np
import pytest
import soundfile

from streamsep.learn import lesson
from tests.support import noise


def test_channels_of_opposite_polarity_do_not_cancel(tmp_path):
    soundfile.write(tmp_path / "a.wav", noise(16000) * [1, -1], 16000, "FLOAT")
    with pytest.warns(UserWarning, match=r"channel 2 of .*a\.wav is inverted"):
        assert lesson.read_lesson([tmp_path / "a.wav"]).clips[0].std() == pytest.approx(1)


def test_a_long_lesson_is_cut_with_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(lesson, "MOST_S", 1)
    soundfile.write(tmp_path / "a.wav", noise(64000), 16000)
    with pytest.warns(UserWarning, match="25%"):
        assert lesson.read_lesson([tmp_path / "a.wav"]).seconds == 1


def test_spectra_leave_out_pauses_and_keep_to_the_limit():
    heard = lesson.Lesson("a", 8000, [np.pad(noise(8000, level=1)[:, 0], 8000)])
    assert heard.spectra(np.hanning(200), 100, 256).shape == (81, 129)
    assert 8 <= len(heard.spectra(np.hanning(200), 100, limit=30)) <= 30


def test_a_lesson_is_read_as_any_other_sound_file_is(tmp_path):
    soundfile.write(tmp_path / "a.wav", noise(16000), 16000, "PCM_16")
    content = bytearray((tmp_path / "a.wav").read_bytes())
    content[4:8] = content[40:44] = bytes(4)
    unfinished = tmp_path / os.fsdecode(b"caf\xe9.wav")
    unfinished.write_bytes(content)
    with pytest.warns(UserWarning, match="truncated"):
        assert lesson.read_lesson([unfinished]).seconds == 1
