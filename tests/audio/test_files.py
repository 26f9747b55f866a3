import os
import warnings

import numpy as np
import pytest
import soundfile

from streamsep import StreamsepError
from streamsep.audio import writing
from streamsep.audio.files import blocks_of, create_audio, open_audio, read_audio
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


def steps(frames):
    """Samples that 8 bits hold exactly."""
    return np.round(noise(frames, 2) * 128) / 128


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
    with open_audio(tmp_path / name) as source:
        assert (source.format, source.subtype, source.frames) == (kind, encoding, frames)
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
