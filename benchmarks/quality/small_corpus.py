"""The small set's corpus: speech and a head from Debian's packages, and noise made here."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

from benchmarks.quality.audio import RATE, Audio, read, write
from benchmarks.quality.spaces import wander
from benchmarks.quality.suites import cached

SPEECH = Path("/usr/share/pocketsphinx/test/data")
HEAD = Path("/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa")
TALKERS = {"novel": "librivox/*.wav", "cards": "cards/*.wav", "commands": "*.raw"}
NOISE_FRAMES = 20 * RATE


def small_corpus() -> Path:
    if not (SPEECH.exists() and HEAD.exists() and shutil.which("mysofa2json")):
        raise SystemExit("The small set needs: apt install pocketsphinx-testdata libmysofa-utils")
    return cached("corpus", None, _write_corpus)


def _write_corpus(folder: Path) -> None:
    sounds = {name: _talker(pattern) for name, pattern in TALKERS.items()}
    sounds |= {"fan": _fan(), "traffic": _traffic(), "clatter": _clatter()}
    for name, sound in sounds.items():
        soundfile.write(folder / f"{name}.flac", 0.5 * sound / abs(sound).max(), RATE, "PCM_24")
    write(folder / "head.wav", head_ring())


def _talker(pattern: str) -> Audio:
    """Recordings one after another, each without its offset and at one level."""
    takes = [
        np.fromfile(path, "<i2") if path.suffix == ".raw" else read(path)[:, 0]
        for path in sorted(SPEECH.glob(pattern))
    ]
    return np.concatenate([(take - take.mean()) / take.std() for take in takes])


def head_ring() -> Audio:
    """The head's responses level with its ears, as spaces.at_ears takes them."""
    printed = subprocess.run(["mysofa2json", HEAD], capture_output=True, check=True).stdout
    variables = json.loads(printed)["Variables"]
    responses, places, rate = (
        np.reshape(variables[name]["Values"], variables[name]["Dimensions"])
        for name in ("Data.IR", "SourcePosition", "Data.SamplingRate")
    )
    level = np.flatnonzero(places[:, 1] == 0)
    pairs = responses[level[np.argsort(places[level, 0])]]  # directions, ears, taps
    return signal.resample_poly(pairs.reshape(-1, pairs.shape[2]).T, RATE, int(rate[0]), axis=0)


def _pink(seed: int) -> Audio:
    """With equal power in each octave from 50 Hz up, and 1 in all."""
    white = np.fft.rfft(np.random.default_rng(seed).standard_normal(NOISE_FRAMES))
    hertz = np.fft.rfftfreq(NOISE_FRAMES, 1 / RATE)
    noise = np.fft.irfft(white / np.sqrt(np.maximum(hertz, 50)))
    return noise / noise.std()


def _fan() -> Audio:
    """Steady, with a hum."""
    phase = 2 * np.pi * 120 * np.arange(NOISE_FRAMES) / RATE
    return _pink(0) + sum(0.5 / k * np.sin(k * phase) for k in range(1, 6))


def _traffic() -> Audio:
    """Swells and fades by about 5 dB."""
    return _pink(1) * 10 ** (5 * wander(NOISE_FRAMES, 1) / 20)


def _clatter() -> Audio:
    """About four knocks a second, which die away in 50 ms."""
    random = np.random.default_rng(2)
    knocks = (random.random(NOISE_FRAMES) < 4 / RATE) * random.random(NOISE_FRAMES)
    envelope = signal.lfilter([1], [1, -(1e-3 ** (1 / (0.05 * RATE)))], knocks)
    return _pink(2) * (envelope + 0.02)
