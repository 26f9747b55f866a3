"""Measures what a graph costs, with its learners on their own threads as when live."""

import time

import numpy as np
from numpy.typing import NDArray

from streamsep.preset.plan import Graph

_SIGNAL_S = 20


def busy_signal(rate: int, channels: int, frames: int) -> NDArray[np.float32]:
    """Bursts of noise and harmonics from as many places as there are microphones, at least two."""
    random = np.random.default_rng(0)
    seconds = np.arange(frames) / rate
    steps = np.arange(0, seconds[-1] + 1, 0.2)
    mix = 1e-3 * random.standard_normal((frames, channels))
    for _ in range(max(2, channels)):
        pitch = np.interp(seconds, steps, random.uniform(100, 300, len(steps)))
        sound = np.cumsum(pitch / rate) % 1 - 0.5 + 0.1 * random.standard_normal(frames)
        sound *= np.interp(seconds, steps, random.uniform(0.2, 1, len(steps)) ** 3)
        for channel in range(channels):
            mix[:, channel] += np.roll(sound, random.integers(rate // 2000)) / max(2, channels)
    return mix.astype(np.float32)


def time_graph(graph: Graph, block: int, seconds: float) -> dict[str, float]:
    engine, learners, period = graph.new_engine(), graph.learners, block / graph.rate
    count = max(1, round(seconds / period))
    distinct = min(count, round(_SIGNAL_S / period))
    signal = busy_signal(graph.rate, graph.input.channels, distinct * block)
    blocks = signal.reshape(distinct, block, -1)
    shares = np.empty(count)
    try:
        for learner in learners:
            learner.start()
        for call in range(count):
            shares[call] = engine.time(blocks[call % distinct]) / period
            while any(learner.working for learner in learners):
                time.sleep(0.001)
    finally:
        for learner in learners:
            learner.stop()
    learning = sum(learner.seconds for learner in learners) / (count * period)
    return {
        "callback_mean": float(shares.mean()),
        "callback_p999": float(np.quantile(shares, 0.999)),
        "callback_max": float(shares.max()),
        "learner": learning,
        "cpu": float(shares.mean()) + learning,
    }
