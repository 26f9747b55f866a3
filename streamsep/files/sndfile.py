"""Reads what libsndfile knows, also from damaged files and from files joined end to end."""

import io
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from streamsep.errors import StreamsepError
from streamsep.files.damage import bytes_beyond, is_cut_short, missing_size_at
from streamsep.files.resampling import resampled
from streamsep.files.source import Blocks, Source

_UNKNOWN_LENGTH = 1 << 62
_UNRECOGNISED = 1


class SndfileSource(Source):
    """`starts` are the bytes at which its parts begin. Parts that differ are brought to the highest
    rate and the most channels among them."""

    def __init__(self, path: Path, starts: Sequence[int], is_mp3: bool) -> None:
        self.path, self._is_mp3 = path, is_mp3
        with path.open("rb") as file:
            self._size_at = missing_size_at(file, starts[-1])
            self._unread = bytes_beyond(file, starts[-1])
            ends = [*starts[1:], file.seek(0, io.SEEK_END)]
        self._parts, forms = [], []
        for part in map(range, starts, ends):
            try:
                with self._opened(part) as sound:
                    forms.append((sound.samplerate, sound.channels, sound.frames))
                self._parts.append(part)
            except soundfile.LibsndfileError as error:
                if not forms:
                    raise _refusal(path, error) from None
        self._damaged = bool(self._size_at) or len(self._parts) < len(starts)
        rates, widths, lengths = zip(*forms, strict=True)
        super().__init__(path, max(rates), max(widths))
        if max(lengths) < _UNKNOWN_LENGTH:
            self.frames = sum(round(n * self.samplerate / rate) for rate, _, n in forms)

    def pieces(self, frames: int) -> Blocks:
        done = 0
        for part in self._parts:
            with self._opened(part) as sound:
                decoded = self._decoded(sound, frames)
                for piece in resampled(decoded, sound.channels, sound.samplerate, self.samplerate):
                    done += len(piece)
                    narrow = sound.channels < self.channels
                    yield piece[:, np.arange(self.channels) % sound.channels] if narrow else piece
        if self._damaged:
            self._warn_of_damage(done)
        if self._unread:
            self._warn(f"has {self._unread} bytes beyond the end that its header gives, not read")

    @contextmanager
    def _opened(self, part: range) -> Iterator["_Sound"]:
        with ExitStack() as closing:
            if self._is_mp3 or self._size_at or len(part) < self.path.stat().st_size:
                window = closing.enter_context(_Part(self.path, part, self._size_at, self._is_mp3))
                yield closing.enter_context(_aside(_Sound, window))
            else:  # as text, soundfile fails on a name from another code page
                yield closing.enter_context(_Sound(os.fsencode(self.path.absolute())))

    def _decoded(self, sound: "_Sound", frames: int) -> Blocks:
        self._damaged |= is_cut_short(sound)
        done, through_python = 0, isinstance(sound.name, _Part)
        while True:
            # A read that fails does not say how far it came, but what it left unwritten does.
            room = np.full((frames, sound.channels), np.nan, np.float32)
            try:
                piece = _aside(sound.read, out=room) if through_python else sound.read(out=room)
            except soundfile.LibsndfileError:
                self._damaged = True
                yield room[: np.count_nonzero(~np.isnan(room[:, -1]))]
                return
            if not len(piece):
                self._damaged |= done < sound.frames < _UNKNOWN_LENGTH
                return
            done += len(piece)
            yield piece


class _Sound(soundfile.SoundFile):
    def seekable(self) -> bool:
        """Otherwise soundfile seeks after each read, which fails near the end of a cut file."""
        return False


class _Part(io.FileIO):
    """Some bytes of a file, as a file.

    `size_at` is where a WAV recorder died before it wrote the length; that reads as unknown.
    `endless` hides the end of an MP3. Without a Xing header, libsndfile guesses a length from the
    size and stops there, which at a variable bit rate can lose most of the sound.
    """

    def __init__(self, path: Path, span: range, size_at: int | None, endless: bool) -> None:
        super().__init__(path)
        self._span, self._size_at, self._endless = span, size_at, endless
        self.seek(0)

    def readinto(self, buffer: Any) -> int:
        start, room = super().tell(), memoryview(buffer)
        count = super().readinto(room[: max(0, self._span.stop - start)]) or 0
        if self._size_at:
            for at in range(max(start, self._size_at), min(start + count, self._size_at + 4)):
                room[at - start] = 0xFF
        return count

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_END:
            offset = 0 if self._endless else len(self._span) + offset
        elif whence == io.SEEK_CUR:
            offset += self.tell()
        return super().seek(self._span.start + max(0, offset)) - self._span.start

    def tell(self) -> int:
        return super().tell() - self._span.start


def _refusal(path: Path, error: soundfile.LibsndfileError) -> StreamsepError:
    reason = f"its header is damaged ({error.error_string.rstrip('.')})"
    if error.code == _UNRECOGNISED:
        reason = "it is not WAV, FLAC, Ogg, MP3, AIFF, MP4 or Matroska; convert it to one of them"
    return StreamsepError(f"cannot read {path} as audio: {reason}")


def _aside(work: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """On this thread, Ctrl-C within a call from libsndfile would pass for the end of the file."""
    with ThreadPoolExecutor(1) as other:
        return other.submit(work, *arguments, **options).result()
