"""Random colours, rooms and contours, for making many sounds out of few."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from tools.train.corpus import RATE, Sound

Random = np.random.Generator


def between(random: Random, low: float, high: float) -> float:
    """Evenly on a logarithmic scale."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def white(random: Random, frames: int) -> Sound:
    return random.standard_normal(frames, np.float32)


def levelled(sound: NDArray[np.floating]) -> Sound:
    return (sound / (sound.std() + 1e-12)).astype(np.float32)


def wandering(random: Random, frames: int, hertz: float) -> Sound:
    """A contour of about unit size that turns so many times a second."""
    knots = random.standard_normal(int(frames * hertz / RATE) + 2)
    coarse = np.interp(np.arange(0, frames, 16) * hertz / RATE, np.arange(len(knots)), knots)
    return coarse.astype(np.float32).repeat(16)[:frames]


def colour_at(
    random: Random, hertz: NDArray[np.floating], spread_db: float, knots: int = 8
) -> Sound:
    """A smooth random frequency response."""
    levels_db = random.normal(0, spread_db, knots)
    curve = np.interp(np.log2(hertz + 40), np.linspace(5.3, 13, knots), levels_db)
    return (10 ** (curve / 20)).astype(np.float32)


def colour(random: Random, frames: int, spread_db: float, knots: int = 8) -> Sound:
    """The same for the spectrum of so many frames, in steps of eight bins, which is quicker."""
    steps = colour_at(random, np.linspace(0, RATE / 2, frames // 16 + 1), spread_db, knots)
    return steps.repeat(8)[: frames // 2 + 1]


def passband(frames: int, low_hz: float, high_hz: float, order: int) -> Sound:
    hertz = fft.rfftfreq(frames, 1 / RATE).astype(np.float32) + 1
    return 1 / np.sqrt((1 + (low_hz / hertz) ** 4) * (1 + (hertz / high_hz).clip(0, 2) ** order))


def filtered(sound: Sound, response: NDArray[np.inexact]) -> Sound:
    return fft.irfft(fft.rfft(sound) * response, len(sound))


def reverberation(
    random: Random, frames: int, direct_db: float, longest_s: float = 0.9
) -> NDArray[np.complex64]:
    """A room's response, whose direct sound is so far above the rest."""
    rt60 = between(random, longest_s / 7.5, longest_s)
    seconds = np.arange(int(rt60 * RATE), dtype=np.float32) / RATE
    dense = random.random(len(seconds)) < (seconds / random.uniform(0.02, 0.08)) ** 2
    tail = white(random, len(seconds)) * dense * np.exp(-6.9 * seconds / rt60)
    tail *= 10 ** (-direct_db / 20) / np.linalg.norm(tail)
    return 1 + fft.rfft(tail, frames) * passband(frames, 20, between(random, 3000, 12000), 2)


def stretched(random: Random, sound: Sound, frames: int, speed: float) -> Sound:
    """From any place, looped, and played at about this speed."""
    length = fft.next_fast_len(int(frames * speed), real=True)
    start = random.integers(len(sound))
    taken = np.resize(
        np.concatenate([sound[start : start + length], sound[:start][:length]]), length
    )
    return fft.irfft(fft.rfft(taken), frames)


def turns(random: Random, frames: int, on_s: float, off_s: float) -> Sound:
    """A gate that is open and shut by turns, for up to so long, with edges of 16 ms."""
    lengths = random.uniform(0.1, 1, (int(5 * frames / RATE / min(on_s, off_s)) + 2, 2))
    edges = np.cumsum(lengths * [on_s, off_s]) * RATE - random.uniform(0, on_s + off_s) * RATE
    shut = np.searchsorted(edges, np.arange(0, frames + 256, 256)) % 2
    return np.interp(np.arange(frames) / 256, np.arange(len(shut)), 1 - shut).astype(np.float32)
