"""Finds the mixers of a preset in which an inverted input would cancel the others."""

from streamsep.preset.instance import Instance
from streamsep.preset.plan import Graph


def mono_mixers(graph: Graph, width: int | None = None) -> list[Instance]:
    """Those that sum several channels, or just `width` of them. There are none if a negative gain
    in a matrix shows that the preset sees to polarity itself."""
    mixers = [node for node in graph.nodes.values() if node.spec.type.name == "mix"]
    gains = [gain for node in mixers for row in node.setup["matrix"] for gain in row]
    if graph.input.channels == 1 or min(gains, default=0) < 0:
        return []
    sums = [m for m in mixers if len(graph.channels[m.spec.name]) == 1 < m.setup.channels]
    return [mixer for mixer in sums if width in (None, mixer.setup.channels)]
