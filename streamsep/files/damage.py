"""Recognises sound files that were cut short or never finished, and mends what can be."""

import io
import re
import struct
from pathlib import Path
from typing import Any

import soundfile

# Writers that cannot go back to the header put about 2**31 or 2**32 there.
_UNKNOWN_SIZES = re.compile(r"21474\d{5}|42949\d{5}")
_SHORT_CHUNK = re.compile(r"(?:data|SSND|riff|Riff size|Data Size) +: (\d+) \(should be (\d+)\)")
_MP3_FRAME = re.compile(rb"\xff[\xe2\xe3\xf2-\xf5\xfa-\xfd][\x10-\xeb]")
_MOST_CHUNKS = 100


def is_cut_short(source: soundfile.SoundFile) -> bool:
    """libsndfile trims the length to what a file holds, and says so only in its log."""
    log = source.extra_info
    return "lacks an end-of-stream bit" in log or any(
        int(promised) > int(found) + 8 and not _UNKNOWN_SIZES.fullmatch(promised)
        for promised, found in _SHORT_CHUNK.findall(log)
    )


class UnfinishedWav(io.FileIO):
    """A WAV file whose recorder died before it wrote the length, read as of unknown length."""

    def __init__(self, path: Path, size_at: int) -> None:
        super().__init__(path)
        self._size_at = size_at

    def readinto(self, buffer: Any) -> int:
        start, count = self.tell(), super().readinto(buffer) or 0
        for at in range(max(start, self._size_at), min(start + count, self._size_at + 4)):
            buffer[at - start] = b"\xff"
        return count


class UnmeasuredMp3(io.FileIO):
    """An MP3 file that hides its end, and starts at its first frame.

    Without a Xing header, libsndfile guesses a length from the file's size and stops there, which
    at a variable bit rate can lose most of the sound. If it finds no end, it counts the frames.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._start = 0
        while (tag := self.read(10)).startswith(b"ID3"):
            size = sum(byte << 7 * k for k, byte in enumerate(reversed(tag[6:])))
            self._start = super().seek(size, io.SEEK_CUR)
        frame = _MP3_FRAME.search(tag + self.read(1 << 16))
        self._start += frame.start() if frame else 0
        self.seek(0)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_END:
            offset, whence = 0, io.SEEK_SET
        return super().seek(offset + self._start * (whence == io.SEEK_SET), whence) - self._start

    def tell(self) -> int:
        return super().tell() - self._start


def missing_size_at(path: Path) -> int | None:
    """Where a WAV header says that there are no samples, although some follow."""
    with path.open("rb") as file:
        riff, total = struct.unpack("<4sI4x", file.read(12).ljust(12))
        for _ in range(_MOST_CHUNKS * (riff == b"RIFF")):
            name, size = struct.unpack("<4sI", file.read(8).ljust(8))
            if name == b"data":
                end = file.tell()
                return end - 4 if size == 0 and total + 8 <= end and file.read(1) else None
            file.seek(size + size % 2, io.SEEK_CUR)
    return None
