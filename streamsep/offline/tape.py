"""One channel that comes in blocks, read by the time."""

from collections import deque
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Tape:
    """It holds the samples from `forget_before` to the furthest that were read."""

    def __init__(self, blocks: Iterable[NDArray[Any]], rate: int) -> None:
        self.rate, self._coming = rate, iter(blocks)
        self._held: deque[tuple[int, NDArray[Any]]] = deque()  # each with its first frame
        self._end = 0

    def read(self, seconds: float, frames: int) -> NDArray[np.float32]:
        """Zeros stand for what is before the start, after the end, or not finite."""
        start, samples = round(seconds * self.rate), np.zeros(frames, np.float32)
        self._wind_to(start + frames)
        for at, block in self._held:
            first, last = max(at, start), min(at + len(block), start + frames)
            if first < last:
                samples[first - start : last - start] = block[first - at : last - at]
        samples[~np.isfinite(samples)] = 0
        return samples

    def ends_before(self, seconds: float) -> bool:
        frame = round(seconds * self.rate)
        self._wind_to(frame + 1)
        return self._end <= frame

    def forget_before(self, seconds: float) -> None:
        while len(self._held) > 1 and self._held[1][0] <= seconds * self.rate:
            self._held.popleft()

    def _wind_to(self, frame: int) -> None:
        while self._end < frame and (block := next(self._coming, None)) is not None:
            self._held.append((self._end, block))
            self._end += len(block)
