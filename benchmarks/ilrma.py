"""ILRMA's speed beside pyroomacoustics' and ssspy's, on one thread.

    pip install pyroomacoustics ssspy
    python -m benchmarks.ilrma
    python -m benchmarks.ilrma --peers pyroomacoustics ssspy    (10 GB and a quarter of an hour)
    STREAMSEP_SIMD=avx2 python -m benchmarks.ilrma --channels 2

One iteration is timed on 30 s of a busy signal at 16 kHz, with 4 bases. Each run times ours and
then the peer, and the table has the medians of the runs.
"""

import argparse
import os
import time
from collections.abc import Callable

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import pyroomacoustics
from numpy.typing import NDArray
from ssspy.bss.ilrma import GaussILRMA

from streamsep._native.dsp.memory import simd_path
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


def with_pyroomacoustics(x: Spectra) -> Callable[[int], object]:
    by_frame = x.astype(complex).transpose(1, 2, 0).copy()
    return lambda n: pyroomacoustics.bss.ilrma(by_frame, n_iter=n, n_components=BASES)


def with_ssspy(x: Spectra) -> Callable[[int], object]:
    by_mic = x.astype(complex).transpose(0, 2, 1).copy()
    return lambda n: GaussILRMA(BASES, record_loss=False)(by_mic, n_iter=n)


PEERS = {"pyroomacoustics": with_pyroomacoustics, "ssspy": with_ssspy}


def peer(run: Callable[[int], object], iterations: int) -> float:
    """One iteration, with the set-up taken off."""
    return (seconds(lambda: run(1 + iterations), 2) - seconds(lambda: run(1), 2)) / iterations


def operations(mics: int) -> int:
    """For each bin and frame. A fused multiply-add counts as two, a division as one."""
    demixing = mics * (8 * mics + 2)
    covariances = 3 * mics**2 + 2 * mics**3
    source_model = mics * (3 * (2 * BASES + 1) + 2 * (4 * BASES + 2))
    return demixing + covariances + source_model


def iteration_row(mics: int, peers: list[str], runs: int) -> list[str]:
    audio = busy_signal(RATE, mics, SECONDS * RATE)
    framing = Stft(np.hanning(4097)[:-1], 1024, len(audio))
    x = np.stack([framing.analyse(channel) for channel in audio.T])
    count = 4 if mics < 4 else 1
    times = np.array(
        [[ours(x), *(peer(PEERS[name](x), count) for name in peers)] for _ in range(runs)]
    )
    own, ratios = np.median(times[:, 0]), times[:, 1:] / times[:, :1]
    spans = (f"{np.median(each):.0f}x ({each.min():.0f} to {each.max():.0f})" for each in ratios.T)
    speed = operations(mics) * framing.cells / own / 1e9
    return [str(mics), f"{1000 * own:.2f} ms", *spans, f"{speed:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--channels", type=int, nargs="+", default=[2, 3, 4, 8])
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=["pyroomacoustics"])
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    rows = [iteration_row(mics, options.peers, options.runs) for mics in options.channels]
    print_table([["channels", simd_path(), *options.peers, "GFLOP/s"], *rows])


if __name__ == "__main__":
    main()
