"""A simulated room with two sources and two microphones, for the demo."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import signal

Floats = NDArray[np.float64]

_SPEED_OF_SOUND = 343.0
_ROOM = np.array([6.0, 5.0, 3.0])
_REFLECTION = 0.7  # of pressure, at every wall
_MICROPHONES = np.array([[2.85, 2.0, 1.4], [2.95, 2.0, 1.4]])
_PLACES = np.array([[2.2, 2.8, 1.5], [3.7, 2.7, 1.3]])
# The first three formants of five vowels, in Hz.
_VOWELS = (
    (730, 1090, 2440),
    (530, 1840, 2480),
    (270, 2290, 3010),
    (570, 840, 2410),
    (300, 870, 2240),
)


def babble(pitch_hz: float, rate: int, frames: int, seed: int) -> Floats:
    """A synthetic voice: syllables of a hiss and a vowel, with pauses."""
    random = np.random.default_rng(seed)
    voice, start = np.zeros(frames + rate), 0
    while start < frames:
        length = int(random.uniform(0.12, 0.35) * rate)
        pitch = pitch_hz * np.geomspace(random.uniform(0.8, 1.3), random.uniform(0.8, 1.3), length)
        sound = np.cumsum(pitch / rate) % 1 - 0.5 + 0.02 * random.standard_normal(length)
        vowel = sum(
            signal.lfilter(*signal.iirpeak(formant, 6, rate), sound)
            for formant in _VOWELS[random.integers(len(_VOWELS))]
        )
        hiss = 0.02 * np.diff(random.standard_normal(length + 1)) * np.geomspace(1, 1e-6, length)
        shape = signal.windows.tukey(length) * random.uniform(0.3, 1)
        voice[start : start + length] = (vowel + 0.2 * sound + 4 * hiss) * shape
        start += length + int(random.choice([0.02, 0.05, 0.1, 0.5]) * rate)
    return voice[:frames]


def _response(place: Floats, microphone: Floats, rate: int) -> Floats:
    """By the image method (Allen and Berkley, 1979), on a grid eight times finer than samples."""
    walls = np.stack(np.meshgrid(*[np.arange(-12, 13)] * 3), -1).reshape(-1, 3)
    mirrored = walls * _ROOM + np.where(walls % 2, _ROOM - place, place)
    distance = np.linalg.norm(mirrored - microphone, axis=1)
    arrival = np.round(distance / _SPEED_OF_SOUND * 8 * rate).astype(int)
    fine = np.bincount(arrival, _REFLECTION ** abs(walls).sum(1) / distance, 2 * rate)[: 2 * rate]
    # All reflections have one sign, which piles up far below the voice.
    return signal.sosfilt(
        signal.butter(2, 80, "highpass", fs=rate, output="sos"), signal.resample_poly(fine, 1, 8)
    )


def in_room(sounds: Sequence[Floats], rate: int) -> Floats:
    """Sources by frames by microphones. They are equally loud, and their sum peaks at one half."""
    images = []
    for sound, place in zip(sounds, _PLACES, strict=True):
        responses = np.stack([_response(place, mic, rate) for mic in _MICROPHONES], 1)
        image = signal.oaconvolve(sound[:, None], responses, axes=0)[: len(sound)]
        images.append(image / image.std())
    return np.array(images) * 0.5 / abs(np.sum(images, axis=0)).max()
