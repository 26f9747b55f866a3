"""Keeps a preset's mixers from cancelling an inverted input."""

from streamsep.files.mixdown import mended_polarities
from streamsep.files.reading import samples_of
from streamsep.files.source import Blocks, Source
from streamsep.preset.instance import Instance
from streamsep.preset.plan import Graph

_EXCERPT_S = 30


def mono_mixers(graph: Graph, width: int | None = None) -> list[Instance]:
    """Those that sum several channels, or just `width` of them. There are none if a negative gain
    in a matrix shows that the preset sees to polarity itself."""
    mixers = [node for node in graph.nodes.values() if node.spec.type.name == "mix"]
    gains = [gain for node in mixers for row in node.setup["matrix"] for gain in row]
    if graph.input.channels == 1 or min(gains, default=0) < 0:
        return []
    sums = [m for m in mixers if len(graph.channels[m.spec.name]) == 1 < m.setup.channels]
    return [mixer for mixer in sums if width in (None, mixer.setup.channels)]


def upright(blocks: Blocks, source: Source) -> Blocks:
    """The source's blocks, with the channels turned over that are inverted at its start."""
    signs = mended_polarities(samples_of(source, _EXCERPT_S), source.path)
    return (block * signs for block in blocks)
