"""What share of one core does the whole process of `run` take, live under JACK at 48 kHz?

    python -m benchmarks.live_cpu [--seconds 20] [--period 256] [PRESET...]

A busy signal comes from a file, and a MIDI port is open. Each preset runs with `--no-ui`, and with
the dashboard in terminals of two sizes. The real-time threads are JACK's, which run the callback
and receive MIDI. The main thread draws the dashboard. The others learn, play the file and keep
watch. Unlike `streamsep bench`, this counts waking up, and caches that have gone cold meanwhile.
It needs Linux and real-time priority.
"""

import argparse
import os
import tempfile
import time
from collections import Counter
from contextlib import closing
from pathlib import Path

from streamsep.cli.output import print_table
from streamsep.files.writing import create_audio
from streamsep.offline.timing import busy_signal
from tests.live.servers import RATE, Jack
from tests.live.terminal import Terminal

SETTLING_S = 24  # until the learner's history is full
THREADS = ("real-time", "main", "others")
VIEWS = {"--no-ui": (80, 24), "80 by 24": (80, 24), "160 by 50": (160, 50)}


def processor_seconds(process: int) -> Counter[str]:
    seconds: Counter[str] = Counter()
    for path in Path(f"/proc/{process}/task").iterdir():
        thread = int(path.name)
        urgent = os.sched_getscheduler(thread) == os.SCHED_FIFO
        kind = "real-time" if urgent else "main" if thread == process else "others"
        seconds[kind] += int((path / "schedstat").read_text().split()[0]) / 1e9
    return seconds


def measure(preset: str, view: str, jack: Jack, folder: str, seconds: float) -> list[str]:
    arguments = [preset, "--input", "busy.wav", "--loop", "--midi", "virtual"]
    arguments += [view] * view.startswith("--")
    with closing(Terminal(arguments, jack.env, folder, VIEWS[view])) as terminal:
        terminal.shows("ms algorithm")
        time.sleep(SETTLING_S)
        before = processor_seconds(terminal.process.pid)
        time.sleep(seconds)
        spent = processor_seconds(terminal.process.pid) - before
    return [f"{part / seconds:.1%}" for part in (spent.total(), *(spent[k] for k in THREADS))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("presets", nargs="*", default=["passthrough", "two-talkers", "headset"])
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--period", type=int, default=256)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        with create_audio(Path(folder, "busy.wav"), RATE, 2) as file:
            file.write(busy_signal(RATE, 2, 20 * RATE))
        jack = Jack(folder).start(RATE, arguments.period, mode="--realtime")
        try:
            rows = [
                (preset, view, *measure(preset, view, jack, folder, arguments.seconds))
                for preset in arguments.presets
                for view in VIEWS
            ]
        finally:
            jack.stop()
    print_table([("preset", "view", "in all", *THREADS), *rows])


if __name__ == "__main__":
    main()
