"""The node type `ladspa`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from streamsep._native.nodes.ladspa import FRAMES, Ladspa
from streamsep.errors import StreamsepError
from streamsep.hosting.ladspa import abi
from streamsep.hosting.ladspa.catalogue import Plugin, find_plugin
from streamsep.hosting.ladspa.ports import named, parameter
from streamsep.hosting.ladspa.rack import Rack
from streamsep.nodes.table import MAX_CHANNELS, MAX_LATENCY_S, SAME_CHANNELS, NodeType, Param, Setup


def controls_of(plugin: Plugin, rate: int) -> list[Param]:
    ports = named(plugin.having(abi.CONTROL | abi.INPUT))
    return [parameter(name, port, rate) for name, port in ports.items()]


def meters_of(plugin: Plugin) -> dict[str, str]:
    ports = named(plugin.having(abi.CONTROL | abi.OUTPUT))
    return {name: port.title for name, port in ports.items()}


def _controls(setup: Setup) -> Sequence[Param]:
    return controls_of(find_plugin(setup["plugin"]), setup.rate)


def _copies(plugin: Plugin, channels: int) -> int:
    inputs, outputs = plugin.inputs, plugin.outputs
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


def _latency(plugin: Plugin, rate: int, values: list[float]) -> int:
    """By custom an output called latency holds it, once the plugin has run. A spare copy does."""
    meters = list(meters_of(plugin))
    if "latency" not in meters:
        return 0
    probe = Rack(plugin, rate, 1, values)
    probe.run(FRAMES)
    frames = float(probe.readings[0, meters.index("latency"), 0])
    if not 0 <= frames <= MAX_LATENCY_S * rate:
        raise StreamsepError(f"the plugin '{plugin.label}' reports a latency of {frames:g} frames")
    return round(frames)


def _build(setup: Setup) -> Ladspa:
    plugin = find_plugin(setup["plugin"])
    controls = controls_of(plugin, setup.rate)
    values = [setup.numbers[param.name] for param in controls]
    rack = Rack(plugin, setup.rate, _copies(plugin, setup.channels), values)
    return Ladspa(setup, rack, controls, meters_of(plugin), _latency(plugin, setup.rate, values))


def _narrowed(values: Mapping[str, Any]) -> NodeType:
    plugin = find_plugin(values["plugin"])
    outputs = SAME_CHANNELS if plugin.inputs == plugin.outputs else NODE.outputs
    return replace(NODE, inputs=(max(1, plugin.inputs), MAX_CHANNELS), outputs=outputs)


NODE: NodeType = NodeType(
    "ladspa",
    "An installed LADSPA plugin. Its control inputs are parameters, its control outputs meters.",
    [Param("plugin", "", "Its label, or FILE:LABEL where two share one.", "text", live=False)],
    _build,
    outputs="the plugin's, which is repeated until every input is served",
    more_params=_controls,
    narrowed=_narrowed,
)
