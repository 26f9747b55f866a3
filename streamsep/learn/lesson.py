"""Example recordings of one sound, read from files and folders.

Most runs read none, so libsndfile is imported only where it is used.
"""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamsep.errors import StreamsepError
from streamsep.files.mixdown import mixed_down
from streamsep.stft import cut_frames, transform

LEAST_S = 0.5
MOST_S = 1800

_SILENT_RMS = 1e-7
_QUIET = 1e-4  # of the mean power: anything weaker is a pause


@dataclass(frozen=True)
class Lesson:
    name: str
    rate: int
    clips: Sequence[NDArray[np.float32]]  # mono, each at unit power

    @property
    def seconds(self) -> float:
        return sum(map(len, self.clips)) / self.rate

    def spectra(
        self, window: NDArray[Any], hop: int, size: int | None = None, limit: int = 20000
    ) -> NDArray[np.complex64]:
        """Frames by bins, without the pauses. Beyond `limit` frames, the hop grows."""
        hop = max(hop, math.ceil(self.seconds * self.rate / limit))
        spectra = []
        for clip in self.clips:
            frames = cut_frames(np.pad(clip, len(window) // 2 + 1), len(window), hop)
            for start in range(0, len(frames), 256):
                some = frames[start : start + 256]
                sounding = np.square(some * window).sum(axis=1) > _QUIET * np.square(window).sum()
                spectra.append(transform(some[sounding], window, size))
        return np.concatenate(spectra)[:limit]


def read_lesson(paths: Sequence[Path]) -> Lesson:
    """All these files, and all the audio in these folders, at the lowest rate among them."""
    from streamsep.files.reading import read_audio

    files = [file for path in paths for file in audio_files(path)]
    rates, lengths = zip(*map(_rate_and_seconds, files), strict=True)
    rate, share = min(rates), min(1, MOST_S / max(1, sum(lengths)))
    if share < 1:
        warnings.warn(
            f"training on the first {share:.0%} of each file, which is plenty", stacklevel=1
        )
    clips = []
    for file, seconds in zip(files, lengths, strict=True):
        samples, own_rate = read_audio(file, share * seconds if share < 1 else None)
        clip = mixed_down(np.nan_to_num(samples, copy=False, nan=0, posinf=0, neginf=0), file)
        if len(clip) and (level := clip.std(dtype=np.float64)) > _SILENT_RMS:
            clips.append(_resample((clip / level).astype(np.float32), own_rate, rate))
    _check_enough(clips, rate, ", ".join(map(str, paths[:3])) + ", ..." * (len(paths) > 3))
    return Lesson(paths[0].resolve().stem, rate, clips)


def synthetic_lesson(number: int) -> Lesson:
    """Two seconds of rising notes on a sawtooth wave, as wide in band as a usual recording."""
    rate = 48000
    pitch_hz = (150 + 70 * number) * 2 ** np.linspace(0, 2, 5).repeat(2 * rate // 5)
    wave = np.cumsum(pitch_hz / rate) % 1 - 0.5
    return Lesson(f"untaught {number + 1}", rate, [(wave / wave.std()).astype(np.float32)])


def audio_files(path: Path) -> list[Path]:
    """The file itself, or what a folder and those below it hold that is named like audio."""
    if path.is_file():
        return [path]
    if not path.is_dir():
        raise StreamsepError(f"there is no file or folder {path}")
    found = sorted(filter(is_audio_file, path.rglob("[!.]*")))
    if not found:
        raise StreamsepError(f"the folder {path} holds no audio files")
    return found


def is_audio_file(path: Path) -> bool:
    """Judged by its name."""
    return path.suffix[1:].upper() in _audio_suffixes() and path.is_file()


@cache
def _audio_suffixes() -> set[str]:
    from soundfile import available_formats

    from streamsep.files.ffmpeg import SUFFIXES

    return {"AIF", "AIFC", "OGA", "OPUS", *available_formats(), *SUFFIXES} - {"RAW"}


def _rate_and_seconds(file: Path) -> tuple[int, float]:
    from streamsep.files.reading import open_audio

    with open_audio(file) as source:
        return source.samplerate, source.frames / source.samplerate


def _check_enough(clips: Sequence[NDArray[np.float32]], rate: int, name: str) -> None:
    if not clips:
        raise StreamsepError(f"{name} is silent; training needs a recording of the sound alone")
    step = max(1, rate // 100)
    blocks = [clip[: len(clip) // step * step].reshape(-1, step) for clip in clips]
    seconds = sum((block.var(axis=1) > _QUIET).sum() for block in blocks) * step / rate
    if seconds < LEAST_S:
        raise StreamsepError(
            f"{name} is too short to train on: it has {seconds:.2f} s of sound; "
            f"give at least {LEAST_S} s, and better 10 s or more"
        )


def _resample(clip: NDArray[np.float32], rate: int, to_rate: int) -> NDArray[np.float32]:
    if rate == to_rate:
        return clip
    from scipy.signal import resample_poly

    return resample_poly(clip, to_rate, rate).astype(np.float32)
