"""The node type of a plugin format. A plugin is repeated until every input is served."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from streamsep._native.nodes.rack import RackNode
from streamsep.errors import StreamsepError, counted
from streamsep.hosting.effects.plugin import Entry, Plugin, Timing
from streamsep.hosting.effects.rack import Rack
from streamsep.hosting.needs import Hosted, needs_of
from streamsep.nodes.table import MAX_CHANNELS, MAX_LATENCY_S, SAME_CHANNELS, NodeType, Param, Setup

SIDECHAIN = "sidechain"

_OUTPUTS = "the plugin's, which is repeated until every input is served"
_SILENCE = -1


@dataclass(frozen=True)
class Format:
    name: str
    params: Sequence[Param]  # that choose a plugin
    find: Callable[[Mapping[str, Any]], Plugin]  # by their values
    listing: Callable[[Callable[[str], None]], list[Entry]]  # it reports what it has to skip
    ports: Mapping[str, str]


@dataclass(frozen=True, kw_only=True)
class EffectType(Hosted):
    format: Format


def effect_type(format: Format) -> EffectType:
    def narrowed(values: Mapping[str, Any]) -> NodeType:
        plugin = format.find(values)
        outputs = SAME_CHANNELS if len(plugin.inputs) == len(plugin.outputs) else _OUTPUTS
        return replace(kind, inputs=(max(1, len(plugin.inputs)), MAX_CHANNELS), outputs=outputs)

    kind = EffectType(
        format.name.lower(),
        f"An installed {format.name} plugin. "
        "Its control inputs are parameters, its control outputs meters.",
        format.params,
        lambda setup: _build(format.find(setup.values), setup),
        outputs=_OUTPUTS,
        ports=format.ports,
        more_params=lambda setup: format.find(setup.values).controls(setup.rate),
        narrowed=narrowed,
        format=format,
    )
    return kind


def _build(plugin: Plugin, setup: Setup) -> RackNode:
    timing = Timing(setup.rate, needs_of(setup).block_frames)
    copies = _copies(plugin, setup.channels)
    sources, latency = _sources(plugin, setup, copies), _latency(plugin, timing, setup.numbers)
    return RackNode(setup, Rack(plugin, timing, copies, setup.numbers), sources, latency)


def _copies(plugin: Plugin, channels: int) -> int:
    inputs, outputs = len(plugin.inputs), len(plugin.outputs)
    if inputs and channels % inputs:
        raise StreamsepError(
            f"the plugin '{plugin.label}' takes {inputs} channels at a time, but gets {channels}; "
            "`from` can name a channel twice"
        )
    copies = channels // inputs if inputs else 1
    if not 1 <= copies * outputs <= MAX_CHANNELS:
        raise StreamsepError(
            f"the plugin '{plugin.label}' would have {copies * outputs} outputs; "
            f"a node has 1 to {MAX_CHANNELS}"
        )
    return copies


def _sources(plugin: Plugin, setup: Setup, copies: int) -> list[int]:
    """The node's channel for each input of each copy. A narrow side chain is repeated."""
    main, side = len(plugin.inputs), len(plugin.side_inputs)
    given = setup.ports.get(SIDECHAIN, 0)
    if given and not side:
        raise StreamsepError(f"the plugin '{plugin.label}' has no side chain")
    if given and copies * side % given:
        wanted = counted((copies * side, copies * side), "channel")
        raise StreamsepError(f"{SIDECHAIN} takes {wanted} or an even share of that, not {given}")
    sources: list[int] = []
    for copy in range(copies):
        sources += range(copy * main, (copy + 1) * main)
        sides = range(copy * side, (copy + 1) * side)
        sources += [setup.channels + k % given if given else _SILENCE for k in sides]
    return sources


def _latency(plugin: Plugin, timing: Timing, numbers: Mapping[str, float]) -> int:
    """A plugin reports it only once it has run. A spare copy does."""
    if plugin.latency_meter is None:
        return 0
    probe = Rack(plugin, timing, 1, numbers)
    probe.instances[0].settle(timing.most)
    frames = probe.reading(plugin.latency_meter)
    if not 0 <= frames <= MAX_LATENCY_S * timing.rate:
        raise StreamsepError(f"the plugin '{plugin.label}' reports a latency of {frames:g} frames")
    return round(frames)
