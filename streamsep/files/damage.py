"""Recognises sound files that were cut short or never finished."""

import io
import re
import struct
from typing import BinaryIO

import soundfile

# Writers that cannot go back to the header put about 2**31 or 2**32 there.
UNKNOWN_SIZES = re.compile(r"21474\d{5}|42949\d{5}")

_SHORT_CHUNK = re.compile(r"(?:data|SSND|riff|Riff size|Data Size) +: (\d+) \(should be (\d+)\)")
_NOT_SOUND = re.compile(rb"\0?(ID3|TAG|APETAGEX|[\w ]{4}...\0)|\0{1024}", re.DOTALL)
_PADDING = 1024
_MOST_CHUNKS = 100


def is_cut_short(source: soundfile.SoundFile) -> bool:
    """libsndfile trims the length to what a file holds, and says so only in its log."""
    log = source.extra_info
    return "lacks an end-of-stream bit" in log or any(
        int(promised) > int(found) + 8 and not UNKNOWN_SIZES.fullmatch(promised)
        for promised, found in _SHORT_CHUNK.findall(log)
    )


def missing_size_at(file: BinaryIO, start: int) -> int | None:
    """Where a WAV header says that there are no samples, although some follow."""
    total, size, samples_at = _wav_sizes(file, start)
    unfinished = size == 0 and start + total + 8 <= samples_at and file.read(1)
    return samples_at - 4 if unfinished else None


def bytes_beyond(file: BinaryIO, start: int) -> int:
    """How much follows the end that a WAV header gives, unless it is tags or padding."""
    total, size, samples_at = _wav_sizes(file, start)
    if not size:
        return 0
    end = file.seek(max(start + 8 + total, samples_at + size))
    following = file.read(_PADDING)
    if len(following) < _PADDING or _NOT_SOUND.match(following):
        return 0
    return file.seek(0, io.SEEK_END) - end


def _wav_sizes(file: BinaryIO, start: int) -> tuple[int, int | None, int]:
    """Of the whole and of the samples, as the header has them, and where the samples begin."""
    file.seek(start)
    riff, total = struct.unpack("<4sI4x", file.read(12).ljust(12))
    for _ in range(_MOST_CHUNKS * (riff == b"RIFF")):
        name, size = struct.unpack("<4sI", file.read(8).ljust(8))
        if name == b"data":
            return total, size, file.tell()
        file.seek(size + size % 2, io.SEEK_CUR)
    return total, None, 0
