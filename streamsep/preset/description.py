"""From a file, or the same content in Python, to a checked Preset."""

import graphlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from streamsep.errors import quoted, suggest
from streamsep.hosting.registry import node_type
from streamsep.nodes import include
from streamsep.nodes.table import MAX_CHANNELS, NodeType, Param
from streamsep.preset.document import MAX_ITEMS, Item, from_python
from streamsep.preset.implied import implied_inputs
from streamsep.preset.including import unfolded
from streamsep.preset.library import builtin_presets, find_preset
from streamsep.preset.spec import INPUT, NodeSpec, Preset, Wire, split_address
from streamsep.preset.syntax import read_document
from streamsep.preset.text import located

VERSION = 1
MAX_NODES = 256
MAX_INCLUDE_DEPTH = 8
NAME = re.compile(r"[^\W\d][\w\u0300-\u036f-]{0,63}")

_KEYS = ("version", "description", "inputs", "nodes", "outputs", "midi")
_INPUTS = Param("inputs", 1, "", "integer", range=(1, MAX_CHANNELS))


@dataclass
class _Reading:
    """What a preset and those that it includes have in common."""

    open: list[Path] = field(default_factory=list)  # from the outermost to the one being read
    included: list[Path] = field(default_factory=list)
    nodes: int = 0
    items: int = 0


def read_preset(source: str | Path | Mapping[str, Any]) -> Preset:
    """A built-in preset's name, a file, or a mapping with the keys of a file."""
    if isinstance(source, Mapping):
        return _described(from_python(source), Path("<python>"), _Reading())
    path = find_preset(source)
    root, built_in = read_document(path), path in builtin_presets().values()
    return _described(root.unplaced() if built_in else root, path, _Reading())


def _described(root: Item, path: Path, reading: _Reading) -> Preset:
    _check_version(root.mapping("a preset").get("version"))
    reading.items += root.size()
    if reading.items > MAX_ITEMS:
        raise root.error(f"over {MAX_ITEMS} keys and values, with included presets written out")
    top = root.mapping("the preset", _KEYS)
    top = {key: item for key, item in top.items() if not _is_left_open(key, item)}
    reading.open.append(path.resolve())
    own = _nodes(top["nodes"], path.parent, reading) if "nodes" in top else {}
    outputs = _wires(top.get("outputs", Item([INPUT, *own][-1], root.place)))
    _check_wires(own, outputs)
    nodes: dict[str, NodeSpec] = {}
    for spec in _in_running_order(own):
        parts = _included(spec, path.parent, reading) if spec.type is include.NODE else [spec]
        nodes |= {part.name: part for part in parts}
    reading.open.pop()
    if "inputs" not in top:
        inputs, inputs_item = implied_inputs(nodes, outputs)
    else:
        inputs, inputs_item = _input_range(top["inputs"]), top["inputs"]
    return Preset(
        name=path.stem,
        path=path,
        description=top["description"].text("description") if "description" in top else "",
        inputs=inputs,
        nodes=nodes,
        outputs=outputs,
        midi=top.get("midi"),
        included=tuple(dict.fromkeys(reading.included)),
        inputs_item=inputs_item,
    )


def _is_left_open(key: str, item: Item) -> bool:
    return item.value in ("", "~") or (item.value == "null" and key != "outputs")


def _check_version(item: Item | None) -> None:
    if item is not None and item.text("version").strip().removesuffix(".0") != str(VERSION):
        raise item.error(
            f"this streamsep reads preset version {VERSION}, not {quoted(item.value)}; upgrade it"
        )


def _input_range(item: Item) -> tuple[int, int]:
    with item.blamed():
        counts = [_INPUTS.parse(part.plain()) for part in item.items()]
    if len(counts) not in (1, 2) or counts[0] > counts[-1]:
        raise item.error("inputs must be a number of channels, or a range such as [2, 8]")
    return counts[0], counts[-1]


def _nodes(item: Item, folder: Path, reading: _Reading) -> dict[str, NodeSpec]:
    nodes, above = {}, INPUT
    for name, entry in item.mapping("nodes").items():
        reading.nodes += 1
        if reading.nodes > MAX_NODES:
            raise entry.error(f"over {MAX_NODES} nodes, counting those of included presets")
        if name == INPUT or not NAME.fullmatch(name):
            raise entry.error(
                f"a node cannot be called {quoted(name)}; start with a letter, go on with up to 63 "
                f"letters, digits, - or _, and avoid '{INPUT}'"
            )
        nodes[name], above = _node(name, entry, above, folder), name
    return nodes


