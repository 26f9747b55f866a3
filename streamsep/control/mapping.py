"""Reads the `midi` list of a preset."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any

from streamsep.control.messages import KINDS, Control
from streamsep.control.taper import Taper
from streamsep.errors import StreamsepError
from streamsep.nodes.table import Param
from streamsep.preset.document import Item
from streamsep.preset.plan import Graph

BUTTONS = ("toggle", "momentary", "trigger")
ENCODERS = ("relative", "relative-offset", "relative-signed")  # learn prefers the earlier

OPTIONS = {
    param.name: param
    for param in (
        Param("cc", None, "A controller of 7 bits.", "integer", range=(0, KINDS["cc"])),
        Param("cc14", None, "Controllers N and N + 32.", "integer", range=(0, KINDS["cc14"])),
        Param("nrpn", None, "A non-registered parameter.", "integer", range=(0, KINDS["nrpn"])),
        Param("note", None, "A key or pad.", "integer", range=(0, KINDS["note"])),
        Param("bend", None, "The pitch bend wheel.", "switch"),
        Param("channel", None, "Listen on this channel alone.", "integer", range=(1, 16)),
        Param(
            "mode", None, "What a move does.", "choice", choices=("absolute", *BUTTONS, *ENCODERS)
        ),
        Param("scale", None, "Replaces the parameter's own.", "choice", choices=("linear", "log")),
        Param("pickup", False, "Wait until the knob reaches the present value.", "switch"),
        Param("steps", 127, "Clicks of an encoder over the range.", "integer", range=(1, 100000)),
    )
}
_KEYS = (*OPTIONS, "param", "range")


@dataclass(frozen=True)
class Binding:
    control: Control
    channel: int | None
    address: str
    taper: Taper
    mode: str
    pickup: bool
    steps: int

    def __str__(self) -> str:
        return f"{self.control}" + (f" ch {self.channel}" if self.channel else "")


def read_bindings(graph: Graph) -> list[Binding]:
    """One for each parameter of each entry in the preset that the graph was built from."""
    midi = graph.preset.midi
    if midi is None:
        return []
    return [binding for entry in midi.items() for binding in _bindings(entry, graph)]


def _bindings(entry: Item, graph: Graph) -> list[Binding]:
    given = entry.mapping("a MIDI mapping", _KEYS)
    options = {name: _option(option, given.get(name)) for name, option in OPTIONS.items()}
    control = _control(entry, options)
    if "param" not in given or not given["param"].items():
        raise entry.error(f"the mapping of {control} needs `param: NODE.NAME`")
    bindings = []
    for item in given["param"].items():
        address = item.text("param")
        with item.blamed():
            param = _live_param(address, graph)
        if param is None:
            continue
        with entry.blamed(f"{address}: "):
            mode = _mode(control, param, options, "steps" in given)
            taper = _taper(param, given.get("range"), options["scale"])
        channel, pickup, steps = options["channel"], options["pickup"], options["steps"]
        bindings.append(Binding(control, channel, address, taper, mode, pickup, steps))
    return bindings


def _option(option: Param, item: Item | None) -> Any:
    if item is None:
        return option.default
    with item.blamed():
        return option.parse(item.plain())


def _control(entry: Item, options: dict[str, Any]) -> Control:
    kinds = [kind for kind in KINDS if options[kind] is not None and options[kind] is not False]
    if len(kinds) != 1:
        raise entry.error("a MIDI mapping needs one of cc, cc14, nrpn, note or `bend: true`")
    return Control(kinds[0], 0 if kinds[0] == "bend" else options[kinds[0]])


def _live_param(address: str, graph: Graph) -> Param | None:
    """None for a numbered parameter, such as gain4_db, that more inputs would bring."""
    try:
        _, param = graph.find(address)
    except StreamsepError:
        node, _, name = address.rpartition(".")
        least, most = graph.preset.inputs
        numbered = node in graph.nodes and re.sub(r"\d+", "1", name) in graph.nodes[node].params
        if numbered and least < most:
            return None
        raise
    if not (param.live and param.numeric):
        raise StreamsepError(f"{address} is fixed at the start, so MIDI cannot change it")
    return param


def _mode(control: Control, param: Param, options: dict[str, Any], has_steps: bool) -> str:
    usual = "toggle" if control.kind == "note" else "absolute"
    mode = options["mode"] or ("trigger" if param.kind == "trigger" else usual)
    if param.kind == "trigger" and mode != "trigger":
        raise StreamsepError(f"it can only be fired, so its mode cannot be {mode}")
    if mode in ENCODERS and control.kind != "cc":
        raise StreamsepError(f"the mode {mode} needs a cc")
    if options["pickup"] and mode != "absolute":
        raise StreamsepError(f"pickup is for the mode absolute, not {mode}")
    if has_steps and mode not in ENCODERS:
        raise StreamsepError(f"steps is for the relative modes, not {mode}")
    return mode


def _taper(param: Param, span: Item | None, scale: str | None) -> Taper:
    taper = Taper.whole(param)
    if span is not None:
        with span.blamed("range: "):
            ends = [param.number(param.parse(end.plain())) for end in span.items()]
        if len(ends) != 2 or not all(map(math.isfinite, ends)):
            raise span.error("range must be two finite values, such as [-60, 6]")
        taper = replace(taper, start=ends[0], end=ends[1], log=taper.log and min(ends) > 0)
    if scale == "log" and min(taper.start, taper.end) <= 0:
        raise StreamsepError("a log scale needs a range above zero")
    return replace(taper, log=scale == "log") if scale else taper
