"""The hosts of other people's code keep the callback free of allocations, locks and I/O."""

import json
import os
import platform
import subprocess
import sys
from pathlib import Path

import pytest

from tests.hosting.guests import DEMANDING, NEGATE, build_demanding, write_model

HERE = Path(__file__).parent
PLAY = """
import json, sys, time
import numpy as np
from probes import Device
from streamsep.preset.description import read_preset
from streamsep.preset.plan import Graph
from streamsep.system.libraries import divert_c_output
from tests.engine.playing import playback, random_change

def offences(node, live):
    graph = Graph(read_preset({"nodes": {"a": node}}), 44100, 2)
    signal, random, count = np.ones((40000, 2), np.float32), np.random.default_rng(0), 0
    signal[9000:9100] = 1000  # upsets the plugin
    device = Device(playback(graph.new_engine())[0], signal, 400)
    for learner in graph.learners * live:
        learner.start()
    for _ in range(100):
        random_change(graph, random)
        count += device.offences()
        while any(learner.working for learner in graph.learners):
            time.sleep(0.001)
    return count

divert_c_output()
print(json.dumps([[offences(node, live) for live in (0, 1)] for node in json.load(sys.stdin)]))
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the counter is written for glibc")
@pytest.mark.slow
def test_no_host_allocates_or_locks(probes, tmp_path):
    watcher, model = tmp_path / "watch.so", write_model(tmp_path / "m.onnx", NEGATE)
    build = ["cc", "-shared", "-fPIC", "-fno-builtin", HERE / "watch.c", "-o", watcher]
    subprocess.run(build, check=True)
    nodes = [
        {"type": "lv2", "plugin": DEMANDING},
        {"type": "lv2", "plugin": DEMANDING, "rate_hz": 48000, "block_frames": 480},
        {"type": "onnx", "model": str(model), "rate_hz": 16000, "hop_ms": 16},
    ]
    environment = os.environ | {
        "LD_PRELOAD": str(watcher),
        "LV2_PATH": str(build_demanding(tmp_path).parent),
        "PYTHONPATH": os.pathsep.join(map(str, [Path(probes.__file__).parent, HERE.parents[1]])),
    }
    command, given = [sys.executable, "-c", PLAY], json.dumps(nodes).encode()
    report = subprocess.check_output(command, input=given, env=environment)
    rendering, live = zip(*json.loads(report), strict=True)
    assert all(rendering)  # which does jobs on the spot, and so shows that the counter works
    assert not any(live)
