"""A WAV file that is valid at every moment while it grows.

libsndfile could not promise that after a full disk, and must choose between WAV and RF64 before it
knows whether the program will live to close the file.
"""

import os
import struct
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from streamsep.errors import Failure, StreamsepError
from streamsep.files.saving import check_target

_RIFF_LIMIT = 0xFFFFFFFF
_IEEE_FLOAT = 3
_SYNC_S = 10  # what a power cut may cost


def check_recording(path: Path, inputs: Iterable[Path] = ()) -> None:
    if path.suffix.lower() != ".wav":
        raise StreamsepError(f"cannot record to {path}: recordings are WAV, so end it in .wav")
    check_target(path, inputs)
    if not os.access(path.parent, os.W_OK):
        raise StreamsepError(f"cannot record to {path}: its folder is not writable")


def wav_header(rate: int, channels: int, frames: int) -> bytes:
    """For 32-bit float. Past 4 GB the JUNK chunk becomes RF64's ds64 (EBU Tech 3306)."""
    frame = 4 * channels
    form = struct.pack("<HHIIHHH", _IEEE_FLOAT, channels, rate, rate * frame, frame, 32, 0)
    data = frames * frame
    riff = 4 + (8 + 28) + (8 + len(form)) + (8 + 4) + 8 + data
    if riff < _RIFF_LIMIT:
        start = struct.pack("<4sI4s4sI28x", b"RIFF", riff, b"WAVE", b"JUNK", 28)
    else:
        start = struct.pack("<4sI4s4sI", b"RF64", _RIFF_LIMIT, b"WAVE", b"ds64", 28)
        start += struct.pack("<QQQI", riff, data, frames, 0)
        data = frames = _RIFF_LIMIT
    form = struct.pack("<4sI", b"fmt ", len(form)) + form
    return start + form + struct.pack("<4sII4sI", b"fact", 4, frames, b"data", data)


class Recording:
    """Samples are written first, and then the header that admits to them."""

    def __init__(self, path: Path, rate: int, channels: int) -> None:
        self.path, self.rate, self.channels, self.frames = path, rate, channels, 0
        self._synced = time.monotonic()
        try:
            self._file = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666)
        except OSError as error:
            raise Failure(f"cannot record to {path}: {error.strerror}") from None
        self._start = len(wav_header(rate, channels, 0))
        self.write(np.empty((0, channels), np.float32))

    def write(self, block: NDArray[np.float32]) -> None:
        """After a Failure the file is closed, and holds everything before this block."""
        try:
            self._write_at(self._end, block.astype("<f4", copy=False).tobytes())
            self._write_at(0, wav_header(self.rate, self.channels, self.frames + len(block)))
            self.frames += len(block)
            if time.monotonic() > self._synced + _SYNC_S:
                os.fsync(self._file)
                self._synced = time.monotonic()
        except OSError as error:
            with suppress(OSError):
                os.ftruncate(self._file, self._end)
            self.close()
            raise Failure(
                f"the recording {self.path} ended after {self.frames / self.rate:.1f} s: "
                f"{error.strerror}"
            ) from None

    def close(self) -> None:
        os.close(self._file)

    @property
    def _end(self) -> int:
        return self._start + 4 * self.channels * self.frames

    def _write_at(self, offset: int, data: bytes) -> None:
        done = 0
        while done < len(data):
            done += os.pwrite(self._file, data[done:], offset + done)
