"""Reading and writing sound files."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from streamsep.errors import Failure, StreamsepError
from streamsep.saving import replacing


def open_audio(path: Path) -> soundfile.SoundFile:
    if not path.is_file():
        raise StreamsepError(f"there is no file {path}")
    try:
        return soundfile.SoundFile(path)
    except soundfile.LibsndfileError as error:
        raise StreamsepError(f"cannot read {path} as audio: {error.error_string}") from None


def blocks_of(source: soundfile.SoundFile, frames: int) -> Iterator[NDArray[np.float32]]:
    while len(block := source.read(frames, "float32", always_2d=True)):
        yield block


def read_audio(path: Path) -> tuple[NDArray[np.float32], int]:
    """Frames by channels, and the rate."""
    with open_audio(path) as source:
        nothing = np.empty((0, source.channels), np.float32)
        return np.concatenate([nothing, *blocks_of(source, 1 << 20)]), source.samplerate


@contextmanager
def create_audio(
    path: Path, rate: int, channels: int, inputs: Iterable[Path] = ()
) -> Iterator[soundfile.SoundFile]:
    """A file that appears only once it is whole. WAV is 32-bit float."""
    kind = path.suffix[1:].upper()
    if kind not in soundfile.available_formats():
        raise StreamsepError(f"cannot tell a format from the name {path}; end it in .wav or .flac")
    subtype = "FLOAT" if kind == "WAV" else None
    with replacing(path, inputs) as scratch:
        try:
            with soundfile.SoundFile(scratch, "w", rate, channels, subtype, format=kind) as target:
                yield target
        except soundfile.LibsndfileError as error:
            raise Failure(f"cannot write {path}: {error.error_string}") from None
