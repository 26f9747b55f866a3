"""The panel of nodes, with their levels and meters."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from rich.text import Text

from streamsep.cli.dashboard.drawing import DIM, bar, colour_of, level, place, plain
from streamsep.cli.dashboard.panel import Panel
from streamsep.preset.instance import Instance
from streamsep.preset.plan import Graph
from streamsep.preset.spec import Wire

_BEST_SEPARATION_DB = 20
_MOST_VALUES = 8


class GraphView(Panel):
    def show(self, graph: Graph, picks: list[int]) -> None:
        width = self.size.width
        meter = max(width // 3, 9)
        rows = [
            plain(f"input {pick + 1}", "bold", width - meter) + level(peak, meter)
            for pick, peak in zip(picks, graph.input.peaks, strict=True)
        ]
        for node in graph.nodes.values():
            title = _title(node)
            title.truncate(max(width - meter - 1, 1), overflow="ellipsis", pad=True)
            rows.append(title + " " + level(max(node.slot.output.peaks), meter))
            rows += _meters(node.slot.node.meters(), width)
        rows.append(plain("output", "bold") + plain(f" ← {_wires(graph.preset.outputs)}", DIM))
        self.styles.height = len(rows)
        self.draw(rows)


def _title(node: Instance) -> Text:
    spec = node.spec
    title = plain(spec.name, "strike" if node.values["bypass"] else "bold")
    if node.slot.faults:
        title += plain(f" NaN {node.slot.faults}", "bold #ff5555")
    return title + plain(f" {spec.type.name} ← {_wires(spec.wires)}", DIM)


def _wires(wires: Sequence[Wire]) -> str:
    return " ".join(f"{wire.node}.{wire.channel}" if wire.channel else wire.node for wire in wires)


def _meters(meters: Mapping[str, Any], width: int) -> list[Text]:
    meters = {name: np.nan_to_num(values) for name, values in meters.items()}
    rows = []
    if "direction_deg" in meters and "separation_db" in meters:
        sources = zip(meters.pop("direction_deg"), meters.pop("separation_db"), strict=False)
        rows = [_source(k, *source, width) for k, source in enumerate(sources)]
    for position, (name, values) in enumerate(meters.items()):
        figures = " ".join(f"{value + 0:.3g}" for value in values[:_MOST_VALUES].round(2))
        meter = plain(f"  {name} ", DIM) + plain(figures)
        if position and rows[-1].cell_len + meter.cell_len <= width:
            rows[-1] += meter
        else:
            rows.append(meter)
    return rows


def _source(number: int, degrees: float, separation_db: float, width: int) -> Text:
    """Where it is, and how far it stands above the others."""
    colour, room = colour_of(number), max(width - 18, 6)
    return Text.assemble(
        (f"  {number + 1} ", colour),
        ("L", DIM),
        place(degrees, room * 2 // 3 - 1 | 1, colour),
        ("R", DIM),
        f"{degrees:+4.0f}° ",
        bar(separation_db / _BEST_SEPARATION_DB, room // 3, colour),
        f"{separation_db:3.0f} dB",
    )
