"""Files joined end to end, as by `cat`, are read whole."""

import io

import numpy as np
import pytest
import soundfile

from streamsep.files.reading import open_audio, read_audio
from tests.support import noise

pytestmark = pytest.mark.filterwarnings("error")

FORMS = [("MP3", None), ("OGG", "VORBIS"), ("OGG", "OPUS"), ("FLAC", None), ("WAV", "PCM_U8")]
ID3V1, ID3V2 = b"TAG" + bytes(125), b"ID3\3\0\0\0\0\0\x08" + b"\xff\xfb\x90\0" * 2


def encoded(samples, rate, form):
    soundfile.write(content := io.BytesIO(), samples, rate, form[1], format=form[0])
    return content.getvalue()


def joined(folder, *parts):
    (folder / "joined").write_bytes(b"".join(parts))
    return folder / "joined"


def decoded(part):
    return soundfile.read(io.BytesIO(part), dtype="float32", always_2d=True)[0]


@pytest.mark.parametrize("form", FORMS, ids=str)
def test_every_part_is_read(tmp_path, capfd, form):
    parts = [encoded(noise(9001 + 4000 * k, seed=k), 16000, form) for k in (0, 1, 1)]
    path, whole = joined(tmp_path, *parts), np.concatenate(list(map(decoded, parts)))
    assert open_audio(path).frames == len(whole)
    np.testing.assert_allclose(read_audio(path)[0], whole, atol=1e-6)
    assert not capfd.readouterr().err


@pytest.mark.parametrize("form", FORMS, ids=str)
def test_parts_of_different_rates_and_channels_keep_their_pitch(tmp_path, form):
    def tone(rate):
        return 0.5 * np.sin(2 * np.pi * 440 * np.arange(rate) / rate)[:, None]

    parts = encoded(tone(16000), 16000, form), encoded(tone(48000) * [1, 1], 48000, form)
    samples, rate = read_audio(joined(tmp_path, *parts))
    assert (rate, samples.shape) == (48000, (96000, 2))
    assert np.std(samples - np.tile(tone(48000), (2, 1))) < 0.03


def test_mp3_parts_with_tags_between_or_without_a_header(tmp_path):
    part = encoded(noise(44100), 44100, FORMS[0])
    bare = part[part.index(b"\xff\xfb", 200) :]
    assert len(read_audio(joined(tmp_path, *[ID3V2, part, ID3V1] * 2))[0]) == 2 * 44100
    for parts in ((part, bare), (bare, part), (bare, ID3V1, bare)):
        assert 0 <= len(read_audio(joined(tmp_path, *parts))[0]) - 2 * 44100 < 6 * 1152


def test_a_part_that_cannot_be_read_is_reported(tmp_path):
    part = encoded(noise(16000), 16000, FORMS[1])
    with pytest.warns(match="damaged; using the 2.000 s"):
        read_audio(joined(tmp_path, part, part[:100], part))


def test_sound_beyond_a_stale_wav_header_is_reported_but_a_tag_is_not(tmp_path):
    part = encoded(noise(1000), 16000, ("WAV", "FLOAT"))
    with pytest.warns(match="8000 bytes beyond the end"):
        read_audio(joined(tmp_path, part, noise(2000).tobytes()))
    assert len(read_audio(joined(tmp_path, part, ID3V2, b"a picture" * 999))[0]) == 1000
