"""Presets that cover every kind of node, a stereo engine, and a restless player."""

from streamsep._native.engine.callback import Playback
from streamsep._native.engine.ring import Ring
from streamsep._native.engine.slot import Bus
from streamsep.live.switcher import GraphSwitcher, StreamFormat, graph_on
from streamsep.plugin import on_samples
from streamsep.preset.description import read_preset
from streamsep.preset.library import builtin_presets

_EVERYDAY = {kind: {"type": kind} for kind in ("biquad", "delay", "gain", "mix", "limiter")}
_SOURCES = {
    **{name: name for name in builtin_presets()},
    "everyday": {"nodes": _EVERYDAY, "outputs": ["limiter", "input"]},
    "included": {"nodes": {"a": {"type": "include", "preset": "passthrough"}}},
    "ladspa": {"nodes": {"a": {"type": "ladspa", "plugin": "sc4"}}},
    "lv2": {
        "nodes": {"a": {"type": "lv2", "plugin": "sc4", "rate_hz": 22050, "block_frames": 300}}
    },
    "numpy": {"nodes": {"a": {"type": on_samples()(lambda samples: -samples)}}},
}


def presets():
    return {name: read_preset(source) for name, source in _SOURCES.items()}


def new_switcher(rate):
    return GraphSwitcher(
        graph_on(Bus(2), read_preset("passthrough"), rate), StreamFormat(rate, 2, 2, 2, -1)
    )


def playback(engine, bridge=None):
    """The callback, and the ring that it fills for recording."""
    tap = Ring(engine.outputs - 1 + engine.input.channels, 4096)
    input_channels = [] if bridge else range(engine.input.channels)
    return Playback(engine, 1, tap, input_channels, bridge), tap


def random_change(graph, random):
    """Sets one live parameter to an end of its range, or somewhere between."""
    live = [
        (f"{name}.{param.name}", param)
        for name, node in graph.nodes.items()
        for param in node.params.values()
        if param.live
    ]
    address, param = live[random.integers(len(live))]
    low, high = param.range
    between = random.uniform(low, high)
    values = {
        "number": [low, high, between],
        "integer": [low, high, round(between)],
        "choice": param.choices,
    }.get(param.kind, [False, True])
    graph.set(address, values[random.integers(len(values))])
