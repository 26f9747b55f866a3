"""The whole screen as rows: what stands where."""

import math
import time
from collections import deque
from functools import lru_cache

from rich.console import Console
from rich.text import Text

from streamsep.dashboard.graph import GraphView
from streamsep.dashboard.parameters import ParameterList
from streamsep.dashboard.rows import (
    ACCENT,
    BACKGROUND,
    CALM,
    DIM,
    Row,
    fit,
    one_line,
    plain,
    shares,
    side_by_side,
    width_of,
)
from streamsep.dashboard.spectrum import OutputView
from streamsep.live.run import Run
from streamsep.live.status import Status

_HEALTH_S = 1.0
_READING_S = 1.5  # that a notice stays, before the next one takes its place
_MOST_WAITING = 3
_NOTICE_S = 20
_MOST_OUTPUTS = 8
_FRAME = 2  # rows or columns
_BAND, _NOTICE = "on #243049", "#f5e663"
_KEYS = {
    "↑↓←→⏎": "set",
    "1-9": "solo",
    "b": "bypass",
    "l": "learn",
    "r": "record",
    "s": "save",
    "n": "next",
    "q": "quit",
}


class Picture:
    def __init__(self, run: Run) -> None:
        self._run, self._player, self._devices = run, run.player, run.devices
        self.graph, self.parameters = GraphView(), ParameterList(self._player)
        self.history: deque[tuple[float, str]] = deque(maxlen=20)  # of notices, with their times
        outputs = min(self._player.format.outputs, _MOST_OUTPUTS)
        self._outputs = [OutputView(channel) for channel in range(outputs)]
        self._status = Status(run)
        self._health: list[str] = []
        self._health_due = 0.0

    def advance(self) -> None:
        """Move the spectra on by one picture."""
        rate, recent = self._player.format.rate, self._devices.tap.recent()
        for view, samples in zip(self._outputs, recent.T, strict=False):
            view.advance(samples, rate)

    def rows(self, width: int, height: int) -> list[Row]:
        width = max(width, _FRAME * _MOST_OUTPUTS)
        above = [self._title(width), *self._status_rows(width)]
        below = [*_two_rows(*self._notice(), width), _keys(width)]
        room = max(0, height - len(above) - len(below) - 2 * _FRAME)
        spectra = max(0, (room + 2 * _FRAME) * 2 // 5 - _FRAME)
        middle = self._controls(width, room - spectra) + self._spectra(width, spectra)
        return above + middle + below

    def _title(self, width: int) -> Row:
        switcher, midi = self._player.switcher, self._run.midi
        flags = {
            "BYPASS": switcher.bypass,
            f"SOLO {(switcher.solo or 0) + 1}": switcher.solo is not None,
            "LIMITING": switcher.ceiling.node.meters()["reduction_db"][0] > 0.1,
            "NO MIDI": midi and not all(port.name for port in midi.ports),
            "NO DEVICE": self._devices.lost,
            self._status.recording(): self._devices.tap.recordings,
        }
        right: Row = ()
        for flag in filter(flags.get, flags):
            right += plain(" ", _BAND) + plain(f" {flag} ", f"bold {BACKGROUND} on {ACCENT}")
        left = plain(self._status.route(), f"bold {_BAND}", width - width_of(right))
        return fit(left + right, width)

    def _status_rows(self, width: int) -> list[Row]:
        if time.monotonic() >= self._health_due:
            self._health = [self._status.latency(), *self._status.health()]
            self._health_due = time.monotonic() + _HEALTH_S
        lines = self._health[:1]
        for part in self._health[1:]:
            if len(lines[-1]) + 2 + len(part) <= width:
                lines[-1] += f"  {part}"
            else:
                lines.append(part)
        return [plain(line, CALM, width) for line in lines]

    def _controls(self, width: int, height: int) -> list[Row]:
        left, right = shares(width - 2 * _FRAME, 2)
        graph = self.graph.panel(
            self._player.graph, self._devices.route.input_channels, left, height
        )
        return side_by_side([graph, self.parameters.panel(right, height)])

    def _spectra(self, width: int, height: int) -> list[Row]:
        solo, count = self._player.switcher.solo, len(self._outputs)
        widths = shares(width - count * _FRAME, count)
        return side_by_side(
            [view.panel(solo == k, widths[k], height) for k, view in enumerate(self._outputs)]
        )

    def _notice(self) -> tuple[str, str]:
        """Its text and style."""
        now, notices = time.monotonic(), self._run.notices
        read = not self.history or now > self.history[-1][0] + _READING_S
        while notices.qsize() > (0 if read else _MOST_WAITING):
            self.history.append((now, notices.get()))
            read = False
        if learning := self._player.midi_learn:
            return f"Move a control for {learning.address}. Escape cancels.", f"bold {_NOTICE}"
        when, latest = self.history[-1] if self.history else (-math.inf, "")
        if self.parameters.moved > when and (knob := self.parameters.selected):
            return f"{knob.address}: {knob.param.help}", DIM
        if not latest:
            return self._player.graph.preset.description, DIM
        return latest, DIM if now > when + _NOTICE_S else _NOTICE


@lru_cache(1)
def _two_rows(text: str, style: str, width: int) -> list[Row]:
    lines = Text(one_line(text)).wrap(Console(), width)
    return [plain(line, style, width) for line in [*map(str, lines), ""][:2]]


@lru_cache(1)
def _keys(width: int) -> Row:
    row: Row = ()
    for key, what in _KEYS.items():
        row += plain("  " * bool(row) + key, f"bold {ACCENT} {_BAND}") + plain(f" {what}", _BAND)
    return fit(row, width, _BAND)
