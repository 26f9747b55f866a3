import os
import warnings

import numpy as np
import pytest
import soundfile

from streamsep import StreamsepError
from streamsep.files.reading import blocks_of, open_audio, read_audio
from tests.files.signals import steps
from tests.support import noise

pytestmark = pytest.mark.filterwarnings("error")

LOSSLESS = [
    *(("WAV", kind) for kind in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
    ("WAVEX", "PCM_24"),
    ("RF64", "FLOAT"),
    ("W64", "PCM_16"),
    ("AIFF", "PCM_16"),
    ("FLAC", "PCM_24"),
]
LOSSY = [("OGG", "VORBIS"), ("OGG", "OPUS"), ("MP3", "MPEG_LAYER_III")]


def saved(path, samples, rate, kind, encoding):
    soundfile.write(path, samples, rate, encoding, format=kind)
    return path


@pytest.mark.parametrize(("rate", "frames"), [(8000, 1), (44100, 5), (96000, 70_000)])
@pytest.mark.parametrize(("kind", "encoding"), LOSSLESS)
def test_lossless_files_are_read_exactly(tmp_path, kind, encoding, rate, frames):
    samples, found = read_audio(saved(tmp_path / "a", steps(frames), rate, kind, encoding))
    assert found == rate
    np.testing.assert_array_equal(samples, steps(frames))


@pytest.mark.parametrize(("rate", "frames"), [(8000, 5), (48000, 70_000)])
@pytest.mark.parametrize(("kind", "encoding"), LOSSY)
def test_lossy_files_are_the_same_in_blocks(tmp_path, kind, encoding, rate, frames):
    path = saved(tmp_path / "a", steps(frames), rate, kind, encoding)
    with open_audio(path) as source:
        blocks = list(blocks_of(source, 100))
    assert {len(block) for block in blocks[:-1]} <= {100}
    np.testing.assert_allclose(np.concatenate(blocks), soundfile.read(path)[0], atol=1e-6)


@pytest.mark.parametrize(("kind", "encoding"), LOSSLESS + LOSSY)
def test_a_truncated_file_gives_what_it_holds(tmp_path, kind, encoding):
    path = saved(tmp_path / "a", steps(100_000), 48000, kind, encoding)
    whole = read_audio(path)[0]
    os.truncate(path, path.stat().st_size * 2 // 3 + 1)
    with pytest.warns(match="truncated") as caught:
        held = read_audio(path)[0]
    assert len(caught) == 1
    assert 45_000 < len(held) < 67_000
    np.testing.assert_allclose(held, whole[: len(held)], atol=1e-6)


@pytest.mark.parametrize(("size", "warns"), [(0, True), (2**31 - 1, False), (2**32 - 1, False)])
def test_a_wav_whose_length_was_never_written(tmp_path, size, warns):
    path = saved(tmp_path / "a.wav", steps(1000), 16000, "WAV", "PCM_16")
    content = bytearray(path.read_bytes())
    content[4:8] = content[40:44] = size.to_bytes(4, "little")
    path.write_bytes(content)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        np.testing.assert_array_equal(read_audio(path)[0], steps(1000))
    assert len(caught) == warns


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("junk", [b"", b"the rest of a frame", b"ID3\3\0\0\0\0\1\0" + bytes(128)])
def test_an_mp3_of_variable_rate_without_its_length_is_read_whole(tmp_path, order, junk):
    samples = np.pad(noise(50_000), [(0, 100_000), (0, 0)])[::order]
    path = saved(tmp_path / "a.mp3", samples, 44100, *LOSSY[-1])
    content = path.read_bytes()
    path.write_bytes(junk + content[content.index(b"\xff\xfb", 200) :])
    assert 0 <= len(read_audio(path)[0]) - len(samples) < 3 * 1152


def test_a_flac_stream_of_unknown_length_is_counted(tmp_path):
    path = saved(tmp_path / "a.flac", steps(9000), 16000, "FLAC", "PCM_16")
    content = bytearray(path.read_bytes())
    content[22:26] = bytes(4)
    path.write_bytes(content)
    with open_audio(path) as source:
        assert source.frames == 9000
    np.testing.assert_array_equal(read_audio(path)[0], steps(9000))


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "no such file"), (b"", "no bytes"), (b"RIFF", "as audio"), (b"hello" * 99, "as audio")],
)
def test_what_is_not_audio(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "a.wav").write_bytes(content)
    with pytest.raises(StreamsepError, match=cause):
        read_audio(tmp_path / "a.wav")


@pytest.mark.parametrize(("seconds", "frames"), [(0, 0), (2.5, 20_000), (9, 40_000)])
def test_only_the_start_is_read_if_asked(tmp_path, seconds, frames):
    path = saved(tmp_path / "a.wav", steps(40_000), 8000, "WAV", "FLOAT")
    np.testing.assert_array_equal(read_audio(path, seconds)[0], steps(40_000)[:frames])
