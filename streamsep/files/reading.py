"""Reading sound files. Their contents decide how."""

import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from streamsep.errors import StreamsepError
from streamsep.files import joins
from streamsep.files.ffmpeg import FfmpegSource, demuxer_for
from streamsep.files.sndfile import SndfileSource
from streamsep.files.source import READ_SAMPLES, Blocks, Source

_BLOCK = 1 << 14
_STARTS = {b"RIFF": joins.wav_starts, b"fLaC": joins.flac_starts, b"OggS": joins.ogg_starts}
_OTHER_FORMATS = (b"FORM", b"RF64", b"riff", b"caff")


def open_audio(path: Path) -> Source:
    try:
        if not path.is_file():
            problem = "it is not a regular file" if path.exists() else "there is no such file"
            raise StreamsepError(f"cannot read {path}: {problem}")
        if not path.stat().st_size:
            raise StreamsepError(f"cannot read {path} as audio: the file has no bytes")
        if path.suffix.lower() == ".raw":
            raise StreamsepError(f"cannot read {path}: raw audio does not say its format")
        return _by_contents(path)
    except OSError as error:
        raise StreamsepError(f"cannot read {path}: {error.strerror}") from None


def blocks_of(source: Source, frames: int) -> Blocks:
    """Blocks of frames by channels. A damaged file gives what it holds, and then a warning."""
    at_once = 1 if source.once_only else max(1, READ_SAMPLES // source.channels // frames)
    for piece in map(np.ascontiguousarray, source.pieces(frames * at_once)):
        yield from (piece[start : start + frames] for start in range(0, len(piece), frames))


def samples_of(source: Source, seconds: float | None = None) -> NDArray[np.float32]:
    """Frames by channels: all, or those of the first `seconds`."""
    frames = math.inf if seconds is None else math.ceil(seconds * source.samplerate)
    blocks, done = [np.empty((0, source.channels), np.float32)], 0
    for block in blocks_of(source, _BLOCK):
        blocks.append(block[: min(len(block), frames - done)])
        if (done := done + len(block)) >= frames:
            break
    return np.concatenate(blocks)


def read_audio(path: Path, seconds: float | None = None) -> tuple[NDArray[np.float32], int]:
    """The samples of a file, and its rate."""
    with open_audio(path) as source:
        return samples_of(source, seconds), source.samplerate


def _by_contents(path: Path) -> Source:
    with path.open("rb") as file:
        file.seek(joins.after_tags(file))
        head = file.read(12)
        if find_starts := _STARTS.get(head[:4]):
            return SndfileSource(path, [0, *find_starts(file)[1:]], is_mp3=False)
        if demuxer := demuxer_for(head):
            return FfmpegSource(path, demuxer)
        # An MP3 that was cut from a stream begins anywhere, so only its name tells.
        named_mp3 = path.suffix.lower() == ".mp3" and not head.startswith(_OTHER_FORMATS)
        if (named_mp3 or head.startswith(b"\xff")) and (starts := joins.mp3_starts(file)):
            return SndfileSource(path, starts, is_mp3=True)
    return SndfileSource(path, [0], is_mp3=False)
