"""Two devices with clocks of their own, in simulated time."""

import numpy as np
import pytest

from streamsep._native.engine.bridge import Bridge
from streamsep._native.engine.feed import Feed

HZ = 100


def simulate(rates, blocks, ppm, seconds, jitter=0.002, stall=None):
    """A tone through a bridge: the bridge, and for each second its delay and its worst kink.

    Each callback is late by up to `jitter`. During `stall` the input device loses its blocks.
    """
    bridge, random = Bridge(1, *rates), np.random.default_rng(0)
    tone = np.sin(2 * np.pi * HZ * np.arange(rates[0] + blocks[0]) / rates[0]).astype(np.float32)
    times = [
        np.arange(0, seconds, block / rate)
        for block, rate in zip(blocks, (rates[0] * (1 + ppm * 1e-6), rates[1]), strict=True)
    ]
    given, taken = ((t + random.uniform(0, jitter, len(t))).tolist() for t in times)
    delays, kinks, pieces, k = [], [], [], 0
    for now in taken:
        while k < len(given) and given[k] <= now:
            if not (stall and stall[0] < given[k] < stall[1]):
                start = k * blocks[0] % rates[0]
                bridge.give(tone[start : start + blocks[0]], given[k])
            k += 1
        pieces.append(bridge.take(blocks[1], now))
        if now >= len(delays) + 1:
            y = np.concatenate(pieces)[:, 0]
            # Zero for a sine of this frequency, whatever its phase.
            kink = y[2:] + y[:-2] - 2 * np.cos(2 * np.pi * HZ / rates[1]) * y[1:-1]
            kinks.append(np.abs(kink).max() if y.std() > 0.1 else np.inf)
            delays.append(bridge.ring.filled / rates[0] if len(delays) % 2 else bridge.delay)
            pieces = pieces[-1:]
    return bridge, np.array(delays), np.array(kinks)


@pytest.mark.parametrize("ppm", [-200, 200])
def test_an_hour_of_drift_has_no_dropout_and_a_steady_delay(ppm):
    bridge, delays, kinks = simulate((8000, 8000), (128, 160), ppm, 3600)
    assert bridge.dropouts == 0
    assert kinks[1:].max() < 1e-3
    assert np.ptp(delays[::2]) < 0.002
    assert delays[1::2].max() < 0.035  # the ring's own fill


@pytest.mark.parametrize(
    ("rates", "blocks"),
    [((44100, 48000), (441, 64)), ((48000, 48000), (256, 256)), ((96000, 16000), (128, 512))],
)
def test_other_rates_and_blocks(rates, blocks):
    bridge, delays, kinks = simulate(rates, blocks, 200, 40, jitter=0.001)
    assert bridge.dropouts == 0
    assert kinks[1:].max() < 1e-3
    assert delays[::2].max() < sum(np.divide(blocks, rates)) + 0.008


def test_a_stalled_input_makes_one_soft_gap_and_little_more_delay():
    bridge, delays, kinks = simulate((48000, 48000), (256, 256), 0, 12, stall=(5.2, 5.5))
    assert bridge.dropouts == 1
    assert kinks[1:].max() < 0.02
    assert kinks[7:].max() < 1e-3
    assert delays[10] < 1.3 * delays[4]


@pytest.mark.parametrize("rates", [(44100, 48000), (48000, 44100), (16000, 48000), (96000, 8000)])
def test_resampling_matches_the_true_signal(rates):
    feed, hertz = Feed(2, *rates), np.array([0.01, 0.4]) * min(rates)
    feed.ring.write(np.sin(2 * np.pi * hertz * np.arange(rates[0])[:, None] / rates[0]).astype("f"))
    times = np.arange(4000)[:, None] / rates[1] + (feed.taps // 2 - 1) / rates[0]
    assert np.abs(feed.take(4000) - np.sin(2 * np.pi * hertz * times)).max() < 2e-4


def test_a_stall_at_the_start_does_not_set_the_delay_for_good():
    bridge, _, kinks = simulate((48000, 48000), (256, 256), 0, 4, stall=(0.2, 0.3))
    assert kinks[2] < 1e-3
    assert bridge.delay < 0.02
