"""ILRMA's speed beside pyroomacoustics' and ssspy's, on one thread.

    pip install pyroomacoustics ssspy
    python -m benchmarks.ilrma CORPUS

The first scene of the suite `talkers` is used for the whole commands; iterations are timed on 30 s
of a busy signal at 16 kHz, with 4 bases.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import pyroomacoustics
from numpy.typing import NDArray
from ssspy.bss.ilrma import GaussILRMA

from benchmarks.quality.suites import scenes
from streamsep._native.ilrma.core import WholeFile
from streamsep.cli.output import print_table
from streamsep.offline.ilrma import iterate
from streamsep.offline.timing import busy_signal
from streamsep.stft import Stft

RATE, SECONDS, BASES, PARTS = 16000, 30, 4, 8

Spectra = NDArray[np.complex64]  # microphones by frames by bins


def seconds(work: Callable[[], object], tries: int) -> float:
    """The least processor time of several tries."""
    times = []
    for _ in range(tries):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def ours(x: Spectra) -> float:
    mics, frames, bins = x.shape
    model, random = (
        WholeFile(mics, frames, bins, BASES, 1e-4, PARTS, True),
        np.random.default_rng(0),
    )
    for mic in range(mics):
        model.set_spectra(mic, x[mic])
    model.set_model(random.random((mics, BASES, bins)), random.random((mics, frames, BASES)))
    return seconds(lambda: [iterate(model, PARTS) for _ in range(5)], 20) / 5


def peer(run: Callable[[int], object], iterations: int) -> float:
    """One iteration, with the set-up taken off."""
    return (seconds(lambda: run(1 + iterations), 3) - seconds(lambda: run(1), 3)) / iterations


def operations(mics: int) -> int:
    """For each bin and frame. A fused multiply-add counts as two, a division as one."""
    demixing = mics * (8 * mics + 2)
    covariances = 3 * mics**2 + 2 * mics**3
    source_model = mics * (3 * (2 * BASES + 1) + 2 * (4 * BASES + 2))
    return demixing + covariances + source_model


def iteration_row(mics: int) -> list[str]:
    audio = busy_signal(RATE, mics, SECONDS * RATE)
    framing = Stft(np.hanning(4097)[:-1], 1024, len(audio))
    x = np.stack([framing.analyse(channel) for channel in audio.T])
    wide, count = x.astype(complex), 6 if mics < 4 else 1
    by_frame, by_mic = wide.transpose(1, 2, 0).copy(), wide.transpose(0, 2, 1).copy()
    own = ours(x)  # again after each peer, whose tries span longer, since machines vary
    first = peer(lambda n: pyroomacoustics.bss.ilrma(by_frame, n_iter=n, n_components=BASES), count)
    own = min(own, ours(x))
    second = peer(lambda n: GaussILRMA(BASES, record_loss=False)(by_mic, n_iter=n), count)
    own = min(own, ours(x))
    speed = operations(mics) * framing.cells / own / 1e9
    ratios = (f"{1000 * other:.0f} ms, {other / own:.0f}x" for other in (first, second))
    return [str(mics), f"{1000 * own:.2f} ms", *ratios, f"{speed:.0f}"]


def command_seconds(*command: object) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *map(str, command)], check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def whole_commands(corpus: Path) -> None:
    mix = next(scenes(corpus, "talkers"))[0] / "mix.wav"
    with tempfile.TemporaryDirectory() as folder:
        files = mix, Path(folder, "out.wav")
        render = ("-m", "streamsep", "render", "two-talkers", *files)
        own = min(command_seconds(*render) for _ in range(3))
        other = command_seconds("-m", "benchmarks.quality.peers", "ilrma", *files)
    print(f"render: {own:.2f} s; the peer's whole-file ILRMA: {other:.2f} s; {own / other:.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", type=Path, help="the full corpus of docs/quality.md")
    parser.add_argument("--channels", type=int, nargs="*", default=[2, 3, 4, 8])
    arguments = parser.parse_args()
    whole_commands(arguments.corpus)
    titles = ["channels", "streamsep", "pyroomacoustics", "ssspy", "GFLOP/s"]
    print_table([titles, *map(iteration_row, arguments.channels)])


if __name__ == "__main__":
    main()
