import io

import numpy as np
import pytest
import soundfile

from streamsep import StreamsepError
from streamsep.files.pipes import KeptSource, PipeSource
from streamsep.files.reading import samples_of
from streamsep.files.writing import send_audio
from tests.files.signals import steps

pytestmark = pytest.mark.filterwarnings("error")


def wav(encoding="PCM_16", kind="WAV", frames=40_000):
    soundfile.write(content := io.BytesIO(), steps(frames), 8000, encoding, format=kind)
    return content.getvalue()


def received(content):
    return samples_of(PipeSource(io.BytesIO(content)))


@pytest.mark.parametrize("kind", ["WAV", "WAVEX", "RF64"])
@pytest.mark.parametrize("encoding", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
def test_it_reads_as_from_a_file(kind, encoding):
    np.testing.assert_array_equal(received(wav(encoding, kind)), steps(40_000))


@pytest.mark.parametrize("size", [0, 0x7FFFF000, 0x80000000, 0xFFFFFFFF])
def test_a_sender_need_not_know_the_length(size):
    content = wav()[:40] + size.to_bytes(4, "little") + wav()[44:]
    with KeptSource(PipeSource(io.BytesIO(content))) as kept:
        assert kept.frames == 40_000
        for _ in range(2):
            np.testing.assert_array_equal(samples_of(kept), steps(40_000))


def test_less_or_more_than_the_header_says_is_reported():
    with pytest.warns(match="truncated"):
        assert len(received(wav()[:-401])) == 39_899
    with pytest.warns(match="the rest is not read"):
        received(wav(frames=9) * 2)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (wav(kind="FLAC", frames=9), "does not hold WAV"),
        (wav(frames=9)[:30], "ends within"),
        (wav("ULAW", frames=9), "plain integer or float"),
    ],
    ids=range(4),
)
def test_what_cannot_be_read(content, cause):
    with pytest.raises(StreamsepError, match=cause):
        received(content)


@pytest.mark.parametrize("frames", [0, 999])
@pytest.mark.parametrize("bits", [None, "16", "24", "32"])
def test_libsndfile_reads_what_is_sent(bits, frames):
    with send_audio(pipe := io.BytesIO(), 8000, 2, bits=bits, frames=frames) as target:
        target.write(steps(999))
    np.testing.assert_array_equal(soundfile.read(io.BytesIO(pipe.getvalue()))[0], steps(999))
