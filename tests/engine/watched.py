"""Run with watch.c preloaded: prints what each preset's audio path was caught at, as JSON."""

import json

import numpy as np
from probes import Device

from streamsep._native.engine.bridge import Bridge
from streamsep._native.engine.callback import Capture
from streamsep.learn.teach import stand_ins_allowed
from streamsep.offline.timing import busy_signal
from streamsep.preset.plan import Graph
from tests.engine.playing import new_switcher, playback, presets, random_change

RATE, BLOCK, BLOCKS = 16000, 400, 120

random = np.random.default_rng(0)


def device_for(callback, channels):
    signal = busy_signal(RATE, channels, BLOCKS * BLOCK)
    signal[RATE] = np.nan
    return Device(callback, signal, BLOCK)


def offences(device, graph):
    """First as the preset stands, then under changes."""
    count = sum(device.offences() for _ in range(BLOCKS))
    for _ in range(BLOCKS):
        random_change(graph, random)
        count += device.offences()
    return count


def rendering(preset):
    """Without threads, the learners' kernels run in the watched call too."""
    graph = Graph(preset, RATE, preset.inputs[0])
    return offences(device_for(playback(graph.new_engine())[0], preset.inputs[0]), graph)


def live(preset):
    """From the crossfade that brings the preset in."""
    switcher = new_switcher(RATE)
    switcher.begin(switcher.prepare(preset))
    count = offences(device_for(playback(switcher.engine)[0], 2), switcher.graph)
    switcher.close()
    return count


def two_devices():
    switcher, bridge = new_switcher(RATE), Bridge(2, RATE, RATE)
    callbacks = Capture(bridge, [0, 1]), playback(switcher.engine, bridge)[0]
    devices = [device_for(callback, 2) for callback in callbacks]
    return sum(device.offences() for _ in range(BLOCKS) for device in devices)


with stand_ins_allowed():
    counts = {name: {"rendering": rendering(p), "live": live(p)} for name, p in presets().items()}
print(json.dumps(counts | {"two devices": {"live": two_devices()}}))
