"""What every reader of sound offers."""

import warnings
from abc import abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Blocks = Iterator[NDArray[np.float32]]  # each of frames by channels

READ_SAMPLES = 1 << 16


class Source(AbstractContextManager["Source"]):
    """Sound that is read from start to end, as often as needed unless it is `once_only`."""

    once_only = False

    def __init__(self, path: Path, samplerate: int, channels: int) -> None:
        self.path, self.samplerate, self.channels = path, samplerate, channels
        self._told: set[str] = set()

    @abstractmethod
    def pieces(self, frames: int) -> Blocks:
        """All of it, about `frames` at a time, and then a warning if some could not be read."""

    @cached_property
    def frames(self) -> int:
        """Where no header says, this takes a reading of its own."""
        return sum(map(len, self.pieces(READ_SAMPLES // self.channels)))

    def __exit__(self, *_: object) -> None:
        """Most sources hold nothing open between readings."""

    def _warn(self, message: str) -> None:
        """Once, however often it is read."""
        if message not in self._told:
            self._told.add(message)
            warnings.warn(f"{self.path} {message}", stacklevel=2)

    def _warn_of_damage(self, frames: int) -> None:
        seconds = frames / self.samplerate
        self._warn(f"is truncated or damaged; using the {seconds:.3f} s that it holds")
