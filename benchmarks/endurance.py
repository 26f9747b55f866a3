"""Does a preset lose more samples than passthrough, live under JACK with MIDI traffic?

    python -m benchmarks.endurance [--seconds 600] [--period 64] [PRESET]

Both play at the same time, so that they meet the same machine. Each has a JACK server that waits
for nobody, a busy signal from a file, and a process that turns its knobs 1000 times a second.

Lost samples are those that the wall clock calls for and the callback never got to process. To tell
who lost them, a thread on each core takes short naps at a priority above JACK's. Only the kernel or
a hypervisor can hold it up. A gap between two calls is the machine's if such a stall covers half of
its excess over a period, and any other gap is the preset's. With `passthrough` as the PRESET, it
shows how far two equal runs differ by chance. It needs Linux and real-time priority.
"""

import argparse
import ctypes
import itertools
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray

from streamsep.cli.output import print_table
from streamsep.control.messages import Decoder
from streamsep.devices.portaudio import portaudio
from streamsep.devices.route import RouteRequest
from streamsep.errors import StreamsepError
from streamsep.files.writing import create_audio
from streamsep.live.programs import read_programs
from streamsep.live.run import Options, Run
from streamsep.offline.timing import busy_signal
from streamsep.system.process import libraries_silenced
from tests.live.servers import RATE, Jack

Times = NDArray[np.float64]  # rows of: began, ended, frames

PROCESSES = multiprocessing.get_context("spawn")
SETTLING_S = 10
NAP_S = 0.00025
NAP_PRIORITY = 40
GAP = 1.5  # periods from one call to the next


class Log(ctypes.Structure):
    """As in endurance.c."""

    _fields_ = (
        ("rows", ctypes.c_void_p),
        ("capacity", ctypes.c_long),
        ("count", ctypes.c_long),
        ("callback", ctypes.c_void_p),
        ("data", ctypes.c_void_p),
        ("thread", ctypes.c_long),
    )

    def __init__(self, capacity: float) -> None:
        self.times = np.full((int(capacity), 3), np.nan)
        super().__init__(self.times.ctypes.data, len(self.times))

    def between(self, start: float, end: float) -> Times:
        return self.times[(start <= self.times[:, 0]) & (self.times[:, 0] < end)]


def note_stalls(clocks: Path, core: int, start: float, end: float) -> Times:
    log = Log((end - time.monotonic()) / (2 * NAP_S))
    os.sched_setaffinity(0, [core])
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(NAP_PRIORITY))
    ctypes.CDLL(clocks).note_stalls(ctypes.byref(log), *map(ctypes.c_double, (NAP_S, end)))
    return log.between(start, end)


def turn_knobs(controllers: list[int], end: float) -> None:
    from streamsep.control import rtmidi

    with libraries_silenced():
        midi = rtmidi.MidiOut(rtmidi.API_UNIX_JACK, "knobs")
        midi.open_port(midi.get_ports().index("streamsep-midi:in"))
        values = itertools.cycle([*range(64, 127), *range(127, 64, -1)])
        while time.monotonic() < end:
            value = next(values)
            for controller in itertools.islice(itertools.cycle(controllers or [0]), 10):
                midi.send_message([0xB0, controller, value])
            time.sleep(0.01 - time.monotonic() % 0.01)
        midi.delete()


def calls_noted(clocks: Path, log: Log) -> Any:
    """Within this, a stream that is opened gets endurance.c around its callback."""
    library = portaudio()
    timed = ctypes.cast(ctypes.CDLL(clocks).timed_callback, ctypes.c_void_p).value
    open_stream = library.open

    def open_timed(callback: Any, *rest: Any) -> Any:
        log.callback, log.data = callback.addresses
        same = {name: getattr(callback, name) for name in ("inputs", "outputs", "retire")}
        return open_stream(SimpleNamespace(addresses=(timed, ctypes.addressof(log)), **same), *rest)

    return patch.object(library, "open", open_timed)


def counts(run: Run, log: Log, messages: list[int]) -> NDArray[np.int64]:
    """MIDI messages taken, late jobs, and page faults on the audio thread."""
    assert os.sched_getscheduler(log.thread) == os.SCHED_FIFO, "JACK has no real-time priority"
    fields = Path(f"/proc/self/task/{log.thread}/stat").read_text().rpartition(")")[2]
    minor, _, major = map(int, fields.split()[7:10])
    late = sum(learner.late for learner in run.player.graph.learners)
    return np.array([messages[0], late, minor + major])


def messages_counted(count: list[int]) -> Any:
    decode = Decoder.decode

    def counted(*arguments: Any) -> Any:
        count[0] += 1
        return decode(*arguments)

    return patch.object(Decoder, "decode", counted)


