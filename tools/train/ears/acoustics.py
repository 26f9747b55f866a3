"""Random rooms and heads, quick enough to make scenes while a network trains.

Both are circular harmonics, [1, cos φ ... cos Nφ, sin φ ... sin Nφ], so that turning the head
only mixes their products. Spectra have SIZE points.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal

from tools.train.corpus import RATE, Sound
from tools.train.sounds.shaping import colour_at

ORDERS = np.arange(1, 12)
TAPS, SIZE = 7936, 12288
HERTZ = fft.rfftfreq(SIZE, 1 / RATE)
SOUND_M_S = 343
EARLY_S = 0.05  # mirror images up to here, and noise that decays after it
SINC = np.arange(-8, 9)

Spectra = NDArray[np.complex64]


def harmonics(radians: NDArray[np.floating]) -> Sound:
    """Directions by harmonics."""
    angles = np.outer(radians, ORDERS)
    return np.hstack([angles[:, :1] ** 0, np.cos(angles), np.sin(angles)]).astype(np.float32)


class Room:
    """The fields at a listener's place: of the wearer's own mouth, of talkers, and of far noises.
    Each source stands straight ahead, and has unit power."""

    def __init__(self, random: np.random.Generator) -> None:
        self.size = random.uniform([3.5, 3, 2.4], [11, 9, 3.8])
        self.rt60 = random.choice([0.1, 0.2, 0.3, 0.3, 0.4, 0.4, 0.5, 0.65])
        self.rt60 *= random.uniform(0.85, 1.15)
        self.ear = self.size * random.uniform([0.35, 0.35, 0.35], [0.65, 0.65, 0.55])
        self.level_echoes = random.random() < 0.5
        self.dullness = max(0, random.uniform(-0.4, 0.8))  # how much sooner the highs die away
        self.mouth = self._field(random, random.uniform(0.1, 0.2))
        self.talkers = [self._field(random, random.uniform(0.6, 1.7)) for _ in range(5)]
        self.noises = [self._field(random, random.uniform(2, 7)) for _ in range(3)]

    def _field(self, random: np.random.Generator, metres: float) -> Spectra:
        heading = random.uniform(0, 2 * np.pi)
        place = self.ear + metres * np.array([np.cos(heading), np.sin(heading), 0.03])
        place = np.clip(place, 0.2, self.size - 0.2)
        seconds = np.arange(TAPS) / RATE
        echoes = self._mirror_images(place, metres) + self._tail(random, seconds)
        lows = signal.lfilter([0.4], [1, -0.6], echoes)
        field = lows + (echoes - lows) * np.exp(-6.9 * self.dullness * seconds / self.rt60)
        return fft.rfft((field / np.linalg.norm(field[0])).astype(np.float32), SIZE)

    def _mirror_images(self, place: NDArray[np.float64], metres: float) -> NDArray[np.float64]:
        """Allen and Berkley (1979), with Eyring's absorption. The direct sound is as faint as it
        is at `metres`, even if the room is too small for that."""
        surface = 2 * self.size @ np.roll(self.size, 1)
        wall = np.exp(-0.0805 * self.size.prod() / (surface * self.rt60))
        cells = np.mgrid[-6:7, -7:8, -8:9].reshape(3, -1).T
        paths = cells * self.size + np.where(cells % 2, self.size - place, place) - self.ear
        length, bounces = np.linalg.norm(paths, axis=1), abs(cells).sum(1)
        delay = (length - length.min()) * RATE / SOUND_M_S + len(SINC)
        amplitude = wall**bounces / np.where(bounces, length, metres)
        amplitude *= np.where(bounces > 2, (-1) ** np.arange(len(cells)) * (-1) ** bounces, 1)
        azimuth = np.arctan2(paths[:, 1], paths[:, 0])
        azimuth -= azimuth[length.argmin()]
        if not self.level_echoes:  # from above or below, a sound is less far to the side
            side = np.sin(azimuth) * np.hypot(*paths.T[:2]) / length
            azimuth = np.arctan2(side, np.sign(np.cos(azimuth)) * np.sqrt(1 - side**2))
        early = np.flatnonzero(delay < EARLY_S * RATE)
        taps = np.rint(delay[early, None]).astype(int) + SINC
        offset = taps - delay[early, None]
        pulses = np.zeros((len(early), TAPS), np.float32)
        np.put_along_axis(pulses, taps, np.sinc(offset) * np.cos(offset * np.pi / 18) ** 2, 1)
        return (harmonics(azimuth[early]) * amplitude[early, None]).T @ pulses

    def _tail(self, random: np.random.Generator, seconds: NDArray[np.float64]) -> NDArray:
        density = 4 * np.pi * SOUND_M_S / (self.size.prod() * RATE)
        envelope = np.sqrt(density / 2) * np.exp(-6.9 * seconds / self.rt60) * (seconds > EARLY_S)
        tail = envelope * random.standard_normal((1 + 2 * len(ORDERS), TAPS))
        tail[0] *= np.sqrt(2)
        return tail


def random_head(random: np.random.Generator, rings: list[Sound]) -> Spectra:
    """Harmonics by ears by bins: a measured head of another size, or microphones behind the ears
    of a sphere; either with microphones that do not match."""
    azimuths = np.arange(rings[0].shape[1]) * 2 * np.pi / rings[0].shape[1]
    hertz = HERTZ[::16] * random.uniform(0.88, 1.12)
    if random.random() < 0.25:
        ring = _sphere(azimuths, hertz, np.radians(random.uniform(92, 115)))
    else:
        taps = rings[random.integers(len(rings))]
        waves = np.exp(-2j * np.pi / RATE * np.outer(np.arange(len(taps)), hertz.clip(0, 7900)))
        ring = np.tensordot(taps.astype(np.complex64), waves.astype(np.complex64), (0, 0))
    series = np.tensordot(np.linalg.pinv(harmonics(azimuths)), ring, 1).astype(np.complex64)
    head = fft.rfft(fft.irfft(series)[..., : SIZE // 48], SIZE)
    mismatch = random.choice([0.2, 1, 1.5])
    return head * np.array([_microphone(random, mismatch) for _ in range(2)], np.complex64)


def _sphere(azimuths: NDArray[np.float64], hertz: NDArray, behind: float) -> NDArray:
    """The head shadow and the delay of Brown and Duda (1998)."""
    crossing = 0.0875 / SOUND_M_S
    incidence = np.arccos(np.cos(azimuths[:, None] - [behind, -behind]))[..., None]
    shadow = 1.05 + 0.95 * np.cos(incidence * 1.2)
    delay = crossing * np.where(incidence < np.pi / 2, -np.cos(incidence), incidence - np.pi / 2)
    s = 1j * np.pi * hertz * crossing
    return (1 + shadow * s) / (1 + s) * np.exp(-2j * np.pi * hertz * (delay + 0.002))


def _microphone(random: np.random.Generator, mismatch: float) -> NDArray[np.complex128]:
    corner_hz = 25 * np.exp(random.normal(0, 0.2 * mismatch))
    gain = 10 ** (random.normal(0, 0.7 * mismatch) / 20) * colour_at(random, HERTZ, 0.5 * mismatch)
    late = np.exp(-2j * np.pi * HERTZ * random.normal(0, 8e-6 * mismatch))
    return gain * late * HERTZ / (HERTZ - 1j * corner_hz)


def at_ears(field: Spectra, head: Spectra, degrees: NDArray[np.floating]) -> Spectra:
    """The responses, directions by ears by bins, of a source at `degrees`; negative is left."""
    count = len(ORDERS)
    a, b = field[1 : 1 + count, None], field[1 + count :, None]
    c, d = head[1 : 1 + count], head[1 + count :]
    products = np.concatenate([field[0] * head[:1], a * c + b * d, a * d - b * c])
    mixed = harmonics(-np.radians(degrees)) @ products.view(np.float32).reshape(len(products), -1)
    return mixed.view(np.complex64).reshape(len(degrees), 2, -1)
