"""Keeps an output device of one channel from cancelling an inverted one."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from streamsep.files.mixdown import polarities
from streamsep.workers import Report

Turn = Callable[[Sequence[int]], None]  # turns these channels over, counted from 0

_WINDOW_S = 0.4
_WINDOWS = 3  # that agree, in a row, before anything is turned over


class PolarityCheck:
    """It judges the channels as they are summed, after any turning. So a pause undoes nothing, and
    a cable that was replaced is noticed."""

    def __init__(self, rate: int, channels: int, turn: Turn, report: Report) -> None:
        self._rate, self._turn, self._report = rate, turn, report
        self._signs = np.ones(channels, np.float32)
        self._blocks: list[NDArray[np.float32]] = []
        self._found: list[list[float]] = []

    def look_at(self, block: NDArray[np.float32]) -> None:
        self._blocks.append(block)
        if sum(map(len, self._blocks)) < _WINDOW_S * self._rate:
            return
        window, self._blocks = np.concatenate(self._blocks), []
        signs = polarities(window * self._signs)
        self._found = [*self._found[1 - _WINDOWS :], signs.tolist()]
        if signs.min() < 0 and self._found.count(signs.tolist()) == _WINDOWS:
            self._signs *= signs
            self._found = []
            self._turn(np.flatnonzero(self._signs < 0).tolist())
            for k in np.flatnonzero((signs < 0) & (self._signs < 0)):
                self._report(f"output {k + 1} is inverted; it is turned over for the mono device")
