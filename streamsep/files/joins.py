"""Finds the seams in files that were joined end to end. libsndfile would stop at the first."""

import re
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

_CHUNK = 1 << 20
_OGG_START = re.compile(rb"OggS\x00\x02\x00{8}")
_FLAC_START = re.compile(rb"fLaC[\0\x80]\0\0\x22")
_MP3_OR_TAG = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb][\x10-\xeb]|ID3[\2-\4]\0.[\0-\x7f]{4}")
_MP3_RATES = (44100, 48000, 32000)
_MPEG1_KBITS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG2_KBITS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)


class _Mp3Frame(NamedTuple):
    size: int
    form: tuple[int, bool]  # the rate, and whether it is mono
    promised: int | None  # frames that follow, if this one is a Xing header


def wav_starts(file: BinaryIO) -> list[int]:
    starts = [0]
    while True:
        (size,) = struct.unpack("<4xI", _at(file, starts[-1], 8).ljust(8))
        following = _at(file, end := starts[-1] + 8 + size, 13)
        if not (found := re.match(rb"(?s)(\0?)RIFF....WAVE", following)):
            return starts
        starts.append(end + len(found[1]))


def flac_starts(file: BinaryIO) -> list[int]:
    return list(_occurrences(file, _FLAC_START))


def ogg_starts(file: BinaryIO) -> list[int]:
    """Streams that play at once have their first pages side by side, and count as one."""
    starts, page_end = [], None
    for at in _occurrences(file, _OGG_START):
        if at != page_end:
            starts.append(at)
        segments = sum(_at(file, at + 26, 1))
        page_end = at + 27 + segments + sum(file.read(segments))
    return starts


def mp3_starts(file: BinaryIO) -> list[int]:
    """A part ends where its Xing header says, or where another header or format begins."""
    starts: list[int] = []
    form, left = None, None
    for at, frame in _mp3_frames(file):
        if frame.promised is not None or frame.form != form or left == 0:
            starts.append(at)
            form, left = frame.form, frame.promised or None
        elif left:
            left -= 1
    return starts


def after_tags(file: BinaryIO, at: int = 0) -> int:
    """Where any ID3v2 tags that begin here end."""
    while (tag := _at(file, at, 10)).startswith(b"ID3"):
        at += 10 + sum(byte << 7 * k for k, byte in enumerate(reversed(tag[6:])))
    return at


def _mp3_frames(file: BinaryIO) -> Iterator[tuple[int, _Mp3Frame]]:
    """Of layer III. Among other bytes, a frame is believed only if two more follow it."""
    found: int | None = 0
    while found is not None:
        start = at = after_tags(file, found)
        doubted, count = [], 0
        while frame := _mp3_frame(_at(file, at, 52)):
            doubted.append((at, frame))
            at, count = at + frame.size, count + 1
            if count >= 3:
                yield from doubted
                doubted.clear()
        found = next(_occurrences(file, _MP3_OR_TAG, at if count >= 3 else start + 1, 4096), None)


def _mp3_frame(head: bytes) -> _Mp3Frame | None:
    if len(head) < 4 or head[0] != 0xFF or head[1] & 0xE6 != 0xE2:
        return None
    halvings = {3: 0, 2: 1, 0: 2}.get(head[1] >> 3 & 3)  # MPEG 1, 2 and 2.5
    kbits = (_MPEG2_KBITS if halvings else _MPEG1_KBITS)[head[2] >> 4]
    if halvings is None or not kbits or head[2] >> 2 & 3 == 3:
        return None
    rate, mono = _MP3_RATES[head[2] >> 2 & 3] >> halvings, head[3] >> 6 == 3
    size = (72_000 if halvings else 144_000) * kbits // rate + (head[2] >> 1 & 1)
    xing = head[4 + ((17, 9) if halvings else (32, 17))[mono] :].ljust(12)
    if xing[:4] not in (b"Xing", b"Info"):
        return _Mp3Frame(size, (rate, mono), None)
    return _Mp3Frame(size, (rate, mono), int.from_bytes(xing[8:12], "big") * (xing[7] & 1))


def _occurrences(
    file: BinaryIO, pattern: re.Pattern[bytes], start: int = 0, step: int = _CHUNK
) -> Iterator[int]:
    """Of a pattern of up to 16 bytes."""
    while chunk := _at(file, start, step + 16):
        yield from (start + at for found in pattern.finditer(chunk) if (at := found.start()) < step)
        start += step


def _at(file: BinaryIO, offset: int, count: int) -> bytes:
    file.seek(offset)
    return file.read(count)
