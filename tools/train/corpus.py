"""The training audio, and which of it is held out for validation."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import signal

from streamsep.files.mixdown import mixed_down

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
    def kind(name: str, mono: bool = True) -> list[Sound]:
        files = sorted(path for path in (folder / name).glob("*") if path.is_file())
        if len(files) < HELD_OUT:
            raise SystemExit(f"{folder / name} must hold at least {HELD_OUT} sound files")
        return [
            _decoded(path, cache / name, mono)
            for number, path in enumerate(files, 1)
            if (number % HELD_OUT == 0) == validation
        ]

    heads = [ring.reshape(len(ring), -1, 2) for ring in kind("heads", mono=False)]
    return Corpus(kind("speech"), kind("singing"), kind("noise"), heads)


def fingerprint(path: Path) -> str:
    """Of what a file holds, or the files in the folders of a corpus."""
    digest = hashlib.sha256()
    for file in filter(Path.is_file, [path, *sorted(path.glob("*/*"))]):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


def _decoded(path: Path, cache: Path, mono: bool) -> Sound:
    """At RATE. The cache goes by contents, since another folder may have a file of this name."""
    kept = cache / f"{fingerprint(path)}.npy"
    if not kept.exists():
        sound, rate = soundfile.read(path, dtype="float32", always_2d=True)
        sound = mixed_down(sound, path) if mono else sound
        cache.mkdir(parents=True, exist_ok=True)
        scratch = kept.with_suffix(".part.npy")
        np.save(scratch, signal.resample_poly(sound, RATE, rate, axis=0))
        scratch.replace(kept)
    return np.load(kept, mmap_mode="r")
