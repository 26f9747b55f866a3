"""Wires a preset's nodes into a plan, with parallel branches delayed to line up."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from streamsep._native.engine.engine import Engine, Plan
from streamsep._native.engine.slot import Bus, Slot
from streamsep._native.nodes.delay import Align
from streamsep.errors import StreamsepError
from streamsep.nodes.table import Setup
from streamsep.preset.description import INPUT, NodeSpec, Preset, Wire, split_address
from streamsep.preset.instance import Instance, configure, instantiate

RATES = (8000, 96000)


class Channel(NamedTuple):
    bus: Bus
    number: int  # counted from 0
    latency: int  # since the input


class Graph:
    """A preset, built for one rate and one number of input channels."""

    def __init__(self, preset: Preset, rate: int, channels: int) -> None:
        _check_format(preset, rate, channels)
        self.preset, self.rate, self.input = preset, rate, Bus(channels)
        self.nodes: dict[str, Instance] = {}
        self.steps: list[tuple[Slot, list[Channel]]] = []
        self._channels = {INPUT: [Channel(self.input, k, 0) for k in range(channels)]}
        for spec in preset.nodes.values():
            self._add_node(spec)
        self.outputs = self._lined_up(self._follow(preset.outputs))

    @property
    def latency(self) -> int:
        return self.outputs[0].latency

    @property
    def learners(self) -> list[Any]:
        return [slot.learner for slot, _ in self.steps if slot.learner]

    def set(self, address: str, value: Any) -> None:
        node, name = split_address(address, self.nodes)
        self.nodes[node].set(name, value)

    def new_engine(self) -> Engine:
        steps = [(slot, [channel[:2] for channel in sources]) for slot, sources in self.steps]
        return Engine(self.rate, self.input, Plan(steps, [out[:2] for out in self.outputs]))

    def _add_node(self, spec: NodeSpec) -> None:
        ports = {port: len(self._follow(wires)) for port, wires in spec.ports.items()}
        setup, params = configure(spec, self.rate, len(self._follow(spec.sources)), ports)
        node = self.nodes[spec.name] = instantiate(spec, setup, params)
        sources = self._lined_up(self._follow(spec.wires))
        self._channels[spec.name] = self._add_step(node.slot, sources)

    def _add_step(self, slot: Slot, sources: list[Channel]) -> list[Channel]:
        self.steps.append((slot, sources))
        latency = sources[0].latency + slot.node.latency
        return [Channel(slot.output, k, latency) for k in range(slot.node.outputs)]

    def _follow(self, wires: Sequence[Wire]) -> list[Channel]:
        found = []
        for wire in wires:
            channels = self._channels[wire.node]
            if wire.channel and wire.channel > len(channels):
                raise wire.item.error(
                    f"there is no channel {wire.node}.{wire.channel}; "
                    f"'{wire.node}' has {len(channels)}"
                )
            found += [channels[wire.channel - 1]] if wire.channel else channels
        return found

    def _lined_up(self, channels: list[Channel]) -> list[Channel]:
        latest = max(channel.latency for channel in channels)
        return [self._delayed(channel, latest - channel.latency) for channel in channels]

    def _delayed(self, channel: Channel, frames: int) -> Channel:
        if frames == 0:
            return channel
        return self._add_step(Slot(Align(Setup(self.rate, 1), frames)), [channel])[0]


def _check_format(preset: Preset, rate: int, channels: int) -> None:
    if not RATES[0] <= rate <= RATES[1]:
        raise StreamsepError(f"the sample rate must be {RATES[0]} to {RATES[1]} Hz, not {rate}")
    least, most = preset.inputs
    if not least <= channels <= most:
        wanted = least if least == most else f"{least} to {most}"
        raise StreamsepError(
            f"the preset '{preset.name}' takes {wanted} input channels, but gets {channels}"
        )
