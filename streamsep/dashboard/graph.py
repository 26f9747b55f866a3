"""The panel of nodes, with their levels and meters."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from streamsep.dashboard.drawing import bar, colour_of, level, place
from streamsep.dashboard.rows import DIM, Row, fit, framed, plain, width_of
from streamsep.preset.instance import Instance
from streamsep.preset.plan import Graph
from streamsep.preset.spec import Wire

_BEST_SEPARATION_DB = 20
_MOST_VALUES = 8


class GraphView:
    def __init__(self) -> None:
        self._first = 0  # of the rows in view

    def scroll(self, rows: int) -> None:
        self._first += rows

    def panel(
        self, graph: Graph, input_channels: Sequence[int], width: int, height: int
    ) -> list[Row]:
        rows = _rows(graph, input_channels, width)
        self._first = max(0, min(self._first, len(rows) - height))
        shown = [fit(row, width) for row in rows[self._first : self._first + height]]
        hidden = len(rows) - len(shown)
        return framed(shown, width, height, "graph", f"{hidden} more: scroll" * bool(hidden))


def _rows(graph: Graph, input_channels: Sequence[int], width: int) -> list[Row]:
    meter = max(width // 3, 9)
    rows = [
        plain(f"input {channel + 1}", "bold", width - meter) + level(peak, meter)
        for channel, peak in zip(input_channels, graph.input.peaks, strict=True)
    ]
    for node in graph.nodes.values():
        title = fit(_title(node), width - meter - 1) + plain(" ")
        rows.append(title + level(max(node.slot.output.peaks), meter))
        rows += _meters(node.slot.node.meters(), width)
    return [*rows, plain("output", "bold") + plain(f" ← {_wires(graph.preset.outputs)}", DIM)]


def _title(node: Instance) -> Row:
    spec = node.spec
    title = plain(spec.name, "strike" if node.values["bypass"] else "bold")
    if node.slot.faults:
        title += plain(f" NaN {node.slot.faults}", "bold #ff5555")
    return title + plain(f" {spec.type.name} ← {_wires(spec.wires)}", DIM)


def _wires(wires: Sequence[Wire]) -> str:
    return " ".join(f"{wire.node}.{wire.channel}" if wire.channel else wire.node for wire in wires)


def _meters(arrays: Mapping[str, Any], width: int) -> list[Row]:
    meters = {
        name: [value if math.isfinite(value) else 0 for value in values[:_MOST_VALUES].tolist()]
        for name, values in arrays.items()
    }
    rows = []
    if "direction_deg" in meters and "separation_db" in meters:
        sources = zip(meters.pop("direction_deg"), meters.pop("separation_db"), strict=False)
        rows = [_source(k, *source, width) for k, source in enumerate(sources)]
    for position, (name, values) in enumerate(meters.items()):
        figures = " ".join(f"{round(value, 2) + 0:.3g}" for value in values)
        meter = plain(f"  {name} ", DIM) + plain(figures)
        if position and width_of(rows[-1] + meter) <= width:
            rows[-1] += meter
        else:
            rows.append(meter)
    return rows


def _source(number: int, degrees: float, separation_db: float, width: int) -> Row:
    """Where it is, and how far it stands above the others."""
    colour, room = colour_of(number), max(width - 18, 6)
    return (
        *plain(f"  {number + 1} ", colour),
        *plain("L", DIM),
        *place(degrees, room * 2 // 3 - 1 | 1, colour),
        *plain("R", DIM),
        *plain(f"{degrees:+4.0f}° "),
        *bar(separation_db / _BEST_SEPARATION_DB, room // 3, colour),
        *plain(f"{separation_db:3.0f} dB"),
    )
