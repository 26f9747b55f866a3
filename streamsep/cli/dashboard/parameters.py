"""The panel of live parameters."""

from typing import Any

from rich.text import Text

from streamsep.cli.dashboard.drawing import DIM, bar, plain, value_in_words
from streamsep.cli.dashboard.panel import Panel
from streamsep.control.desk import Desk, Knob
from streamsep.control.sweep import Sweep
from streamsep.nodes.table import Param

_STEPS = 100
_STEP_DB = 0.5


class ParameterList(Panel):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self._cursor = desk, 0
        self._shown: Any = None

    @property
    def selected(self) -> Knob | None:
        knobs = self._desk.knobs()
        return knobs[min(self._cursor, len(knobs) - 1)] if knobs else None

    def move(self, rows: int) -> None:
        self._cursor = max(0, min(self._cursor + rows, len(self._desk.knobs()) - 1))

    def follow(self) -> None:
        knobs = self._desk.knobs()
        state = (knobs, self._cursor, self._desk.mapper, self.size)
        if state != self._shown:
            self._shown = state
            self.draw(self._visible_rows(knobs) if knobs else [plain("none", DIM)])

    def _visible_rows(self, knobs: list[Knob]) -> list[Text]:
        (width, height), cursor = self.size, min(self._cursor, len(knobs) - 1)
        first = max(0, min(cursor - height // 2, len(knobs) - height))
        names = min(max(len(knob.address) for knob in knobs) + 1, max(width - 19, 8))
        rows = [self._row(*knob, names, width) for knob in knobs[first : first + height]]
        if rows:
            rows[cursor - first].stylize("bold on #33415e")
        self.border_subtitle = plain(knobs[cursor].param.help)
        return rows

    def _row(self, address: str, param: Param, value: Any, names: int, width: int) -> Text:
        bound = [str(b.control) for b in self._desk.mapper.bindings if b.address == address]
        row = plain(address, "", names - 1) + plain(f" {value_in_words(param, value):>9} ", "", 11)
        room = width - names - 20
        if room > 3:
            knob = param.kind in ("number", "integer")
            share = Sweep.whole(param).position(value)
            row += (bar(share, room, "#7aa2f7") if knob else Text(" " * room)) + " "
        return row + plain(", ".join(bound), "#ffb454", width - row.cell_len)


def nudged(knob: Knob, clicks: int) -> Any:
    """The value after so many presses of an arrow key."""
    _, param, value = knob
    if param.kind == "trigger":
        return False
    if param.kind != "number":
        return Sweep.whole(param).stepped(value, clicks, _STEPS)
    if param.unit.startswith("dB"):
        moved = (round(value / _STEP_DB) + clicks) * _STEP_DB
    else:
        moved = float(f"{Sweep.whole(param).stepped(value, clicks, _STEPS):.4g}")
        moved = round(moved, 12)  # so that a pan comes back to zero
    return min(max(moved, param.range[0]), param.range[1])
