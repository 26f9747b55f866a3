"""Parameters change and graphs are swapped under running callbacks. `make tsan` watches it."""

import itertools
import os
import threading
import time
from contextlib import contextmanager

import numpy as np

from streamsep._native.engine.bridge import Bridge
from streamsep._native.engine.callback import Capture
from streamsep.learn.teach import stand_ins_allowed
from streamsep.offline.timing import busy_signal
from tests.engine.playing import new_switcher, playback, presets, random_change

RATE, BLOCK = 8000, 100
ROUNDS = int(os.environ.get("STRESS_ROUNDS", "1"))
CEILING = 10 ** (-1 / 20) + 1e-6
PATIENCE_S = 120 * ROUNDS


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
    random, switcher = np.random.default_rng(0), new_switcher(RATE)
    callback, tap = playback(switcher.engine)
    with playing(probes, callback), stand_ins_allowed():
        # The second time, a preset's nodes are shared between the old plan and the new.
        for _, (name, preset), _ in itertools.product(range(ROUNDS), presets().items(), range(2)):
            switcher.begin(switcher.prepare(preset))
            heard, deadline = 0, time.monotonic() + PATIENCE_S
            while not switcher.settle() or heard < RATE:
                assert time.monotonic() < deadline, f"{name} made only {heard} frames of sound"
                random_change(switcher.graph, random)
                switcher.set_monitor(random.choice([None, 0]), random.random() < 0.1)
                outputs = tap.read()[:, :2]
                assert (abs(outputs) <= CEILING).all(), name
                heard += np.count_nonzero(outputs.any(axis=1))
                time.sleep(0.0002)
            assert not any(node.slot.faults for node in switcher.graph.nodes.values()), name
    switcher.close()


def test_two_devices_that_keep_no_time(probes):
    switcher, bridge = new_switcher(RATE), Bridge(2, RATE, RATE)
    callback, tap = playback(switcher.engine, bridge)
    sounding, deadline = 0, time.monotonic() + PATIENCE_S
    with playing(probes, Capture(bridge, [0, 1])), playing(probes, callback):
        while sounding < 10 * ROUNDS * RATE:
            assert time.monotonic() < deadline, f"only {sounding} frames of sound came through"
            block = tap.read()
            assert (abs(block) <= 1).all()
            sounding += np.count_nonzero(block[:, 0])
            time.sleep(0.001)