def _node(name: str, item: Item, above: str, folder: Path) -> NodeSpec:
    settings = dict(item.mapping(f"the node '{name}'"))
    if "type" not in settings:
        for key, setting in settings.items():
            if key.startswith("type") or "'type'?" in suggest(key, ["type"]):
                raise setting.unknown(key, f"the node '{name}'", ["type"])
        raise item.error(f"the node '{name}' needs a type; `streamsep nodes` lists them")
    named = settings.pop("type")
    with named.blamed():
        kind = node_type(named.value if isinstance(named.value, NodeType) else named.text("type"))
    sources = _wires(settings.pop("from", Item(above, item.place)))
    ports = {port: _wires(settings.pop(port)) for port in kind.ports if port in settings}
    return NodeSpec(name, kind, sources, ports, _with_paths(settings, kind, folder), item)


def _with_paths(settings: Mapping[str, Item], kind: NodeType, folder: Path) -> dict[str, Item]:
    settings = dict(settings)
    for param in kind.params:
        if param.kind == "paths" and (files := settings.get(param.name)):
            with files.blamed():
                paths = tuple(located(part.text(param.name), folder) for part in files.items())
            settings[param.name] = Item(paths, files.place)
    return settings


def _included(spec: NodeSpec, folder: Path, reading: _Reading) -> list[NodeSpec]:
    settings = dict(spec.settings)
    if "preset" not in settings:
        raise spec.item.error(f"the node '{spec.name}' needs a preset: a built-in name or a file")
    named = settings.pop("preset")
    with named.blamed():
        path = find_preset(named.text("preset"), folder)
        if path.resolve() in reading.open:
            chain = " -> ".join(each.name for each in [*reading.open, path])
            raise named.error(f"the presets include each other in a cycle: {chain}")
        if len(reading.open) > MAX_INCLUDE_DEPTH:
            raise named.error(f"presets are included over {MAX_INCLUDE_DEPTH} levels deep")
        reading.included.append(path)
        inner = _described(read_document(path), path, reading)
    for address in [key for key in settings if "." in key]:
        item = settings.pop(address)
        with item.blamed():
            name, key = split_address(address, inner.nodes)
        inner = inner.adjusted(
            {address: _with_paths({key: item}, inner.nodes[name].type, folder)[key]}
        )
    return unfolded(replace(spec, settings=settings), inner)


def _wires(item: Item) -> list[Wire]:
    if not 0 < len(item.items()) <= MAX_CHANNELS:
        raise item.error(f"a list of sources must have 1 to {MAX_CHANNELS} entries")
    wires = []
    for part in item.items():
        node, dot, channel = part.text("a source").strip().partition(".")
        if "," in part.value:
            raise part.error(f"several sources need brackets: [{part.value[:70]}]")
        if dot and not re.fullmatch("[1-9][0-9]{0,3}", channel):
            raise part.error(
                f"{quoted(part.value)} names no channel; they count from 1, as in {node[:64]}.1"
            )
        wires.append(Wire(node, int(channel) if dot else None, part))
    return wires


def _check_wires(nodes: Mapping[str, NodeSpec], outputs: list[Wire]) -> None:
    for wire in [*outputs, *(wire for spec in nodes.values() for wire in spec.wires)]:
        if wire.node != INPUT and wire.node not in nodes:
            hint = suggest(wire.node, [INPUT, *nodes])
            raise wire.item.error(f"there is no node {quoted(wire.node)}; {hint}")


def _in_running_order(nodes: Mapping[str, NodeSpec]) -> list[NodeSpec]:
    feeds = {name: [wire.node for wire in spec.wires] for name, spec in nodes.items()}
    try:
        order = list(graphlib.TopologicalSorter(feeds).static_order())
    except graphlib.CycleError as error:
        cycle = error.args[1]
        raise nodes[cycle[0]].item.error(f"the nodes form a cycle: {' -> '.join(cycle)}") from None
    return [nodes[name] for name in order if name != INPUT]
