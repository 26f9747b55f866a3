"""Reading sound files, also damaged ones."""

import io
import math
import os
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from numpy.typing import NDArray

from streamsep.errors import StreamsepError
from streamsep.files.damage import UnfinishedWav, UnmeasuredMp3, is_cut_short, missing_size_at

_UNKNOWN_LENGTH = 1 << 62
_UNRECOGNISED = 1
_READ_SAMPLES = 1 << 16
_BLOCK = 1 << 14


class Source(soundfile.SoundFile):
    """A sound file that is read from start to end."""

    path: Path
    damaged = False
    counted: int | None = None  # frames, where the header does not say

    @property
    def frames(self) -> int:
        return super().frames if self.counted is None else self.counted

    @property
    def mended(self) -> bool:
        """Whether it is read through one of our own file objects."""
        return isinstance(self.name, io.FileIO)

    def seekable(self) -> bool:
        """Otherwise soundfile seeks after each read, which fails near the end of a cut file."""
        return False

    def close(self) -> None:
        super().close()
        if self.mended:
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
    if source.damaged or done < source.frames:
        seconds = done / source.samplerate
        message = f"{source.path} is truncated or damaged; using the {seconds:.3f} s that it holds"
        warnings.warn(message, stacklevel=2)


def read_audio(path: Path, seconds: float | None = None) -> tuple[NDArray[np.float32], int]:
    """Frames by channels, and the rate: of the whole file, or of its first `seconds`."""
    with open_audio(path) as source:
        frames = None if seconds is None else math.ceil(seconds * source.samplerate)
        count = None if frames is None else math.ceil(frames / _BLOCK)
        blocks = islice(blocks_of(source, _BLOCK), count)
        nothing = np.empty((0, source.channels), np.float32)
        return np.concatenate([nothing, *blocks])[:frames], source.samplerate


def _opened(path: Path) -> Source:
    try:
        if not path.is_file():
            problem = "it is not a regular file" if path.exists() else "there is no such file"
            raise StreamsepError(f"cannot read {path}: {problem}")
        if not path.stat().st_size:
            raise StreamsepError(f"cannot read {path} as audio: the file has no bytes")
        size_at = missing_size_at(path)
        if path.suffix.lower() == ".raw":
            raise StreamsepError(f"cannot read {path}: raw audio does not say its format")
        # As text, soundfile fails on a name from another code page.
        source = Source(UnfinishedWav(path, size_at) if size_at else os.fsencode(path))
        if source.format == "MP3":
            with suppress(soundfile.LibsndfileError):
                guessed, source = source, _aside(Source, UnmeasuredMp3(path))
                guessed.close()
    except OSError as error:
        raise StreamsepError(f"cannot read {path}: {error.strerror}") from None
    except soundfile.LibsndfileError as error:
        reason = f"its header is damaged ({error.error_string.rstrip('.')})"
        if error.code == _UNRECOGNISED:
            reason = "it is not WAV, FLAC, Ogg, MP3 or AIFF; convert it to one of them"
        raise StreamsepError(f"cannot read {path} as audio: {reason}") from None
    source.path, source.damaged = path, bool(size_at) or is_cut_short(source)
    return source


def _decoded(source: Source, frames: int) -> Iterator[NDArray[np.float32]]:
    while True:
        # A read that fails does not say how far it came, but what it left unwritten does.
        room = np.full((frames, source.channels), np.nan, np.float32)
        try:
            piece = _aside(source.read, out=room) if source.mended else source.read(out=room)
        except soundfile.LibsndfileError:
            source.damaged = True
            yield room[: np.count_nonzero(~np.isnan(room[:, -1]))]
            return
        if not len(piece):
            return
        yield piece


def _aside(work: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """On this thread, Ctrl-C within a call from libsndfile would pass for the end of the file."""
    with ThreadPoolExecutor(1) as other:
        return other.submit(work, *arguments, **options).result()
