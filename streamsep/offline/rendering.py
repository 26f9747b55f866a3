"""Streams blocks through an engine, with its latency taken out."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamsep.preset.plan import Graph


class Cue(NamedTuple):
    frame: int  # of the input; the value holds from there on
    address: str
    value: Any


def rendered(
    graph: Graph, blocks: Iterable[NDArray[np.float32]], cues: Iterable[Cue] = ()
) -> Iterator[NDArray[np.float32]]:
    """As many frames as came in, each aligned with its input. Cues come in order of time."""
    engine, coming = graph.new_engine(), deque(cues)
    flush = np.zeros((graph.latency, graph.input.channels), np.float32)
    for block in chain(blocks, [flush]):
        while len(block):
            now = engine.frames
            while coming and coming[0].frame <= now:
                graph.set(*coming.popleft()[1:])
            count = coming[0].frame - now if coming else len(block)
            yield engine.process(block[:count])[max(0, graph.latency - now) :]
            block = block[count:]
