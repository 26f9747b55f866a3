"""The panel of live parameters."""

import math
import time
from typing import Any

from streamsep.control.taper import Taper
from streamsep.control.target import Knob
from streamsep.dashboard.drawing import bar, value_in_words
from streamsep.dashboard.rows import ACCENT, DIM, Row, fit, framed, plain, restyled, width_of
from streamsep.live.player import PresetPlayer
from streamsep.nodes.table import Param

_STEPS = 100
_STEP_DB = 0.5


class ParameterList:
    def __init__(self, player: PresetPlayer) -> None:
        self._player, self._cursor = player, 0
        self.moved = -math.inf  # when the cursor last did
        self._shown: Any = None
        self._panel: list[Row] = []

    @property
    def selected(self) -> Knob | None:
        knobs = self._player.knobs()
        return knobs[min(self._cursor, len(knobs) - 1)] if knobs else None

    def move(self, rows: int) -> None:
        self.moved = time.monotonic()
        self._cursor = max(0, min(self._cursor + rows, len(self._player.knobs()) - 1))

    def panel(self, width: int, height: int) -> list[Row]:
        knobs = self._player.knobs()
        state = (knobs, self._cursor, self._player.mapper, width, height)
        if state != self._shown:
            self._shown, self._panel = state, self._drawn(knobs, width, height)
        return self._panel

    def _drawn(self, knobs: list[Knob], width: int, height: int) -> list[Row]:
        if not knobs:
            return framed([plain("none", DIM, width)], width, height, "parameters")
        cursor = min(self._cursor, len(knobs) - 1)
        first = max(0, min(cursor - height // 2, len(knobs) - height))
        names = min(max(len(knob.address) for knob in knobs) + 1, max(width - 19, 8))
        rows = [self._row(*knob, names, width) for knob in knobs[first : first + height]]
        if rows:
            rows[cursor - first] = restyled(rows[cursor - first], "bold on #33415e")
        return framed(rows, width, height, "parameters", knobs[cursor].param.help)

    def _row(self, address: str, param: Param, value: Any, names: int, width: int) -> Row:
        bound = [str(b.control) for b in self._player.mapper.bindings if b.address == address]
        row = plain(address, "", names - 1) + plain(f" {value_in_words(param, value):>9} ", "", 11)
        room = width - names - 20
        if room > 3:
            knob = param.kind in ("number", "integer")
            share = Taper.whole(param).position(value)
            row += (bar(share, room, "#7aa2f7") if knob else plain(" " * room)) + plain(" ")
        return fit(row + plain(", ".join(bound), ACCENT, width - width_of(row)), width)


def nudged(knob: Knob, clicks: int) -> Any:
    """The value after so many presses of an arrow key."""
    _, param, value = knob
    if param.kind == "trigger":
        return False
    if param.kind != "number":
        return Taper.whole(param).stepped(value, clicks, _STEPS)
    if param.unit.startswith("dB"):
        moved = (round(value / _STEP_DB) + clicks) * _STEP_DB
    else:
        moved = float(f"{Taper.whole(param).stepped(value, clicks, _STEPS):.4g}")
        moved = round(moved, 12)  # so that a pan comes back to zero
    return min(max(moved, param.range[0]), param.range[1])
