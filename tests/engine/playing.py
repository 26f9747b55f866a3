"""Presets for the nodes that no built-in one has, and a restless player."""

from streamsep.plugin import on_samples

_EVERYDAY = {kind: {"type": kind} for kind in ("biquad", "delay", "gain", "mix", "limiter")}
HOSTED = {
    "everyday": {"nodes": _EVERYDAY, "outputs": ["limiter", "input"]},
    "included": {"nodes": {"a": {"type": "include", "preset": "passthrough"}}},
    "ladspa": {"nodes": {"a": {"type": "ladspa", "plugin": "sc4"}}},
    "numpy": {"nodes": {"a": {"type": on_samples()(lambda samples: -samples)}}},
}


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
