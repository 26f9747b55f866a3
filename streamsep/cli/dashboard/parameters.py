"""The panel of live parameters."""

from typing import Any

from rich.text import Text

from streamsep.cli.dashboard.drawing import DIM, bar, plain, value_in_words
from streamsep.cli.dashboard.panel import Panel
from streamsep.control.desk import Desk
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
    def selected(self) -> str | None:
        addresses = list(self._desk.values())
        return addresses[min(self._cursor, len(addresses) - 1)] if addresses else None

    def move(self, rows: int) -> None:
        self._cursor = max(0, min(self._cursor + rows, len(self._desk.values()) - 1))

    def follow(self) -> None:
        state = (self._desk.values(), self._cursor, self._desk.mapper, self.size)
        if state != self._shown:
            self._shown = state
            self.draw(self._visible_rows())

    def _visible_rows(self) -> list[Text]:
        graph, (width, height) = self._desk.graph, self.size
        every = [
            (f"{name}.{key}", param, node.values[key])
            for name, node in graph.nodes.items()
            for key, param in node.params.items()
            if param.live
        ]
        if not every:
            return [plain("This preset has no parameters.", DIM)]
        cursor = min(self._cursor, len(every) - 1)
        first = max(0, min(cursor - height // 2, len(every) - height))
        names = min(max(len(address) for address, _, _ in every) + 1, max(width - 20, 8))
        rows = [self._row(*each, names, width) for each in every[first : first + height]]
        if rows:
            rows[cursor - first].stylize("bold on #33415e")
        self.border_subtitle = plain(every[cursor][1].help)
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


def nudged(param: Param, value: Any, clicks: int) -> Any:
    """The value after so many presses of an arrow key."""
    if param.kind != "number":
        return Sweep.whole(param).stepped(value, clicks, _STEPS)
    if param.unit.startswith("dB"):
        moved = (round(value / _STEP_DB) + clicks) * _STEP_DB
    else:
        moved = float(f"{Sweep.whole(param).stepped(value, clicks, _STEPS):.4g}")
        moved = round(moved, 12)  # so that a pan comes back to zero
    return min(max(moved, param.range[0]), param.range[1])