def play(
    preset: str, env: dict[str, str], folder: Path, period: int, start: float, end: float
) -> tuple[Times, list[int]]:
    os.environ.update(env)
    request = RouteRequest(inputs=[str(folder / "busy.wav")], loop=True)
    options = Options(midi=["virtual"])
    log, messages = Log((end - time.monotonic() + 1) * RATE / period), [0]
    with libraries_silenced(), calls_noted(folder / "clocks.so", log), ExitStack() as stack:
        stack.enter_context(messages_counted(messages))
        run = Run(read_programs([preset], {}, ()), request, options)
        stack.callback(run.close)
        run.start()
        bindings = run.player.mapper.bindings
        knobs = [b.control.number for b in bindings if b.taper.param.kind == "number"]
        hands = PROCESSES.Process(target=turn_knobs, args=(knobs, end + 0.5))
        hands.start()
        time.sleep(start - time.monotonic())
        before = counts(run, log, messages)
        time.sleep(end - time.monotonic())
        calls, counted = log.between(start, end), counts(run, log, messages) - before
        hands.join()
        assert hands.exitcode == 0 and not run.devices.lost, "the JACK server has gone"
    return calls, counted.tolist()


def losses(calls: Times, stalls: list[Times], period: float) -> tuple[int, int]:
    """Samples lost in all, and those of them that no stall explains."""
    began, _, frames = calls.T
    behind = began * RATE - (np.cumsum(frames) - frames)
    # A late call that catches up loses nothing.
    for_good = np.minimum.accumulate(behind[::-1])[::-1]
    after_gaps = 1 + np.flatnonzero(np.diff(began) > GAP * period)
    lost = np.diff(for_good[[0, *after_gaps]])
    first, last = began[after_gaps - 1], began[after_gaps]
    covered = np.max([stalled_until(core, last) - stalled_until(core, first) for core in stalls], 0)
    unexplained = covered < (last - first - period) / 2
    return round(lost.sum()), round(lost[unexplained].sum())


def stalled_until(stalls: Times, times: Times) -> Times:
    """For how long a core has been stalled in all, by each of these times."""
    totals = np.r_[0, np.cumsum(stalls[:, 1] - stalls[:, 0])].repeat(2)[:-1]
    return np.interp(times, np.r_[0, stalls[:, :2].ravel()], totals)


def undisturbed(calls: Times, stalls: list[Times]) -> Times:
    """The calls during which no core stalled."""
    for core in stalls:
        begun = np.searchsorted(core[:, 0], calls[:, 1])
        calls = calls[begun == np.searchsorted(core[:, 1], calls[:, 0])]
    return calls


def report(presets: list[str], played: list[Any], stalls: list[Times], period: float) -> None:
    names = ("", "lost samples", "  by the machine", "  by the preset", "MIDI messages")
    names += ("late jobs", "page faults in the callback", "callback p99.9, without stalls")
    columns = []
    for preset, (calls, counted) in zip(presets, played, strict=True):
        lost, own = losses(calls, stalls, period)
        began, ended, _ = undisturbed(calls, stalls).T
        slow = np.quantile(ended - began, 0.999) / period
        columns.append((preset, lost, lost - own, own, *counted, f"{slow:.0%}"))
    print_table(list(zip(names, *columns, strict=True)))
    lengths = np.concatenate([core[:, 1] - core[:, 0] for core in stalls])
    print(
        f"A core stalled for more than a period {np.sum(lengths > period)} times; "
        f"the longest stall was {1000 * lengths.max(initial=0):.1f} ms."
    )


def stolen_seconds() -> float:
    """That a hypervisor has kept the cores waiting, by its own account."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def prepare(folder: Path) -> None:
    source = Path(__file__).with_suffix(".c")
    subprocess.run(
        ["cc", "-O2", "-shared", "-fPIC", source, "-o", folder / "clocks.so"], check=True
    )
    with create_audio(folder / "busy.wav", RATE, 2) as file:
        file.write(busy_signal(RATE, 2, 20 * RATE))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("preset", nargs="?", default="two-talkers")
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--period", type=int, default=64)
    arguments = parser.parse_args()
    presets, cores = ["passthrough", arguments.preset], os.sched_getaffinity(0)
    try:
        read_programs(presets, {}, ())
    except StreamsepError as error:
        sys.exit(str(error))
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        prepare(folder)
        servers = [Jack(folder) for _ in presets]
        for server in servers:
            stack.callback(server.close)
            server.start(RATE, arguments.period, mode="--realtime")
        start = time.monotonic() + SETTLING_S
        span = start, start + arguments.seconds
        players = [stack.enter_context(ProcessPoolExecutor(1, PROCESSES)) for _ in presets]
        runs = [
            player.submit(play, preset, server.env, folder, arguments.period, *span)
            for player, preset, server in zip(players, presets, servers, strict=True)
        ]
        began, stolen = time.monotonic(), stolen_seconds()
        with ThreadPoolExecutor(len(cores)) as threads:
            stalls = list(threads.map(lambda k: note_stalls(folder / "clocks.so", k, *span), cores))
        share = (stolen_seconds() - stolen) / (time.monotonic() - began) / (os.cpu_count() or 1)
        report(presets, [run.result() for run in runs], stalls, arguments.period / RATE)
        print(f"A hypervisor took {share:.1%} of the cores' time.")


if __name__ == "__main__":
    main()
