"""Run with caller.c and watch.c preloaded: prints the offences of the live callbacks."""

import ctypes
import time

import numpy as np

from streamsep._native.engine.bridge import Bridge, Merge
from streamsep._native.engine.callback import Capture, Playback
from streamsep._native.engine.ring import Ring
from streamsep.live.switcher import GraphSwitcher, StreamFormat
from streamsep.preset.description import read_preset
from streamsep.preset.plan import Graph
from tests.support import noise

RATE, FRAMES = 16000, 320
offences = ctypes.CDLL(None).offences
offences.argtypes, offences.restype = [ctypes.c_void_p] * 4 + [ctypes.c_long], ctypes.c_long

switcher = GraphSwitcher(Graph(read_preset("two-talkers"), RATE, 2), StreamFormat(RATE, 2, 2, 2, 0))
bridge, tap = Bridge(2, RATE, RATE), Ring(4, RATE)
pair = [Bridge(1, RATE, RATE) for _ in range(2)]
callbacks = [
    Playback(switcher.engine, 2, tap, [0, 1], None),
    Capture(bridge, [0, 1]),
    Playback(switcher.engine, 2, tap, [], bridge),
    *(Capture(one, [1]) for one in pair),
    Playback(switcher.engine, 2, tap, [], Merge(pair, [[1], [0]]), RATE + 1),
]
x, y, count = noise(FRAMES, 2), np.zeros((FRAMES, 2), np.float32), 0
for turn in range(60):
    if switcher.settle():
        switcher.begin(
            switcher.prepare(read_preset(("passthrough", "two-talkers")[turn // 10 % 2]))
        )
    for callback in callbacks:
        count += offences(*callback.addresses, x.ctypes.data, y.ctypes.data, FRAMES)
    time.sleep(FRAMES / RATE)
switcher.close()
print(count, switcher.engine.frames, tap.dropped > 0)
