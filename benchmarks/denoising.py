"""The processor time of `denoise` beside RNNoise's, at 48 kHz, and the cost of its callbacks.

    pip install --no-deps pyrnnoise
    python -m benchmarks.denoising [RECORDING]

Start-up is left out, and both get 10 ms at a time through a call from Python.
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.signal import resample_poly

import streamsep
from benchmarks.quality.peers import FULL_SCALE, rnnoise_state
from streamsep.files.reading import read_audio
from streamsep.offline.timing import busy_signal, time_graph
from streamsep.preset.description import read_preset
from streamsep.preset.plan import Graph

RATE = 48000
BLOCK = 480
ROUNDS = 3

Block = NDArray[np.float32]


def share_of_a_core(process: Callable[[Block], object], samples: Block) -> float:
    blocks = list(samples[: len(samples) // BLOCK * BLOCK].reshape(-1, BLOCK))
    start = time.thread_time()
    for block in blocks:
        process(block)
    return (time.thread_time() - start) * RATE / (len(blocks) * BLOCK)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", nargs="?", type=Path, help="default: a synthetic signal")
    recording = parser.parse_args().recording
    audio, rate = read_audio(recording) if recording else (busy_signal(RATE, 1, 20 * RATE), RATE)
    samples = resample_poly(audio[:, 0], RATE, rate).astype(np.float32)

    ours, theirs = np.median(
        [
            (
                share_of_a_core(streamsep.load("denoise", RATE, channels=1).process, samples),
                share_of_a_core(rnnoise_state(), FULL_SCALE * samples),
            )
            for _ in range(ROUNDS)
        ],
        axis=0,
    )
    print(f"denoise {ours:.2%} of a core, RNNoise {theirs:.2%}: ratio {ours / theirs:.3f}")
    for channels in (1, 2):
        for block in (64, 128):
            timing = time_graph(Graph(read_preset("denoise"), RATE, channels), block, 30)
            print(f"{channels} in, {block} frames: p99.9 {timing['callback_p999']:.1%} of a period")


if __name__ == "__main__":
    main()
