"""A preset, checked as far as it can be without knowing the rate or the channel count."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from streamsep.errors import StreamsepError, counted, suggest
from streamsep.nodes.table import TEACH, NodeType
from streamsep.preset.document import Item

INPUT = "input"


@dataclass(frozen=True)
class Wire:
    node: str
    channel: int | None  # counted from 1; None means all
    item: Item


@dataclass(frozen=True)
class NodeSpec:
    name: str  # OUTER.INNER for a node of an included preset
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
    included: Sequence[Path] = ()
    inputs_item: Item | None = None  # what decides `inputs`, if anything does

    @property
    def files(self) -> list[Path]:
        """Everything that it reads: itself, included presets, models and audio to learn from."""
        named = [
            path
            for spec in self.nodes.values()
            for param in spec.type.params
            if param.kind == "paths" and param.name in spec.settings
            for path in param.parse(spec.settings[param.name].plain())
        ]
        inside = [file for path in filter(os.path.isdir, named) for file in path.rglob("*")]
        return [self.path, *self.included, *named, *inside]

    def check_inputs(self, channels: int) -> None:
        least, most = self.inputs
        if not least <= channels <= most:
            wanted = counted(self.inputs, "input channel")
            message = f"the preset '{self.name}' takes {wanted}, but gets {channels}"
            raise self.inputs_item.error(message) if self.inputs_item else StreamsepError(message)

    def adjusted(self, settings: Mapping[str, Any], teach: Sequence[Path] = ()) -> "Preset":
        """With values for NODE.NAME addresses, and files for the nodes that can be taught."""
        given = {
            address: value if isinstance(value, Item) else Item(value, address)
            for address, value in settings.items()
        }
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
    name, dot, key = str(address).rpartition(".")
    if not dot:
        raise StreamsepError(f"'{address}' is not a parameter; write NODE.NAME")
    if name not in nodes:
        raise StreamsepError(f"{address}: there is no node '{name}'; {suggest(name, nodes)}")
    return name, key
