"""A preset, checked as far as it can be without knowing the rate or the channel count."""

import graphlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from streamsep.errors import StreamsepError, suggest
from streamsep.nodes.registry import node_type
from streamsep.nodes.table import MAX_CHANNELS, TEACH, NodeType, Param
from streamsep.preset.document import Item, read_document
from streamsep.preset.library import find_preset

VERSION = 1
INPUT = "input"

_KEYS = ("version", "description", "inputs", "nodes", "outputs", "midi")
_NAME = re.compile(r"[^\W\d][\w-]*")
_INPUTS = Param("inputs", 1, "", "integer", range=(1, MAX_CHANNELS))


@dataclass(frozen=True)
class Wire:
    node: str
    channel: int | None  # counted from 1; None means all
    item: Item


@dataclass(frozen=True)
class NodeSpec:
    name: str
    type: NodeType
    sources: Sequence[Wire]
    ports: Mapping[str, Sequence[Wire]]
    settings: Mapping[str, Item]
    item: Item

    @property
    def wires(self) -> list[Wire]:
        return [*self.sources, *(wire for wires in self.ports.values() for wire in wires)]


@dataclass(frozen=True)
class Preset:
    name: str
    path: Path
    description: str
    inputs: tuple[int, int]
    nodes: Mapping[str, NodeSpec]  # each after the nodes that feed it
    outputs: Sequence[Wire]
    midi: Item | None

    def adjusted(self, settings: Mapping[str, Any], teach: Sequence[Path] = ()) -> "Preset":
        """With values for NODE.NAME addresses, and files for the nodes that can be taught."""
        given = {address: Item(value, address) for address, value in settings.items()}
        if teach:
            pupils = [name for name, spec in self.nodes.items() if TEACH in spec.type.params]
            if not pupils:
                raise StreamsepError(f"the preset '{self.name}' has no node that can be taught")
            given |= {f"{name}.{TEACH.name}": Item(tuple(teach), "teach") for name in pupils}
        nodes = dict(self.nodes)
        for address, item in given.items():
            name, key = split_address(address, nodes)
            nodes[name] = replace(nodes[name], settings={**nodes[name].settings, key: item})
        return replace(self, nodes=nodes)


def split_address(address: str, nodes: Mapping[str, object]) -> tuple[str, str]:
    name, dot, key = address.rpartition(".")
    if not dot:
        raise StreamsepError(f"'{address}' is not a parameter; write NODE.NAME")
    if name not in nodes:
        raise StreamsepError(f"{address}: there is no node '{name}'; {suggest(name, nodes)}")
    return name, key


def read_preset(name: str | Path) -> Preset:
    path = find_preset(name)
    root = read_document(path)
    _check_version(root.mapping("a preset").get("version"))
    top = root.mapping("the preset", _KEYS)
    nodes = _nodes(top["nodes"], path.parent) if "nodes" in top else {}
    outputs = _wires(top.get("outputs", Item([INPUT, *nodes][-1], root.place)))
    for wire in [*outputs, *(wire for spec in nodes.values() for wire in spec.wires)]:
        if wire.node != INPUT and wire.node not in nodes:
            hint = suggest(wire.node, [INPUT, *nodes])
            raise wire.item.error(f"there is no node '{wire.node}'; {hint}")
    return Preset(
        name=path.stem,
        path=path,
        description=top["description"].text("description") if "description" in top else "",
        inputs=_input_range(top["inputs"]) if "inputs" in top else (1, MAX_CHANNELS),
        nodes=_in_running_order(nodes),
        outputs=outputs,
        midi=top.get("midi"),
    )


def _check_version(item: Item | None) -> None:
    if item is not None and item.text("version") != str(VERSION):
        raise item.error(
            f"this streamsep reads preset version {VERSION}, not '{item.value}'; upgrade it"
        )


def _input_range(item: Item) -> tuple[int, int]:
    with item.blamed():
        counts = [_INPUTS.parse(part.value) for part in item.items()]
    if len(counts) not in (1, 2) or counts[0] > counts[-1]:
        raise item.error("inputs must be a number of channels, or a range such as [2, 8]")
    return counts[0], counts[-1]


def _nodes(item: Item, folder: Path) -> dict[str, NodeSpec]:
    nodes, above = {}, INPUT
    for name, entry in item.mapping("nodes").items():
        if name == INPUT or not _NAME.fullmatch(name):
            raise entry.error(
                f"a node cannot be called '{name}'; start with a letter, go on with letters, "
                f"digits, - or _, and avoid '{INPUT}'"
            )
        nodes[name], above = _node(name, entry, above, folder), name
    return nodes


def _node(name: str, item: Item, above: str, folder: Path) -> NodeSpec:
    settings = dict(item.mapping(f"the node '{name}'"))
    if "type" not in settings:
        raise item.error(f"the node '{name}' needs a type; `streamsep nodes` lists them")
    named = settings.pop("type")
    with named.blamed():
        kind = node_type(named.text("type"))
    sources = _wires(settings.pop("from", Item(above, item.place)))
    ports = {port: _wires(settings.pop(port)) for port in kind.ports if port in settings}
    for param in kind.params:
        if param.kind == "paths" and (files := settings.get(param.name)):
            paths = tuple(folder / part.text(param.name) for part in files.items())
            settings[param.name] = Item(paths, files.place)
    return NodeSpec(name, kind, sources, ports, settings, item)


def _wires(item: Item) -> list[Wire]:
    wires = []
    for part in item.items():
        node, dot, channel = part.text("a source").partition(".")
        if dot and not re.fullmatch("[1-9][0-9]{0,3}", channel):
            raise part.error(f"'{part.value}' names no channel; they count from 1, as in {node}.1")
        wires.append(Wire(node, int(channel) if dot else None, part))
    if not wires:
        raise item.error("the list of sources is empty")
    return wires


def _in_running_order(nodes: Mapping[str, NodeSpec]) -> dict[str, NodeSpec]:
    feeds = {name: [wire.node for wire in spec.wires] for name, spec in nodes.items()}
    try:
        order = list(graphlib.TopologicalSorter(feeds).static_order())
    except graphlib.CycleError as error:
        cycle = error.args[1]
        raise nodes[cycle[0]].item.error(f"the nodes form a cycle: {' -> '.join(cycle)}") from None
    return {name: nodes[name] for name in order if name != INPUT}
