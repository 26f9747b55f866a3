"""Keeps a preset's mixers from cancelling an inverted input."""

from streamsep.files.mixdown import mended_polarities
from streamsep.files.reading import samples_of
from streamsep.files.source import Blocks, Source
from streamsep.preset.plan import Graph

_EXCERPT_S = 30


def sums_to_mono(graph: Graph) -> bool:
    """A negative gain in a matrix shows that the preset sees to polarity itself."""
    mixers = {name: node for name, node in graph.nodes.items() if node.spec.type.name == "mix"}
    gains = [gain for node in mixers.values() for row in node.setup["matrix"] for gain in row]
    sums = any(len(graph.channels[name]) == 1 < mixers[name].setup.channels for name in mixers)
    return sums and graph.input.channels > 1 and min(gains, default=0) >= 0


def upright(blocks: Blocks, source: Source) -> Blocks:
    """The source's blocks, with the channels turned over that are inverted at its start."""
    signs = mended_polarities(samples_of(source, _EXCERPT_S), source.path)
    return (block * signs for block in blocks)
