"""One node of a preset, built for a rate and a channel count."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from streamsep._native.dsp.memory import bytes_taken
from streamsep._native.engine.slot import Slot
from streamsep.errors import StreamsepError, counted, suggest
from streamsep.nodes.table import BYPASS, MAX_CHANNELS, Param, Setup
from streamsep.preset.spec import NodeSpec


@dataclass
class Instance:
    spec: NodeSpec
    setup: Setup
    params: dict[str, Param]
    values: dict[str, Any]  # as last set
    slot: Slot
    memory: int  # bytes

    def param(self, name: str) -> Param:
        if name not in self.params:
            hint = suggest(name, self.params)
            raise StreamsepError(f"the node '{self.spec.name}' has no parameter '{name}'; {hint}")
        return self.params[name]

    def set(self, name: str, given: Any) -> None:
        param = self.param(name)
        if not param.live:
            raise StreamsepError(f"{self.spec.name}.{name} is fixed at the start")
        value = param.parse(given)
        self.values[name] = self.values[name] + value if param.kind == "trigger" else value
        self.slot.node.set(name, param.number(self.values[name]))


def parsed_values(spec: NodeSpec, params: Sequence[Param]) -> dict[str, Any]:
    """What the preset says of each of these parameters, or else its default."""
    values = {}
    for param in params:
        values[param.name] = param.default
        if item := spec.settings.get(param.name):
            with item.blamed():
                values[param.name] = param.parse(item.plain())
    return values


def configure(
    spec: NodeSpec, rate: int, channels: int, ports: Mapping[str, int]
) -> tuple[Setup, dict[str, Param]]:
    """Check a node's settings, which is cheap, without building its kernel."""
    least, most = spec.type.inputs
    if not least <= channels <= most:
        wanted = counted(spec.type.inputs, "channel")
        raise spec.item.error(f"the node '{spec.name}' takes {wanted}, but gets {channels}")
    for port, width in ports.items():
        if width > MAX_CHANNELS:
            raise spec.item.error(f"{port} gets {width} channels; the most is {MAX_CHANNELS}")
    table = [*spec.type.params, BYPASS]
    setup = Setup(rate, channels, parsed_values(spec, table), ports=ports)
    if spec.type.more_params:
        with spec.item.blamed(f"{spec.name}: "):
            table[-1:] = [*spec.type.more_params(setup), BYPASS]
    params = {param.name: param for param in table}
    for key, item in spec.settings.items():
        if key not in params:
            raise item.unknown(key, f"the node '{spec.name}'", [*params, *spec.type.ports, "from"])
    values = parsed_values(spec, table)
    numbers = {param.name: param.number(values[param.name]) for param in table if param.numeric}
    return replace(setup, values=values, numbers=numbers), params


def instantiate(spec: NodeSpec, setup: Setup, params: dict[str, Param]) -> Instance:
    before = bytes_taken()
    with spec.item.blamed(f"{spec.name}: "):
        slot = Slot(spec.type.build(setup), setup.channels)
    return Instance(spec, setup, params, dict(setup.values), slot, bytes_taken() - before)
