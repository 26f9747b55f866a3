"""The training audio, and which of it is held out for validation."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import signal

RATE = 16000
HELD_OUT = 8  # every eighth file of each kind

Sound = NDArray[np.float32]


@dataclass(frozen=True)
class Corpus:
    speech: list[Sound]
    singing: list[Sound]
    noise: list[Sound]
    heads: list[Sound]  # each taps by azimuths by ears, anticlockwise from the front


def load_corpus(folder: Path, cache: Path, validation: bool = False) -> Corpus:
    def kind(name: str) -> list[Sound]:
        files = sorted(path for path in (folder / name).glob("*") if path.is_file())
        if len(files) < HELD_OUT:
            raise SystemExit(f"{folder / name} must hold at least {HELD_OUT} sound files")
        return [
            _decoded(path, cache / name)
            for number, path in enumerate(files, 1)
            if (number % HELD_OUT == 0) == validation
        ]

    heads = [ring.reshape(len(ring), -1, 2) for ring in kind("heads")]
    return Corpus(kind("speech"), kind("singing"), kind("noise"), heads)


def _decoded(path: Path, cache: Path) -> Sound:
    kept = cache / f"{path.stem}.npy"
    if not kept.exists():
        sound, rate = soundfile.read(path, dtype="float32")
        cache.mkdir(parents=True, exist_ok=True)
        scratch = kept.with_suffix(".part.npy")
        np.save(scratch, signal.resample_poly(sound, RATE, rate, axis=0))
        scratch.replace(kept)
    return np.load(kept, mmap_mode="r")
