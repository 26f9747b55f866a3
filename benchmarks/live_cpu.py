"""What share of one core does the whole process of `run` take, live at 48 kHz?

    python -m benchmarks.live_cpu [--seconds 60] [--skip 0] [--period 256] [--pipewire] [PRESET...]

Another client of a JACK server, or of PipeWire, plays a busy signal into the run, whose processor
time is counted from the first sound on. A minute covers the learners' start and one round of the
microphone check. Unlike `streamsep bench`, this counts waking up, and caches that have gone cold.

The real-time threads run the callback and receive MIDI. The main thread prints, or draws the
dashboard. The others learn and keep watch. It needs Linux and real-time priority.
"""

import argparse
import os
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamsep import StreamsepError, load
from streamsep.cli.output import print_table
from streamsep.files.writing import create_audio
from streamsep.offline.timing import busy_signal
from streamsep.preset.description import read_preset
from tests.live.desktops import PipeWire
from tests.live.servers import RATE, Jack
from tests.live.terminal import Terminal

PRESETS = ("passthrough", "two-talkers", "podcast", "denoise", "headset", "duet")
THREADS = ("real-time", "main", "others")
SIGNAL_S, LESSON_S = 20, 5

Audio = NDArray[np.float32]


class Server(NamedTuple):
    env: dict[str, str]
    devices: list[str]  # as options of the run
    play: Callable[[Audio], object]  # into the run; it returns at the end


@contextmanager
def jack(folder: str, period: int) -> Iterator[Server]:
    with closing(Jack(folder)) as server:
        server.start(RATE, period, mode="--realtime")
        yield Server(server.env, [], server.play)


@contextmanager
def pipewire() -> Iterator[Server]:
    def play(audio: Audio) -> None:
        with server.playing("microphones", sound=audio):
            time.sleep(len(audio) / RATE)

    with closing(PipeWire()) as server:
        server.start()
        server.plug_in("microphones")
        server.plug_in("headphones")
        yield Server(server.env, ["--input=microphones.monitor", "--output=headphones"], play)


def usage(process: int) -> Counter[str]:
    """The seconds of each kind of thread so far, and the wake-ups of those that can wait."""
    used: Counter[str] = Counter()
    for path in Path(f"/proc/{process}/task").iterdir():
        thread = int(path.name)
        urgent = os.sched_getscheduler(thread) & ~os.SCHED_RESET_ON_FORK == os.SCHED_FIFO
        kind = "real-time" if urgent else "main" if thread == process else "others"
        used[kind] += int((path / "schedstat").read_text().split()[0]) / 1e9
        sleeps = (path / "status").read_text().partition("\nvoluntary_ctxt_switches:")[2]
        used["wake-ups"] += 0 if urgent else int(sleeps.split()[0])
    return used


def saved(audio: Audio, path: Path) -> str:
    with create_audio(path, RATE, audio.shape[1]) as file:
        file.write(audio)
    return str(path)


def lessons(preset: str, signal: Audio, folder: Path) -> list[str]:
    """A preset that cannot run untaught learns two stretches of the signal, as two instruments."""
    with suppress(StreamsepError):
        load(preset, rate=RATE)
        return []
    stretches = signal[: 2 * LESSON_S * RATE, 0].reshape(2, -1, 1).copy()
    return [f"--teach={saved(x, folder / f'lesson{k}.wav')}" for k, x in enumerate(stretches)]


def command(preset: str, signal: Audio, folder: Path, options: argparse.Namespace) -> list[str]:
    arguments = [preset, *lessons(preset, signal, folder)]
    if options.file:
        arguments += ["--input", saved(signal, folder / "busy.wav"), "--loop"]
    return arguments + ["--midi=virtual"] * options.midi + ["--no-ui"] * (not options.dashboard)


def measure(preset: str, server: Server, folder: Path, options: argparse.Namespace) -> list[str]:
    signal = busy_signal(RATE, max(2, read_preset(preset).inputs[0]), SIGNAL_S * RATE)
    frames = round((options.skip + options.seconds) * RATE)
    played = np.resize(signal, (frames, signal.shape[1]))
    arguments = [*command(preset, signal, folder, options), *server.devices]
    terminal = Terminal(arguments, server.env, folder, options.dashboard or (80, 24))
    with closing(terminal) as run, ThreadPoolExecutor() as pool:
        run.shows("ms algorithm")
        playing = pool.submit(lambda: options.file or server.play(played))
        time.sleep(options.skip)
        before = usage(run.process.pid)
        time.sleep(options.seconds)
        used = usage(run.process.pid) - before
        playing.result()
    shares = [used[kind] / options.seconds for kind in THREADS]
    wake_ups = used["wake-ups"] / options.seconds
    return [preset, *(f"{share:.1%}" for share in (sum(shares), *shares)), f"{wake_ups:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("presets", nargs="*", default=PRESETS)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--skip", type=float, default=0, help="seconds that pass uncounted")
    parser.add_argument("--period", type=int, default=256, help="JACK's")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--pipewire", action="store_true", help="in place of JACK")
    source.add_argument("--file", action="store_true", help="the run plays the signal itself")
    parser.add_argument("--midi", action="store_true", help="with an idle MIDI input")
    parser.add_argument("--dashboard", type=int, nargs=2, metavar=("COLUMNS", "LINES"))
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        pipewire() if options.pipewire else jack(folder, options.period) as server,
    ):
        rows = [measure(preset, server, Path(folder), options) for preset in options.presets]
    print_table([("preset", "whole process", *THREADS, "their wake-ups a second"), *rows])


if __name__ == "__main__":
    main()
