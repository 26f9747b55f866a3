"""One node of a preset, built for a rate and a channel count."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from streamsep._native.dsp.memory import bytes_taken
from streamsep._native.engine.slot import Slot
from streamsep.errors import StreamsepError, counted, suggest
from streamsep.hosting.adapting import slot_for
from streamsep.hosting.needs import Hosted, HostedSetup, Needs, need_params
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
    more = _more_params(spec, setup)
    if isinstance(spec.type, Hosted):
        setup, more = _with_needs(spec, setup, more)
    table[-1:] = [*more, BYPASS]
    params = {param.name: param for param in table}
    for key, item in spec.settings.items():
        if key not in params:
            raise item.unknown(key, f"the node '{spec.name}'", [*params, *spec.type.ports, "from"])
    values = parsed_values(spec, table)
    numbers = {param.name: param.number(values[param.name]) for param in table if param.numeric}
    return replace(setup, values=values, numbers=numbers), params


def _more_params(spec: NodeSpec, setup: Setup) -> Sequence[Param]:
    with spec.item.blamed(f"{spec.name}: "):
        return spec.type.more_params(setup) if spec.type.more_params else ()


def _with_needs(spec: NodeSpec, setup: Setup, more: Sequence[Param]) -> tuple[Setup, list[Param]]:
    """A hosted node's own parameters decide what its needs are called, and the rate that it needs
    decides their ranges."""
    params = need_params([*spec.type.params, *more], spec.type.ports)
    with spec.item.blamed(f"{spec.name}: "):
        needs = Needs(*parsed_values(spec, params).values())
    setup = HostedSetup(setup.rate, setup.channels, setup.values, ports=setup.ports, needs=needs)
    if needs.rate_hz:
        more = _more_params(spec, replace(setup, rate=needs.rate_hz))
    return setup, [*more, *params]


def instantiate(spec: NodeSpec, setup: Setup, params: dict[str, Param]) -> Instance:
    before = bytes_taken()
    with spec.item.blamed(f"{spec.name}: "):
        slot = slot_for(spec.type, setup)
    return Instance(spec, setup, params, dict(setup.values), slot, bytes_taken() - before)
