"""Checks the live input on a thread of its own, since a look at many microphones is slow."""

import math
import threading
from collections import deque
from collections.abc import Sequence

from streamsep.live.player import PresetPlayer
from streamsep.live.priorities import DISPLAY_NICENESS
from streamsep.offline.input_check import LIVE, InputCheck, concerns_of
from streamsep.offline.microphones import Audio
from streamsep.system import priority
from streamsep.workers import Report, Worker

_BACKLOG = 400  # blocks; a starved thread loses the oldest


class Inspection:
    """What counts as a fault follows the preset that plays."""

    def __init__(self, player: PresetPlayer, input_channels: Sequence[int], report: Report) -> None:
        self._player, self._ranked = player, False
        self._preset = player.graph.preset
        concerns = concerns_of(self._preset, LIVE)
        self._check = InputCheck(player.format.rate, input_channels, concerns, LIVE, report)
        self._blocks: deque[Audio] = deque(maxlen=_BACKLOG)
        self._worker = Worker("input check", self._look, math.inf, report)

    def hear(self, block: Audio) -> None:
        self._blocks.append(block)
        if self._check.frames_wanted <= sum(map(len, list(self._blocks))):
            self._worker.wake()

    def close(self) -> None:
        self._worker.stop()

    def _look(self) -> None:
        if not self._ranked:
            self._ranked = True
            priority.step_back(threading.get_native_id(), DISPLAY_NICENESS)
        if (preset := self._player.graph.preset) is not self._preset:
            self._preset, self._check.concerns = preset, concerns_of(preset, LIVE)
        while self._blocks:
            self._check.look_at(self._blocks.popleft())
