"""Parameters change and graphs are swapped under running callbacks. `make tsan` watches it."""

import itertools
import os
import threading
import time
from contextlib import contextmanager

import numpy as np

from streamsep._native.engine.bridge import Bridge
from streamsep._native.engine.callback import Capture
from streamsep.audio.timing import busy_signal
from streamsep.learn.teach import rehearsal
from tests.engine.playing import new_stage, playback, presets, random_change

RATE, BLOCK = 8000, 100
ROUNDS = int(os.environ.get("STRESS_ROUNDS", "1"))


@contextmanager
def playing(probes, callback):
    device = probes.Device(callback, busy_signal(RATE, 2, 2 * RATE), BLOCK)
    thread = threading.Thread(target=device.play)
    thread.start()
    try:
        yield device
    finally:
        device.stop()
        thread.join()


def test_changes_and_swaps(probes):
    random, stage, loudest = np.random.default_rng(0), new_stage(RATE), 0
    callback, tap = playback(stage.engine)
    with playing(probes, callback), rehearsal():
        # The second time, a preset's nodes are shared between the old plan and the new.
        for _, (name, preset), _ in itertools.product(range(ROUNDS), presets().items(), range(2)):
            stage.begin(stage.prepare(preset))
            until = stage.engine.frames + RATE
            while not stage.settle() or stage.engine.frames < until:
                random_change(stage.graph, random)
                stage.listen(random.choice([None, 0]), random.random() < 0.1)
                loudest = max(loudest, abs(tap.read()[:, :2]).max(initial=0))
                time.sleep(0.0002)
            assert not any(node.slot.faults for node in stage.graph.nodes.values()), name
    stage.close()
    assert 0 < loudest <= 10 ** (-1 / 20) + 1e-6


def test_two_devices_that_keep_no_time(probes):
    stage, bridge = new_stage(RATE), Bridge(2, RATE, RATE)
    callback, tap = playback(stage.engine, bridge)
    with playing(probes, Capture(bridge, [0, 1])), playing(probes, callback):
        while stage.engine.frames < 20 * ROUNDS * RATE:
            assert np.isfinite(tap.read()).all()
            time.sleep(0.001)
