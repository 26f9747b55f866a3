"""Wires a preset's nodes into a plan, with parallel branches delayed to line up."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from streamsep._native.engine.engine import Engine, Plan
from streamsep._native.engine.slot import Bus, Slot
from streamsep._native.nodes.delay import Align
from streamsep.errors import StreamsepError
from streamsep.memory import in_words
from streamsep.nodes.table import MAX_CHANNELS, Param, Setup
from streamsep.preset.instance import Instance, configure, instantiate
from streamsep.preset.spec import INPUT, NodeSpec, Preset, Wire, split_address

RATES = (8000, 96000)
MAX_WIRES = 1024  # channels, summed over the inputs of every node
MAX_BYTES = 4e9  # of all nodes together


class Channel(NamedTuple):
    bus: Bus
    number: int  # counted from 0
    latency: int  # since the input


class Wiring:
    """Slots in running order, each with the channels that it reads."""

    def __init__(self, rate: int, steps: Sequence[tuple[Slot, list[Channel]]] = ()) -> None:
        self.rate, self.steps = rate, list(steps)
        self.outputs: list[Channel] = []

    @property
    def latency(self) -> int:
        return self.outputs[0].latency

    @property
    def learners(self) -> list[Any]:
        return [slot.learner for slot, _ in self.steps if slot.learner]

    def add(self, slot: Slot, sources: list[Channel]) -> list[Channel]:
        """Append a step, and return what it puts out."""
        sources = self.lined_up(sources)
        self.steps.append((slot, sources))
        return channels_of(slot.output, sources[0].latency + slot.node.latency)

    def lined_up(self, channels: list[Channel]) -> list[Channel]:
        latest = max(channel.latency for channel in channels)
        return [self._delayed(channel, latest - channel.latency) for channel in channels]

    def plan(self) -> Plan:
        steps = [(slot, [channel[:2] for channel in sources]) for slot, sources in self.steps]
        return Plan(steps, [channel[:2] for channel in self.outputs])

    def _delayed(self, channel: Channel, frames: int) -> Channel:
        if frames == 0:
            return channel
        return self.add(Slot(Align(Setup(self.rate, 1), frames)), [channel])[0]


class Graph(Wiring):
    """A preset, built for one rate and one number of input channels.

    A graph that is to replace a running one reads the first channels of the same `bus`. Of the
    nodes in `reuse`, it takes over the first with the right name, type, channels and fixed
    settings, which keeps its state and its live values.
    """

    def __init__(
        self,
        preset: Preset,
        rate: int,
        channels: int,
        bus: Bus | None = None,
        reuse: Sequence[Instance] = (),
    ) -> None:
        if not RATES[0] <= rate <= RATES[1]:
            raise StreamsepError(f"the sample rate must be {RATES[0]} to {RATES[1]} Hz, not {rate}")
        preset.check_inputs(channels)
        super().__init__(rate)
        self.preset, self.input = preset, bus or Bus(channels)
        self.nodes: dict[str, Instance] = {}
        self.channels = {INPUT: channels_of(self.input)[:channels]}  # that each node puts out
        for spec in preset.nodes.values():
            self._add_node(spec, [old for old in reuse if old.spec.name == spec.name])
        outputs = self._follow(preset.outputs)
        if len(outputs) > MAX_CHANNELS:
            message = f"{len(outputs)} output channels; the most is {MAX_CHANNELS}"
            raise preset.outputs[0].item.error(message)
        self.outputs = self.lined_up(outputs)

    def find(self, address: str) -> tuple[Instance, Param]:
        node, name = split_address(address, self.nodes)
        return self.nodes[node], self.nodes[node].param(name)

    def get(self, address: str) -> Any:
        node, param = self.find(address)
        return node.values[param.name]

    def set(self, address: str, value: Any) -> None:
        node, param = self.find(address)
        node.set(param.name, value)

    def new_engine(self) -> Engine:
        return Engine(self.rate, self.input, self.plan())

    def _add_node(self, spec: NodeSpec, namesakes: list[Instance]) -> None:
        ports = {port: len(self._follow(wires)) for port, wires in spec.ports.items()}
        setup, params = configure(spec, self.rate, len(self._follow(spec.sources)), ports)
        if setup.inputs + sum(node.setup.inputs for node in self.nodes.values()) > MAX_WIRES:
            raise spec.item.error(
                f"over {MAX_WIRES} channels in all, summed over the inputs of every node"
            )
        for old in namesakes:
            if _build_of(old.spec, old.setup, old.params) == _build_of(spec, setup, params):
                node = replace(old, spec=spec, setup=setup)
                break
        else:
            node = instantiate(spec, setup, params)
        self.nodes[spec.name] = node
        if sum(each.memory for each in self.nodes.values()) > MAX_BYTES:
            raise spec.item.error(
                f"the nodes need over {in_words(MAX_BYTES)} of memory, {in_words(node.memory)} of "
                f"it for '{spec.name}'; use fewer nodes or lighter settings"
            )
        self.channels[spec.name] = self.add(node.slot, self._follow(spec.wires))

    def _follow(self, wires: Sequence[Wire]) -> list[Channel]:
        found = []
        for wire in wires:
            channels = self.channels[wire.node]
            if wire.channel and wire.channel > len(channels):
                raise wire.item.error(
                    f"there is no channel {wire.node}.{wire.channel}; "
                    f"'{wire.node}' has {len(channels)}"
                )
            found += [channels[wire.channel - 1]] if wire.channel else channels
        return found


def channels_of(bus: Bus, latency: int = 0) -> list[Channel]:
    return [Channel(bus, number, latency) for number in range(bus.channels)]


def _build_of(spec: NodeSpec, setup: Setup, params: Mapping[str, Param]) -> tuple[Any, ...]:
    """Everything about a node that cannot change while it runs."""
    fixed = {name: setup[name] for name, param in params.items() if not param.live}
    return spec.type.name, setup.rate, setup.channels, setup.ports, params, fixed
