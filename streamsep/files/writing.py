"""Writing sound files, which appear only once they are whole."""

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile
from numpy.typing import NDArray

from streamsep.errors import Failure, StreamsepError
from streamsep.files.pipes import PIPE, PipeTarget
from streamsep.files.saving import replacing

# By the end of the name: libsndfile's format, and its encoding unless another is asked for.
_FORMATS = {
    "wav": ("WAV", "FLOAT"),
    "rf64": ("RF64", "FLOAT"),
    "w64": ("W64", "FLOAT"),
    "caf": ("CAF", "FLOAT"),
    "flac": ("FLAC", "PCM_24"),
    "aiff": ("AIFF", "PCM_24"),
    "aif": ("AIFF", "PCM_24"),
    "ogg": ("OGG", "VORBIS"),
    "opus": ("OGG", "OPUS"),
    "mp3": ("MP3", "MPEG_LAYER_III"),
}
_BITS = {"16": "PCM_16", "24": "PCM_24", "32": "PCM_32", "float": "FLOAT"}
_SAMPLE_BYTES = {"PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4}
_RIFF_BYTES = (1 << 32) - (1 << 16)  # what a 32-bit size can count, less room for the header
_WRITE_FRAMES = 1 << 15  # the Vorbis encoder keeps a whole write on the stack
_UPDATE_HEADER_NOW = 0x1060


class Target:
    """One file, or one for each channel."""

    def __init__(self, path: Path, files: Sequence[soundfile.SoundFile]) -> None:
        self.path, self._files = path, files
        self.frames = 0
        self.peak = 0.0

    def write(self, block: NDArray[np.float32]) -> None:
        self.frames += len(block)
        first = self._files[0]
        if _overflows(first.format, first.subtype, self.frames * first.channels):
            raise StreamsepError(f"{self.path} would pass 4 GB; end its name in .rf64 or .flac")
        if first.subtype.startswith("PCM"):
            self.peak = max(self.peak, block.max(initial=0), -block.min(initial=0))
        columns = np.split(
            block.reshape(-1, first.channels * len(self._files)), len(self._files), 1
        )
        for file, samples in zip(self._files, columns, strict=True):
            for start in range(0, len(samples), _WRITE_FRAMES):
                file.write(samples[start : start + _WRITE_FRAMES])


@contextmanager
def create_audio(
    path: Path,
    rate: int,
    channels: int,
    inputs: Iterable[Path] = (),
    *,
    bits: str | None = None,
    frames: int = 0,
    stems: bool = False,
) -> Iterator[Target]:
    """A file in the format that its name says, or with `stems` OUT-1, OUT-2... for the channels.

    `frames` is the length to expect. A .wav that would pass 4 GB becomes RF64.
    """
    kind, encoding = _format_of(path, bits)
    paths = [path.with_stem(f"{path.stem}-{k + 1}") for k in range(channels)] if stems else [path]
    width, inputs = channels // len(paths), list(inputs)
    if kind == "WAV" and _overflows(kind, encoding, frames * width):
        kind = "RF64"
    with ExitStack() as renames:
        scratches = [renames.enter_context(replacing(each, inputs)) for each in paths]
        with ExitStack() as closings:
            files = [
                closings.enter_context(_encoder(path, scratch, rate, width, kind, encoding))
                for scratch in scratches
            ]
            target = Target(path, files)
            yield target
    _warn_of_clipping(path, target.peak)


@contextmanager
def send_audio(
    pipe: BinaryIO, rate: int, channels: int, *, bits: str | None = None, frames: int = 0
) -> Iterator[PipeTarget]:
    """WAV on a pipe. `frames` is the length to announce, if it is known."""
    _, encoding = _format_of(PIPE.with_suffix(".wav"), bits)
    width = None if encoding == "FLOAT" else _SAMPLE_BYTES[encoding]
    yield (target := PipeTarget(pipe, rate, channels, width, frames))
    _warn_of_clipping(PIPE, target.peak)


def _warn_of_clipping(path: Path, peak: float) -> None:
    if peak > 1:
        over = 20 * np.log10(peak)
        message = f"{path} is clipped by {over:.1f} dB; lower the level, or write a float .wav"
        warnings.warn(message, stacklevel=4)


def _format_of(path: Path, bits: str | None) -> tuple[str, str]:
    ending = path.suffix[1:].lower()
    if ending not in _FORMATS:
        raise StreamsepError(
            f"cannot tell a format from the name {path}; end it in .{', .'.join(_FORMATS)}"
        )
    kind, encoding = _FORMATS[ending]
    if bits is None:
        return kind, encoding
    possible = [name for name, subtype in _BITS.items() if soundfile.check_format(kind, subtype)]
    if bits not in possible:
        remedy = f"choose from {', '.join(possible)}" if possible else "leave it out"
        raise StreamsepError(f"--bits cannot be {bits} for a .{ending} file; {remedy}")
    return kind, _BITS[bits]


def _overflows(kind: str, encoding: str, samples: int) -> bool:
    return kind in ("WAV", "AIFF") and samples * _SAMPLE_BYTES[encoding] > _RIFF_BYTES


@contextmanager
def _encoder(
    path: Path, scratch: Path, rate: int, channels: int, kind: str, encoding: str
) -> Iterator[soundfile.SoundFile]:
    try:
        file = soundfile.SoundFile(os.fsencode(scratch), "w", rate, channels, encoding, format=kind)
    except soundfile.LibsndfileError as error:
        raise StreamsepError(
            f"cannot write {channels} channels at {rate} Hz to {path}: "
            f"{error.error_string.rstrip('.')}; a .wav takes any"
        ) from None
    try:
        yield file
        if kind == "FLAC" and not file.frames:  # else it would have no header either
            soundfile._snd.sf_command(file._file, _UPDATE_HEADER_NOW, soundfile._ffi.NULL, 0)
        file.close()
        _check_room(scratch)
    except (soundfile.LibsndfileError, AssertionError):  # soundfile asserts that all was written
        _check_room(scratch)
        raise Failure(f"cannot write {path}; is the disk full?") from None
    finally:
        with suppress(soundfile.LibsndfileError):
            file.close()


def _check_room(scratch: Path) -> None:
    """libsndfile ignores some failed writes, as of Ogg pages. One more byte shows a full disk."""
    with scratch.open("ab", buffering=0) as file:
        file.write(b"\0")
        file.truncate(file.tell() - 1)
