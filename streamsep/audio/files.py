"""Reading sound files. Writing them is in `writing`, and offered here too."""

import os
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from streamsep.audio.damage import UnfinishedWav, is_cut_short, missing_size_at
from streamsep.audio.writing import create_audio
from streamsep.errors import StreamsepError

__all__ = ["blocks_of", "create_audio", "open_audio", "read_audio"]

_UNKNOWN_LENGTH = 1 << 62
_READ_SAMPLES = 1 << 16
_MP3_SLACK = 0.01  # without a Xing header, the length is an estimate


class Source(soundfile.SoundFile):
    """A sound file that is read from start to end."""

    path: Path
    damaged = False
    counted: int | None = None  # frames, where the header does not say

    @property
    def frames(self) -> int:
        return super().frames if self.counted is None else self.counted

    def seekable(self) -> bool:
        """Otherwise soundfile seeks after each read, which fails near the end of a cut file."""
        return False

    def close(self) -> None:
        super().close()
        if isinstance(self.name, UnfinishedWav):
            self.name.close()


def open_audio(path: Path) -> Source:
    source = _opened(path)
    if source.frames >= _UNKNOWN_LENGTH:
        with _opened(path) as scout:
            source.counted = sum(map(len, _decoded(scout, _READ_SAMPLES // scout.channels)))
    return source


def blocks_of(source: Source, frames: int) -> Iterator[NDArray[np.float32]]:
    """Blocks of frames by channels. A damaged file gives what it holds, and then a warning."""
    done = 0
    for piece in _decoded(source, frames * max(1, _READ_SAMPLES // source.channels // frames)):
        done += len(piece)
        yield from (piece[start : start + frames] for start in range(0, len(piece), frames))
    if source.damaged or done < source.frames * (1 - _MP3_SLACK * (source.format == "MP3")):
        seconds = done / source.samplerate
        message = f"{source.path} is truncated or damaged; using the {seconds:.3f} s that it holds"
        warnings.warn(message, stacklevel=2)


def read_audio(path: Path) -> tuple[NDArray[np.float32], int]:
    """Frames by channels, and the rate."""
    with open_audio(path) as source:
        nothing = np.empty((0, source.channels), np.float32)
        return np.concatenate([nothing, *blocks_of(source, 1 << 14)]), source.samplerate


def _opened(path: Path) -> Source:
    try:
        if not path.is_file():
            problem = "it is not a regular file" if path.exists() else "there is no such file"
            raise StreamsepError(f"cannot read {path}: {problem}")
        if not path.stat().st_size:
            raise StreamsepError(f"cannot read {path} as audio: the file has no bytes")
        size_at = missing_size_at(path)
        # Given a descriptor, soundfile goes by the contents and takes any name.
        flags = os.O_RDONLY | getattr(os, "O_BINARY", 0)
        source = Source(UnfinishedWav(path, size_at) if size_at else os.open(path, flags))
    except OSError as error:
        raise StreamsepError(f"cannot read {path}: {error.strerror}") from None
    except soundfile.LibsndfileError as error:
        raise StreamsepError(
            f"cannot read {path} as audio: {error.error_string.rstrip('.')}; "
            "WAV, FLAC, Ogg, MP3 and AIFF can be read"
        ) from None
    source.path, source.damaged = path, bool(size_at) or is_cut_short(source)
    return source


def _decoded(source: Source, frames: int) -> Iterator[NDArray[np.float32]]:
    while True:
        # A read that fails does not say how far it came, but what it left unwritten does.
        room = np.full((frames, source.channels), np.nan, np.float32)
        try:
            piece = source.read(out=room)
        except soundfile.LibsndfileError:
            source.damaged = True
            yield room[: np.count_nonzero(~np.isnan(room[:, -1]))]
            return
        if not len(piece):
            return
        yield piece
