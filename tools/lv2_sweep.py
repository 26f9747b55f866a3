"""Loads, plays and frees every installed LV2 audio effect, each in a process of its own.

    lv2_sweep.py [TEXT]     only those whose URI has this text

An effect has audio inputs and outputs. It works if it starts at its defaults and turns noise, also
at its side chain, into finite samples that are not all zero. That takes half a second of sound, or
up to two while it is silent. One that stays silent, such as a convolver without a file, is tried
again with its first preset. The status is 1 if under 95% work.
"""

import gc
import multiprocessing
import os
import signal
import sys
from multiprocessing.connection import Connection

import numpy as np

from streamsep.errors import StreamsepError
from streamsep.hosting.effects.plugin import Entry
from streamsep.hosting.lv2.catalogue import find_plugin, installed
from streamsep.preset.description import read_preset
from streamsep.preset.plan import Graph

RATE = 48000
PATIENCE_S = 120
LEAST_SHARE = 0.95


def fault_in_playing(effect: Entry, preset: str = "") -> str:
    plugin = find_plugin(effect.label)
    node = {"type": "lv2", "plugin": effect.label, "preset": preset}
    node |= {"sidechain": "input.1"} if plugin.side_inputs else {}
    graph = Graph(read_preset({"nodes": {"fx": node}}), RATE, effect.inputs)
    engine, shape = graph.new_engine(), (RATE // 2 + graph.latency, effect.inputs)
    noise = 0.1 * np.random.default_rng(0).standard_normal(shape, np.float32)
    sounds = any(engine.process(noise).any() for _ in range(4))
    if graph.nodes["fx"].slot.faults:
        return "it puts out NaN or infinity"
    if sounds:
        return ""
    presets = [] if preset else sorted(plugin.presets())
    return fault_in_playing(effect, presets[0]) if presets else "it is silent"


def in_child(effect: Entry, parent: Connection) -> None:
    for stream in (1, 2):  # plugins chatter
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    try:
        fault = fault_in_playing(effect)
    except StreamsepError as error:
        fault = str(error).rpartition("fx: ")[2]
    gc.collect()
    parent.send(fault)


def fault_of(effect: Entry) -> str:
    """A fork starts with everything imported, and the manifests read."""
    answers, to_parent = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=in_child, args=(effect, to_parent))
    child.start()
    child.join(PATIENCE_S)
    if child.exitcode is None:
        child.kill()
        return "it hangs"
    if child.exitcode < 0:
        return f"it crashes with {signal.Signals(-child.exitcode).name}"
    return answers.recv() if answers.poll() else f"it ends with the status {child.exitcode}"


def main(text: str = "") -> None:
    effects = [each for each in installed() if each.inputs and each.outputs and text in each.label]
    if not effects:
        sys.exit("no LV2 effect was found")
    gc.freeze()
    working = 0
    for effect in effects:
        if fault := fault_of(effect):
            print(f"{effect.label}: {fault}", flush=True)
        working += not fault
    print(f"{working} of {len(effects)} effects work ({working / len(effects):.1%})")
    sys.exit(working < LEAST_SHARE * len(effects))


if __name__ == "__main__":
    main(*sys.argv[1:])
