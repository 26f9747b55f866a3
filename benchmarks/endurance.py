"""Does a preset lose more samples than passthrough, live under JACK with MIDI traffic?

    python -m benchmarks.endurance [--seconds 600] [--period 64] [PRESET...]

It starts a JACK server that waits for nobody, as on stage. A busy signal comes from a file, and
another process turns every mapped knob, 1000 messages a second. Lost samples are those that the
wall clock calls for and the callback never got to process, whoever was late.
"""

import argparse
import itertools
import multiprocessing
import os
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from streamsep.audio.route import Request
from streamsep.audio.timing import busy_signal
from streamsep.cli.output import print_table
from streamsep.cli.performance import Options, Performance
from streamsep.cli.terminal import libraries_silenced
from streamsep.control.programs import read_programs
from streamsep.files.writing import create_audio
from tests.live.servers import RATE, Jack

PROCESSES = multiprocessing.get_context("spawn")
SETTLING_S = 3


def turn_knobs(controllers: list[int], done: Any) -> None:
    import rtmidi

    midi = rtmidi.MidiOut(rtmidi.API_UNIX_JACK, "knobs")
    midi.open_port(midi.get_ports().index("streamsep-midi:in"))
    for value in itertools.cycle([*range(64, 127), *range(127, 64, -1)]):
        for controller in itertools.islice(itertools.cycle(controllers), 10):
            midi.send_message([0xB0, controller, value])
        if done.wait(0.01):
            break
    midi.delete()


def counts(performance: Performance) -> list[float]:
    assert performance.rig.connection, "the JACK server has gone"
    frames = performance.rig.connection.playback.frames
    late = sum(learner.late for learner in performance.desk.graph.learners)
    return [time.monotonic() * RATE - frames, performance.rig.xruns, late]


def measure(preset: str, signal: Path, seconds: float, results: Any) -> None:
    request = Request(input=str(signal), loop=True)
    options = Options(0, ["virtual"], None, None, None, None, dashboard=False)
    with libraries_silenced(), ExitStack() as stack:
        performance = Performance(read_programs([preset], {}, ()), request, options, stack)
        bindings = performance.desk.mapper.bindings
        knobs = [b.control.number for b in bindings if b.sweep.param.kind == "number"]
        done = PROCESSES.Event()
        player = PROCESSES.Process(target=turn_knobs, args=(knobs, done))
        player.start()
        time.sleep(SETTLING_S)
        before = counts(performance)
        time.sleep(seconds)
        after = counts(performance)
        done.set()
        player.join()
    results.put([max(0, round(end - start)) for start, end in zip(before, after, strict=True)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("presets", nargs="*", default=["two-talkers"])
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--period", type=int, default=64)
    arguments = parser.parse_args()
    rows: list[tuple[object, ...]] = [("preset", "lost samples", "xruns", "late jobs")]
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        signal, jack, results = Path(folder, "busy.wav"), Jack(folder), PROCESSES.Queue()
        with create_audio(signal, RATE, 2) as file:
            file.write(busy_signal(RATE, 2, 20 * RATE))
        stack.callback(jack.stop)
        os.environ.update(jack.start(RATE, arguments.period, mode="--realtime").env)
        for preset in ["passthrough", *arguments.presets]:
            run = PROCESSES.Process(
                target=measure, args=(preset, signal, arguments.seconds, results)
            )
            run.start()
            run.join()
            rows.append((preset, *results.get(timeout=1)))
    print_table(rows)


if __name__ == "__main__":
    main()
