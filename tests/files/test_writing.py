import os

import numpy as np
import pytest
import soundfile

from streamsep import StreamsepError
from streamsep.files import writing
from streamsep.files.reading import open_audio, read_audio
from streamsep.files.writing import create_audio
from tests.files.signals import steps

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("name", "bits", "kind", "encoding"),
    [
        ("prise née.WAV", None, "WAV", "FLOAT"),
        (os.fsdecode(b"caf\xe9.wav"), "16", "WAV", "PCM_16"),
        ("a.wav", "32", "WAV", "PCM_32"),
        ("a.flac", None, "FLAC", "PCM_24"),
        ("a.aif", None, "AIFF", "PCM_24"),
        ("a.rf64", "24", "RF64", "PCM_24"),
    ],
)
@pytest.mark.parametrize("frames", [0, 40_000])
def test_the_name_and_the_bits_choose_the_format(tmp_path, name, bits, kind, encoding, frames):
    with create_audio(tmp_path / name, 8000, 2, bits=bits) as target:
        target.write(steps(frames))
    info = soundfile.info(os.fsencode(tmp_path / name))
    assert (info.format, info.subtype) == (kind, encoding)
    assert open_audio(tmp_path / name).frames == frames
    np.testing.assert_array_equal(read_audio(tmp_path / name)[0], steps(frames))


@pytest.mark.parametrize(
    ("name", "channels", "bits", "cause"),
    [
        ("a.txt", 1, None, "cannot tell a format"),
        ("a.flac", 1, "float", "choose from 16, 24"),
        ("a.ogg", 1, "16", "leave it out"),
        ("a.mp3", 3, None, "cannot write 3 channels"),
        ("gone/a.wav", 1, None, "no folder"),
    ],
)
def test_what_cannot_be_written(tmp_path, name, channels, bits, cause):
    with pytest.raises(StreamsepError, match=cause):
        create_audio(tmp_path / name, 48000, channels, bits=bits).__enter__()
    assert not list(tmp_path.iterdir())


def test_integers_clip_with_a_warning(tmp_path):
    with pytest.warns(match="clipped by 6.0 dB"), create_audio(tmp_path / "a.flac", 8000, 1) as out:
        out.write(np.float32([[2], [-2]]))
    np.testing.assert_allclose(read_audio(tmp_path / "a.flac")[0], [[1], [-1]], atol=1e-6)


def test_stems(tmp_path):
    with create_audio(tmp_path / "a.wav", 8000, 2, stems=True) as target:
        target.write(steps(9))
    stems = [read_audio(tmp_path / name)[0] for name in ("a-1.wav", "a-2.wav")]
    np.testing.assert_array_equal(np.hstack(stems), steps(9))


def test_a_wav_too_long_for_its_header_becomes_rf64(tmp_path, monkeypatch):
    path = tmp_path / "a.wav"
    monkeypatch.setattr(writing, "_RIFF_BYTES", 800)
    for frames, kind in [(100, "WAV"), (101, "RF64")]:
        with create_audio(path, 8000, 2, frames=frames) as target:
            target.write(steps(frames))
        assert soundfile.info(path).format == kind
    with pytest.raises(StreamsepError, match="4 GB"), create_audio(path, 8000, 2) as target:
        target.write(steps(101))


def test_an_interruption_leaves_the_earlier_file(tmp_path):
    path = tmp_path / "a.wav"
    path.write_bytes(b"earlier")
    with pytest.raises(KeyboardInterrupt), create_audio(path, 8000, 2) as target:
        target.write(steps(9))
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == b"earlier"
