"""Two inputs and an output, each with a clock of its own, in simulated time."""

import numpy as np
import pytest

from streamsep._native.engine.bridge import Bridge, Merge

RATE, BLOCK = 2000, 40  # so that an hour takes seconds
HZ = 5  # so slow that its phase tells when it was captured


def microphone(number, rate, block, ppm, second, random):
    """The deliveries of one second: (time, number, samples). It hears a cosine and a sine."""
    period = block / (rate * (1 + ppm * 1e-6))
    ends = np.arange(np.ceil(second / period), np.ceil((second + 1) / period))
    times = (ends[:, None] + np.arange(-block, 0) / block) * period
    heard = np.exp(2j * np.pi * HZ * times).astype(np.complex64).view(np.float32)
    late = ends * period + random.uniform(0, 0.002, len(ends))
    return zip(late.tolist(), [number] * len(ends), heard.reshape(-1, block, 2), strict=True)


def simulate(inputs, seconds, unplugged=(), stalled=()):
    """For each second: the most that the second input is out of step, in ms, and each input's
    lowest level. `inputs` are (rate, block, ppm). The second is away for the seconds given."""
    bridges = [Bridge(2, rate, RATE) for rate, *_ in inputs]
    merge, random = Merge(bridges, [[0, 1], [2, 3]]), np.random.default_rng(0)
    apart, levels = [], []
    for second in range(seconds):
        takes = second + np.arange(0, RATE, BLOCK) / RATE + random.uniform(0, 0.002, RATE // BLOCK)
        events = [(now, None, None) for now in takes.tolist()]
        events += microphone(0, *inputs[0], second, random)
        if second in unplugged:
            bridges[1].unplug()
        elif second not in stalled:
            events += microphone(1, *inputs[1], second, random)
        blocks = []
        for now, number, samples in sorted(events, key=lambda event: event[0]):
            if number is None:
                blocks.append(merge.take(BLOCK, now))
            else:
                bridges[number].give(samples, now)
        heard = np.concatenate(blocks).view(np.complex64)
        apart.append(np.abs(np.angle(heard[:, 0] * heard[:, 1].conj())).max() / (2 * np.pi * HZ))
        levels.append(np.abs(heard).min(axis=0))
    return 1000 * np.array(apart), np.array(levels)


@pytest.mark.slow
def test_inputs_200_ppm_apart_stay_within_1_ms_for_an_hour():
    apart, levels = simulate([(RATE, 32, -50), (RATE, 50, 150)], 3600)
    assert levels[1:].min() > 0.99
    assert apart[1:].max() < 1


def test_inputs_with_other_rates_and_blocks_are_in_step():
    apart, levels = simulate([(48000, 128, 100), (8000, 200, -100)], 30)
    assert levels[1:].min() > 0.99
    assert apart[1:].max() < 1


def test_one_plays_on_while_the_other_is_unplugged_and_comes_back_in_step():
    apart, levels = simulate([(RATE, 32, -100), (RATE, 32, 100)], 30, unplugged=range(10, 15))
    assert levels[1:, 0].min() > 0.99
    assert levels[11:15, 1].max() == 0
    assert levels[16:, 1].min() > 0.99
    assert apart[16:].max() < 1


def test_the_delay_that_one_adds_after_a_dropout_is_added_to_both():
    apart, levels = simulate([(RATE, 32, 0), (RATE, 32, 0)], 20, stalled=[10])
    assert levels[12:].min() > 0.99
    assert apart[12:].max() < 1
