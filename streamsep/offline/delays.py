"""Measures how late one recording is against another, and how fast their clocks drift apart.

Each frame votes for the delay at which the two agree best (GCC-PHAT: Knapp and Carter, 1976). Every
talker has a delay of their own, so the votes lie on parallel lines:

    delay |        . . .'    talker 1      The lines' slope is the drift. Their middle is the offset
          |  . .'      . .'  talker 2      of the recorders, and what is left on either side of it
          |     . . .'                     is the sound's way through the room, which separation
          +---------------- time           needs. One line through all votes would tilt with turns.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamsep.offline.tape import Tape
from streamsep.stft import cut_frames, overlap_add

Seconds = NDArray[np.float64]

MOST_OFFSET_S = 60
_MOST_DRIFT = 400e-6

# Each is a whole number of samples at every usual rate, so that no recording needs resampling.
_FRAME_S, _HOP_S, _BATCH_S = 0.48, 0.24, 4.8
_ROUGH_FRAME_S, _PIECE_S = 0.16, 3.2

_TOP_HZ = 4000
_ROUGH_TOP_HZ = 1000  # the most drift within a piece is about one period of this
_STRETCH_S, _SEARCHED_S = 60, 600  # until a stretch is found that both have
_CLEAR = 6.0  # a peak, in standard deviations of a correlation; chance gives about 4
_LEAST_VOTES = 5
_LINE_S = 60e-6  # how closely the votes for a talker who sits still agree
_BLUR = np.hanning(9)  # over steps of a quarter of a line
_TALKER_S = 500e-6  # how closely those for a talker who sways agree
_ACOUSTIC_S = 0.015  # five metres


@dataclass(frozen=True)
class Lag:
    """What the first recording has at time t, the other has at t + seconds + drift * t."""

    seconds: float = 0
    drift: float = 0
    late: bool = False  # or early, by more than the way between microphones explains
    drifting: bool = False  # more steadily than a talker's moves explain
    talkers: tuple[float, float] = field(default=(0, 0), compare=False)  # least and most delay


def lag_between(first: NDArray[Any], other: NDArray[Any], rate: int) -> Lag | None:
    """Of two channels of 2 s or more. None if they have nothing in common."""
    reach = min(MOST_OFFSET_S, math.ceil(len(first) / rate / 4))

    def tapes() -> tuple[Tape, Tape]:
        return Tape([first], rate), Tape([other], rate)

    return _fitted(*_votes(*tapes(), 0, 0)) or find_lag(*tapes(), reach)


def find_lag(first: Tape, other: Tape, reach: int = MOST_OFFSET_S + 1) -> Lag | None:
    """Of two whole recordings, up to `reach` seconds apart. None if they have nothing in common."""
    for start in range(0, _SEARCHED_S, _STRETCH_S):
        if first.ends_before(start):
            break
        first.forget_before(start)
        other.forget_before(start - reach - 1)
        if (rough := _rough_lag(first, other, start, reach)) is not None:
            return _fitted(*_votes(first, other, start, rough))
    return None


def _rough_lag(first: Tape, other: Tape, start: float, reach: int) -> float | None:
    """Looks for each piece of a stretch of the first recording in the other."""
    rate = 2 * _ROUGH_TOP_HZ
    wanted = _whitened(first, start, _STRETCH_S)
    around = _whitened(other, start - reach, _STRETCH_S + 2 * reach)
    length, lags = round(_PIECE_S * rate), 2 * reach * rate
    size = 1 << (length + lags).bit_length()
    found = []
    for at in range(0, len(wanted), length):
        piece, stretch = wanted[at : at + length], around[at : at + length + lags]
        if piece.any() and stretch.any():
            product = np.fft.rfft(stretch, size) * np.fft.rfft(piece, size).conj()
            match = np.abs(np.fft.irfft(product, size)[:lags])
            by_chance = np.linalg.norm(piece) * stretch[stretch != 0].std()
            if match.max() > _CLEAR * by_chance:
                found.append((match.argmax() / rate - reach, match.max() / by_chance))
    if not found:
        return None
    places, strengths = np.transpose(found)
    support = (np.abs(places - places[:, None]) < _HOP_S / 4) @ strengths**2
    return places[support.argmax()]


def _whitened(tape: Tape, start: float, seconds: float) -> NDArray[np.float32]:
    """The phases below _ROUGH_TOP_HZ, as a signal at twice that rate."""
    size, hop_s = round(2 * _ROUGH_TOP_HZ * _ROUGH_FRAME_S), _ROUGH_FRAME_S / 2
    batches = [
        _phases(tape, start + at, _ROUGH_FRAME_S, _ROUGH_TOP_HZ)
        for at in np.arange(0, seconds + hop_s, _BATCH_S)
        if not at or not tape.ends_before(start + at)
    ]
    samples = overlap_add(np.concatenate(batches), np.hanning(size), size // 2, size)
    return samples[: round(seconds * 2 * _ROUGH_TOP_HZ)]


def _phases(tape: Tape, start: float, frame_s: float, top_hz: float) -> NDArray[np.complex64]:
    """A batch of half-overlapping frames by bins, each of size 1, or 0 in silence."""
    hop, frames = round(frame_s / 2 * tape.rate), round(2 * _BATCH_S / frame_s)
    samples = cut_frames(tape.read(start, (frames + 1) * hop), 2 * hop, hop)
    spectra = rough_spectra(samples)[:, : round(top_hz * frame_s) + 1]
    levels = np.abs(spectra)
    # Below this floor lies what the window leaks, which is alike in all recordings.
    return spectra * (1 / (levels + 1e-5 * levels.max(axis=1, keepdims=True) + 1e-30))


def rough_spectra(frames: NDArray[np.floating[Any]]) -> NDArray[np.complex64]:
    """Under a Hann window, at any scale. Unscaled, NumPy would work in double precision."""
    spectra = np.fft.rfft(frames * _hann(frames.shape[-1]), norm="forward")
    return spectra.astype(np.complex64, copy=False)


def percentiles(values: NDArray[Any], wanted: Sequence[float]) -> NDArray[Any]:
    """Along the first axis. NumPy's own begin by importing its masked arrays, which takes longer
    than a whole look at two microphones."""
    ordered, places = np.sort(values, axis=0), np.divide(wanted, 100) * (len(values) - 1)
    below, above = ordered[np.floor(places).astype(int)], ordered[np.ceil(places).astype(int)]
    return below + ((above - below).T * (places % 1)).T


@lru_cache(4)
def _hann(length: int) -> NDArray[np.float32]:
    return np.hanning(length).astype(np.float32)


def _votes(first: Tape, other: Tape, start: float, lag: float) -> tuple[Seconds, Seconds]:
    """The times of the frames that have a clear delay, and their delays. It follows `lag` as it
    drifts, to the end of either recording."""
    times, delays = [np.empty(0)], [np.empty(0)]
    for at in count(start, _BATCH_S):
        shift = round((at + lag) * other.rate) / other.rate - round(at * first.rate) / first.rate
        if first.ends_before(at) or other.ends_before(at + shift):
            break
        first.forget_before(at)
        other.forget_before(at + shift - 1)
        ours = _phases(first, at, _FRAME_S, _TOP_HZ)
        frames, peaks = _clear_peaks(_phases(other, at + shift, _FRAME_S, _TOP_HZ) * ours.conj())
        times.append(at + frames * _HOP_S + _FRAME_S / 2)
        delays.append(shift + peaks)
        if len(peaks) >= _LEAST_VOTES:
            lag = float(percentiles(delays[-1], [50])[0])
    return np.concatenate(times), np.concatenate(delays)


def _clear_peaks(cross_spectra: NDArray[np.complex64]) -> tuple[NDArray[np.intp], Seconds]:
    """Which frames have one, and where. An inverted microphone's peak points down."""
    size = 8192  # over twice as many as the band needs, so that a parabola fits a peak
    match = np.abs(np.fft.irfft(cross_spectra, size))
    frames = np.flatnonzero(match.max(axis=1) > _CLEAR * np.sqrt(np.square(match).mean(axis=1)))
    top = match[frames].argmax(axis=1)
    before, peak, after = (match[frames, (top + step) % size] for step in (-1, 0, 1))
    places = top + 0.5 * (before - after) / (before - 2 * peak + after - 1e-30)
    return frames, ((places / size + 0.5) % 1 - 0.5) * _FRAME_S


