"""The comparison of Murota et al.: a fixed against an adaptive prior, for each noise estimate.

    python -m benchmarks.priors CORPUS

Prints the mean gain in SDR on the suite `oboe`, live and on whole files.
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import streamsep
from benchmarks.quality import suites, trials
from benchmarks.quality.audio import RATE, read
from streamsep.cli.train import train

TRUE_NOISE = {
    "type": "mmse-stsa",
    "from": ["input.1", "input.2"],
    "noise": ["input.3", "input.4"],
    "noise_from": "port",
    "target": "instrument",
    "window_ms": 128,
    "hop_ms": 32,
    "floor_db": -40,
}

Audio = NDArray[np.floating]


def streamed(processor: streamsep.Processor, audio: Audio) -> Audio:
    return processor.process(np.pad(audio, [(0, processor.latency), (0, 0)]))[processor.latency :]


def live(mix: Audio, _: Audio, model: Path, prior: str, deformation: float) -> Audio:
    settings = {"split.prior": prior, "split.deformation": deformation}
    return streamed(
        streamsep.load("binaural-instrument", RATE, settings=settings, teach=[model]), mix
    )


def whole(mix: Audio, _: Audio, model: Path, prior: str, deformation: float) -> Audio:
    settings = {"prior": prior, "deformation": deformation}
    return streamsep.separate("mmse-stsa", mix, RATE, settings=settings, teach=[model])


def oracle(mix: Audio, noise: Audio, _: Path, prior: str) -> Audio:
    preset = {"inputs": 4, "nodes": {"split": TRUE_NOISE | {"prior": prior}}}
    return streamed(streamsep.load(preset, RATE), np.hstack([mix, noise]))


ESTIMATES = {
    "live, plain bases": partial(live, deformation=0),
    "live, deformed bases": partial(live, deformation=1),
    "whole file, plain bases": partial(whole, deformation=0),
    "whole file, deformed bases": partial(whole, deformation=0.3),
    "live, the true noise": oracle,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the full corpus of docs/quality.md")
    scenes = list(suites.scenes(parser.parse_args().corpus, "oboe"))

    def score(name: str, model: Path, prior: str) -> float:
        scores = []
        for place, scene in scenes:
            mix, noise = (read(place / f"{part}.wav") for part in ("mix", "source2"))
            output = ESTIMATES[name](mix, noise, model, prior).astype(float)
            scores.append(trials.score(place, scene, output)["sdri"])
        return float(np.mean(scores))

    with tempfile.TemporaryDirectory() as scratch:
        model = Path(scratch, "oboe.model")
        train("binaural-instrument", [scenes[0][0] / "teach1.wav"], model)
        print(f"{'':28}{'fixed':>9}{'adaptive':>9}")
        for name in ESTIMATES:
            fixed, adaptive = (score(name, model, prior) for prior in ("fixed", "adaptive"))
            print(f"{name:28}{fixed:9.1f}{adaptive:9.1f}", flush=True)


if __name__ == "__main__":
    main()
