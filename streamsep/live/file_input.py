"""Plays a file into the live graph."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from streamsep._native.engine.feed import Feed
from streamsep.files.reading import blocks_of, open_audio
from streamsep.workers import Report, Worker

_BLOCK = 8192
_TOP_UP_S = 0.5  # the feed holds two seconds
_TAIL_S = 0.1  # of silence, beyond the latency, so that the device plays the end


class FileInput:
    """Keeps a feed topped up from a thread of its own. `latency` is in seconds."""

    def __init__(
        self,
        path: Path,
        input_channels: Sequence[int],
        rate: int,
        latency: float,
        loop: bool,
        report: Report,
    ) -> None:
        with open_audio(path) as audio:
            self.feed = Feed(len(input_channels), audio.samplerate, rate)
            tail = round((latency + _TAIL_S) * audio.samplerate)
        self._blocks = _blocks(path, input_channels, loop, tail)
        self._dropouts_at_end: int | None = None
        self._top_up()
        self._worker = Worker("file input", self._top_up, _TOP_UP_S, report)

    @property
    def all_read(self) -> bool:
        return self._dropouts_at_end is not None

    @property
    def finished(self) -> bool:
        return self._dropouts_at_end is not None and self.feed.dropouts > self._dropouts_at_end

    def close(self) -> None:
        self._worker.stop()

    def _top_up(self) -> None:
        ring = self.feed.ring
        while self._dropouts_at_end is None and ring.capacity - ring.filled >= _BLOCK:
            block = next(self._blocks, None)
            if block is None:
                self._dropouts_at_end = self.feed.dropouts
            else:
                ring.write(block)


def _blocks(
    path: Path, input_channels: Sequence[int], loop: bool, tail: int
) -> Iterator[NDArray[np.float32]]:
    again = True
    while again:
        again = False
        with open_audio(path) as audio:
            whole = list(input_channels) == list(range(audio.channels))
            for block in blocks_of(audio, _BLOCK):
                yield np.ascontiguousarray(block if whole else block[:, input_channels])
                again = loop
    for left in range(tail, 0, -_BLOCK):
        yield np.zeros((min(left, _BLOCK), len(input_channels)), np.float32)