def _fitted(times: Seconds, delays: Seconds) -> Lag | None:
    if len(times) < _LEAST_VOTES:
        return None
    drift = _slope(times, delays)
    tilted, flat = _sharpness(np.stack([delays - drift * times, delays]), _LINE_S)
    gain = tilted / flat
    if gain < 1.05:
        drift = 0
    level = delays - drift * times
    talkers = _talkers(level)
    if len(talkers) < len(level) / 3:
        return None
    earliest, latest = float(talkers.min()), float(talkers.max())
    late = earliest > _ACOUSTIC_S or latest < -_ACOUSTIC_S
    drifting = gain > 2 and abs(drift) * np.ptp(times) > _TALKER_S
    # Sound that arrives from both sides, or nearly at once, shows that the two are in step.
    in_step = not drift and earliest < _TALKER_S and latest > -_TALKER_S
    seconds = 0 if in_step else (earliest + latest) / 2
    return Lag(seconds, drift, late, bool(drifting), (earliest, latest))


def _slope(times: Seconds, delays: Seconds) -> float:
    """The drift whose removal lines the votes up best, sought with ever finer lines."""
    span = np.ptp(times)
    best, reach = 0.0, _MOST_DRIFT
    while reach * span > _LINE_S:
        width = max(_LINE_S, reach * span / 40)
        drifts = best + reach * np.linspace(-1, 1, 81)
        best = drifts[_sharpness(delays - np.outer(drifts, times), width).argmax()]
        reach /= 4
    return float(best)


def _sharpness(delays: Seconds, width: float) -> NDArray[np.float64]:
    """For each row, about the number of pairs of votes that lie within `width` of each other."""
    delays = np.sort(delays)
    steps = np.round((delays - delays[:, [delays.shape[1] // 2]]) * 4 / width).clip(-4000, 4000)
    # One histogram holds all rows, with no gap longer than the blur.
    gaps = np.diff(steps, prepend=-np.inf).clip(max=len(_BLUR))
    places = gaps.cumsum().astype(int)
    counts = np.bincount(places, (np.abs(steps) < 4000).ravel())
    pairs = np.add.reduceat(np.square(np.convolve(counts, _BLUR)), places[:: steps.shape[1]])
    return np.maximum(1, pairs / 3)


def _talkers(delays: Seconds) -> Seconds:
    """The votes that many others agree with. Echoes and chance get few."""
    delays = np.sort(delays)
    below, above = (np.searchsorted(delays, delays + side * _TALKER_S / 2) for side in (-1, 1))
    agreeing = above - below
    return delays[agreeing >= max(_LEAST_VOTES, math.ceil(agreeing.max() / 8))]
