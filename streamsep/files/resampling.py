"""Resamples a stream at any ratio, with the filter that live inputs use."""

from itertools import chain

import numpy as np

from streamsep._native.engine.feed import Feed
from streamsep.files.source import Blocks


def resampled(blocks: Blocks, channels: int, rate: float, to_rate: float) -> Blocks:
    """The same stretch of time, with no delay. At equal rates, the same blocks."""
    if rate == to_rate:
        yield from blocks
        return
    feed, most = Feed(channels, rate, to_rate), int(rate)
    lead, tail = (np.zeros((n, channels), np.float32) for n in (feed.taps // 2 - 1, 2 * feed.taps))
    taken, given = -len(lead) - len(tail), 0  # the tail is what the filter may look ahead
    for block in chain([lead], blocks, [tail]):
        for start in range(0, len(block), most):
            part = np.ascontiguousarray(block[start : start + most], np.float32)
            feed.ring.write(part)
            taken += len(part)
            if (due := round(taken * to_rate / rate) - given) > 0:
                given += due
                yield feed.take(due)
