"""A simulated room with two sources, for the demo: heard by two microphones, or by a head."""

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
_HEAD = np.array([2.9, 2.1, 1.4])
_HEAD_RADIUS = 0.0875
_POSE_DEG = 5  # between the directions of the head for which responses are computed
_FINE = 8  # echoes lie on a grid this many times finer than samples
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


def in_room(sounds: Sequence[Floats], rate: int) -> Floats:
    """Sources by frames by microphones."""
    images = []
    for sound, place in zip(sounds, _PLACES, strict=True):
        responses = [_response(*_echoes(place, mic)[:2], rate) for mic in _MICROPHONES]
        heard = signal.oaconvolve(sound[:, None], np.transpose(responses), axes=0)
        images.append(heard[: len(sound)])
    return _levelled(images)


def at_head(sounds: Sequence[Floats], degrees: Sequence[float], yaw: Floats, rate: int) -> Floats:
    """Sources by frames by ears. `yaw` is the head's direction in each frame; left is negative."""
    images = []
    for sound, angle in zip(sounds, np.radians(degrees), strict=True):
        place = _HEAD + np.array([np.sin(angle), np.cos(angle), 0.05])
        seconds, amplitude, azimuth = _echoes(place, _HEAD)
        heard, poses = np.zeros((len(sound) + rate, 2)), yaw / _POSE_DEG
        for pose in range(int(np.floor(poses.min())), int(np.ceil(poses.max())) + 1):
            ears = _at_ears(seconds, amplitude, azimuth - np.radians(pose * _POSE_DEG), rate)
            share = np.maximum(0, 1 - abs(poses - pose))
            for start, end in np.flatnonzero(np.diff(np.pad(share > 0, 1))).reshape(-1, 2):
                part = signal.oaconvolve((sound * share)[start:end, None], ears, axes=0)
                heard[start : start + len(part)] += part
        images.append(heard[: len(sound)])
    return _levelled(images)


def _echoes(place: Floats, microphone: Floats) -> tuple[Floats, Floats, Floats]:
    """The delay, amplitude and azimuth of each mirror image (Allen and Berkley, 1979)."""
    walls = np.stack(np.meshgrid(*[np.arange(-12, 13)] * 3), -1).reshape(-1, 3)
    paths = walls * _ROOM + np.where(walls % 2, _ROOM - place, place) - microphone
    distance = np.linalg.norm(paths, axis=1)
    amplitude = _REFLECTION ** abs(walls).sum(1) / distance
    return distance / _SPEED_OF_SOUND, amplitude, np.arctan2(paths[:, 0], paths[:, 1])


def _response(seconds: Floats, amplitude: Floats, rate: int) -> Floats:
    length = _FINE * rate // 4
    fine = np.bincount(np.round(seconds * _FINE * rate).astype(int), amplitude, length)[:length]
    # All reflections have one sign, which piles up far below the voice.
    rumble = signal.butter(2, 80, "highpass", fs=rate, output="sos")
    return signal.sosfilt(rumble, signal.resample_poly(fine, 1, _FINE))


def _at_ears(seconds: Floats, amplitude: Floats, azimuth: Floats, rate: int) -> Floats:
    """Taps by ears, on a sphere that delays and shadows each echo (Brown and Duda, 1998)."""
    crossing, ears = _HEAD_RADIUS / _SPEED_OF_SOUND, []
    highs = signal.butter(1, 1 / (np.pi * crossing), "highpass", fs=rate)
    for side in (-1, 1):
        incidence = np.arccos(side * np.sin(azimuth))
        way = np.where(incidence < np.pi / 2, -np.cos(incidence), incidence - np.pi / 2)
        arrival = seconds + crossing * way
        shadow = _response(arrival, amplitude * (0.05 + 0.95 * np.cos(1.2 * incidence)), rate)
        ears.append(_response(arrival, amplitude, rate) + signal.lfilter(*highs, shadow))
    return np.transpose(ears)


def _levelled(images: list[Floats]) -> Floats:
    """Equally loud, with a sum that peaks at one half."""
    even = np.array([image / image.std() for image in images])
    return even * 0.5 / abs(even.sum(0)).max()
