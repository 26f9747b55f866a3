"""WAV on a pipe, where nobody can go back to the header.

libsndfile would wait on a pipe through Ctrl-C, stop after 4 GB, and write no WAV to one.
"""

import struct
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from streamsep.errors import Failure, StreamsepError
from streamsep.files.damage import UNKNOWN_SIZES
from streamsep.files.source import READ_SAMPLES, Blocks, Source

PIPE = Path("the pipe")  # as messages call it

_INTEGER, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_UNKNOWN = 0xFFFFFFFF
_LARGEST_CHUNK = 1 << 26
_SAMPLE_BYTES = {_INTEGER: (1, 2, 3, 4), _FLOAT: (4, 8)}


class PipeSource(Source):
    once_only = True

    def __init__(self, stream: BinaryIO) -> None:
        form, size = _header(stream)
        kind, channels, rate, frame_bytes = struct.unpack_from("<HHI4xH", form.ljust(14, b"\0"))
        self._kind = int.from_bytes(form[24:26], "little") if kind == _EXTENSIBLE else kind
        self._width, spare = divmod(frame_bytes, channels or 1)
        if self._width not in _SAMPLE_BYTES.get(self._kind, ()) or spare or not channels * rate:
            raise StreamsepError("WAV on a pipe must hold plain integer or float samples")
        super().__init__(PIPE, rate, channels)
        self._stream = stream
        self._promised = None if not size or UNKNOWN_SIZES.fullmatch(str(size)) else size
        self.frames = (self._promised or 0) // frame_bytes  # 0 if the sender does not know

    def pieces(self, frames: int) -> Blocks:
        frame_bytes, done = self._width * self.channels, 0
        while count := min(frames, self.frames - done) if self._promised else frames:
            data = self._stream.read(count * frame_bytes)
            if not (count := len(data) // frame_bytes):
                break
            done += count
            yield self._decoded(data[: count * frame_bytes]).reshape(count, self.channels)
        if done < self.frames:
            self._warn_of_damage(done)
        elif len(rest := self._stream.read(READ_SAMPLES)) == READ_SAMPLES or b"WAVEfmt " in rest:
            self._warn("goes on beyond the end that its header gives; the rest is not read")

    def _decoded(self, data: bytes) -> NDArray[np.float32]:
        if self._kind == _FLOAT:
            return np.frombuffer(data, f"<f{self._width}").astype(np.float32)
        words = np.zeros((len(data) // self._width, 4), np.uint8)
        words[:, 4 - self._width :] = np.frombuffer(data, np.uint8).reshape(-1, self._width)
        words[:, 3] ^= 0x80 if self._width == 1 else 0  # those of one byte have no sign
        return words.view("<i4").astype(np.float32) * np.float32(2**-31)


class KeptSource(Source):
    """What came on a pipe, kept in a temporary file so that it can be read again."""

    def __init__(self, pipe: Source) -> None:
        super().__init__(pipe.path, pipe.samplerate, pipe.channels)
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        try:
            self._file.writelines(map(bytes, pipe.pieces(READ_SAMPLES // pipe.channels)))
            self._file.flush()
        except OSError as error:
            raise Failure(f"cannot keep {PIPE} in a temporary file: {error.strerror}") from None
        self.frames = self._file.tell() // (4 * self.channels)

    def pieces(self, frames: int) -> Blocks:
        for start in range(0, self.frames, frames):
            self._file.seek(4 * self.channels * start)  # several readings may go on at once
            data = bytearray(self._file.read(4 * self.channels * frames))
            yield np.frombuffer(data, np.float32).reshape(-1, self.channels)

    def __exit__(self, *_: object) -> None:
        self._file.close()


class PipeTarget:
    """Samples of `width` bytes, or floats if that is None. `frames` is 0 if it is not known."""

    def __init__(
        self, stream: BinaryIO, rate: int, channels: int, width: int | None, frames: int
    ) -> None:
        self._stream, self._width = stream, width
        self.frames, self.peak = 0, 0.0
        frame_bytes, kind = channels * (width or 4), _INTEGER if width else _FLOAT
        form = (kind, channels, rate, rate * frame_bytes, frame_bytes, 8 * (width or 4))
        size = min(frames * frame_bytes or _UNKNOWN, _UNKNOWN)
        with _sending():
            stream.write(struct.pack("<4sI8sI", b"RIFF", min(size + 36, _UNKNOWN), b"WAVEfmt ", 16))
            stream.write(struct.pack("<HHIIHH4sI", *form, b"data", size))
            stream.flush()

    def write(self, block: NDArray[np.float32]) -> None:
        self.frames += len(block)
        with _sending():
            self._stream.write(self._encoded(block))
            self._stream.flush()

    def _encoded(self, block: NDArray[np.float32]) -> bytes:
        if not self._width:
            return block.astype("<f4", copy=False).tobytes()
        self.peak = max(self.peak, np.abs(block).max(initial=0))
        full = 2 ** (8 * self._width - 1)
        steps = np.round(np.nan_to_num(block.ravel()).astype(float) * full).clip(-full, full - 1)
        return steps.astype("<i4").view(np.uint8).reshape(-1, 4)[:, : self._width].tobytes()


@contextmanager
def _sending() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Failure(f"cannot write to {PIPE}: {error.strerror}") from None


def _header(stream: BinaryIO) -> tuple[bytes, int]:
    """The format chunk, and the size that is given for the samples, which come next."""
    start, form = stream.read(12), b""
    if start[:4] not in (b"RIFF", b"RF64") or start[8:] != b"WAVE":
        found = "does not hold WAV" if start else "is empty"
        raise StreamsepError(f"{PIPE} {found}; `ffmpeg -i FILE -f wav -` sends what it needs")
    while len(head := stream.read(8)) == 8:
        name, size = struct.unpack("<4sI", head)
        if name == b"data":
            return form, size
        content = stream.read(min(size + size % 2, _LARGEST_CHUNK))
        form = content if name == b"fmt " else form
    raise StreamsepError(f"{PIPE} ends within its WAV header")
