"""Keeps a sum of channels from cancelling an inverted one."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from streamsep.devices.device import Side
from streamsep.files.mixdown import polarities
from streamsep.live.player import PresetPlayer
from streamsep.live.tap import Listener
from streamsep.preset.mixers import mono_mixers
from streamsep.workers import Report

Turn = Callable[[Sequence[int]], None]  # turns these channels over, counted from 0

_WINDOW_S = 0.4
_WINDOWS = 3  # that agree, in a row, before anything is turned over


def polarity_checks(
    player: PresetPlayer, input_channels: Sequence[int], report: Report
) -> list[tuple[Side, Listener]]:
    """For the preset's mixers that have one output, and for a device that has one channel."""
    format = player.format
    inputs = [f"input {k + 1} is inverted; it is turned over in the mix" for k in input_channels]
    outputs = [
        f"output {k + 1} is inverted; it is turned over for the mono device"
        for k in range(format.outputs)
    ]
    for_mixers = PolarityCheck(format.rate, inputs, player.turn_inputs_over, report)
    for_device = PolarityCheck(format.rate, outputs, player.turn_over, report)

    def if_mixed(block: NDArray[np.float32]) -> None:
        if mono_mixers(player.graph, format.inputs):
            for_mixers.look_at(block)

    checks: list[tuple[Side, Listener]] = [("input", if_mixed)]
    if format.speakers == 1 < format.outputs:
        checks.append(("output", for_device.look_at))
    return checks


class PolarityCheck:
    """It judges the channels as they are summed, after any turning. So a pause undoes nothing, and
    a cable that was replaced is noticed. There is a notice for each channel."""

    def __init__(self, rate: int, notices: Sequence[str], turn: Turn, report: Report) -> None:
        self._rate, self._notices, self._turn, self._report = rate, notices, turn, report
        self._signs = np.ones(len(notices), np.float32)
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
            for k in np.flatnonzero((signs < 0) & (self._signs < 0)).tolist():
                self._report(self._notices[k])
