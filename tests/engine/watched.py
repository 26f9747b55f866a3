"""Run with watch.c preloaded: prints what each preset's audio path was caught at, as JSON."""

import json

import numpy as np
import probes

from streamsep.audio.timing import busy_signal
from streamsep.learn.teach import rehearsal
from streamsep.preset.description import read_preset
from streamsep.preset.library import builtin_presets
from streamsep.preset.plan import Graph
from tests.engine.playing import HOSTED, random_change

RATE, BLOCK = 16000, 400
PRESETS = {name: name for name in builtin_presets()} | HOSTED


def offences(graph, engine, changing):
    random, count = np.random.default_rng(0), 0
    result = np.zeros((BLOCK, engine.outputs), np.float32)
    signal = busy_signal(RATE, graph.input.channels, 3 * RATE)
    signal[RATE] = np.nan
    for block in np.split(signal, len(signal) // BLOCK):
        if changing:
            random_change(graph, random)
        count += probes.offences(engine, block, result)
    return count


def watch(preset):
    """Rendering runs the learners' kernels in the watched thread too."""
    with rehearsal():
        graph = Graph(preset, RATE, preset.inputs[0])
    engine = graph.new_engine()
    rendering = offences(graph, engine, False) + offences(graph, engine, True)
    for learner in graph.learners:
        learner.start()
    live = offences(graph, engine, True)
    for learner in graph.learners:
        learner.stop(60)
    return {"rendering": rendering, "live": live}


print(json.dumps({name: watch(read_preset(source)) for name, source in PRESETS.items()}))
