"""Streams blocks through an engine, with its latency taken out."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from streamsep.preset.plan import Graph


def rendered(graph: Graph, blocks: Iterable[NDArray[np.float32]]) -> Iterator[NDArray[np.float32]]:
    """As many frames as came in, each aligned with its input."""
    engine, early = graph.new_engine(), graph.latency
    flush = np.zeros((graph.latency, graph.input.channels), np.float32)
    for block in chain(blocks, [flush]):
        yield engine.process(block)[early:]
        early = max(0, early - len(block))
