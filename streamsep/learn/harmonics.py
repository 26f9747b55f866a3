"""The notes in an instrument's bases, and from them the spectra of notes that it never played.

Pitches are in steps of a quarter of a semitone, counted from 440 Hz.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamsep.learn.nmf import Floats

Reals = NDArray[np.floating]
Steps = NDArray[Any]  # pitches, whole or not

SEMITONE = 4  # steps
LOWEST, HIGHEST = -42 * SEMITONE, 30 * SEMITONE  # 39 Hz and 2.5 kHz

_BIN_HZ = 1, 1000  # no window makes finer bins, and coarser ones show no note
_SIEVE_HZ = 8000
_SIEVE_STEP = 0.4
_PEAK_WIDTH = 0.78  # a steady partial's standard deviation, times the window's length
_CLEAR_POWER, _CLEAR_EXCESS = 0.85, 0.3  # see `_sifted`
_BY_HERTZ = 0.6  # how far the envelope stays at its frequencies, rather than moving with the note
_NEIGHBOURS = 2 * SEMITONE
_FAINTEST = 1e-3  # of a note's amplitude


class Grid(NamedTuple):
    """The bins of a spectrum."""

    bin_hz: float
    bins: int
    window_ms: float

    @property
    def hertz(self) -> Floats:
        return np.arange(self.bins, dtype=np.float32) * np.float32(self.bin_hz)

    @property
    def peak_hz(self) -> float:
        return min(max(_PEAK_WIDTH * 1000 / self.window_ms, self.bin_hz / 2), _SIEVE_HZ)

    def up_to(self, top_hz: float) -> "Grid":
        return self._replace(bins=min(self.bins, round(top_hz / self.bin_hz)))


def hertz_of(pitches: Steps) -> Reals:
    return 440 * 2 ** (pitches / (12 * SEMITONE))


@dataclass(frozen=True)
class Notes:
    """What some bases say of their instrument."""

    pitches: Reals  # the likeliest of each basis
    clear: NDArray[np.bool_]  # whether that basis is one note and little else
    partials: list[Reals]  # of the clear ones: amplitudes, of unit length

    @staticmethod
    def of(bases: Floats, grid: Grid) -> "Notes":
        if not _BIN_HZ[0] < grid.bin_hz < _BIN_HZ[1]:
            return Notes(np.zeros(len(bases)), np.zeros(len(bases), bool), [])
        pitches, clear = _sifted(bases, grid.up_to(_SIEVE_HZ))
        found = zip(bases[clear], hertz_of(pitches[clear]), strict=True)
        return Notes(pitches, clear, [_partials(basis, hz, grid) for basis, hz in found])

    def distances(self, pitches: Steps) -> Reals:
        """From each of these to each clear note."""
        return abs(pitches[:, None] - self.pitches[self.clear])

    def partials_at(self, pitches: Steps, top_hz: float) -> Reals:
        """Pitches by partials: the geometric mean of what the nearest notes suggest.

        What sets a partial apart from its neighbours goes with its number, as the clarinet's weak
        even ones do. The smooth envelope goes mostly with frequency, as the bassoon's formant does.
        """
        distances, hertz = self.distances(pitches), hertz_of(pitches)
        least = distances.min(axis=1, keepdims=True)
        weights = np.exp((least**2 - distances**2) / (2 * (_NEIGHBOURS + least / 2) ** 2))
        weights /= weights.sum(axis=1, keepdims=True)
        numbers = np.arange(1, top_hz / hertz.min() + 2)
        levels = np.zeros((len(pitches), len(numbers)))
        taught = zip(weights.T, hertz_of(self.pitches[self.clear]), self.partials, strict=True)
        for weight, own_hz, partials in taught:
            own_numbers, own = np.arange(1, len(partials) + 1), np.log(partials + _FAINTEST)
            envelope = np.convolve(np.pad(own, 1, "edge"), [0.25, 0.5, 0.25], "valid")
            moved = np.interp(np.outer(hertz / own_hz, numbers), own_numbers, envelope)
            change = moved - np.interp(numbers, own_numbers, envelope)
            levels += weight[:, None] * (np.interp(numbers, own_numbers, own) + _BY_HERTZ * change)
        return np.exp(levels)


def combs(pitches: Steps, partials: Reals, grid: Grid, waver_cents: float) -> Floats:
    """Magnitude spectra of notes whose pitch wavers a little, which widens their high partials."""
    hertz = hertz_of(pitches).astype(np.float32)[:, None]
    numbers = np.maximum(np.round(grid.hertz / hertz), 1)
    wavering = np.float32((2 ** (waver_cents / 1200) - 1) / grid.peak_hz) * numbers * hertz
    widening = 1 + np.square(wavering)
    away = np.square((grid.hertz - numbers * hertz) / np.float32(grid.peak_hz)) / widening
    peaks = np.exp(-np.minimum(away / 2, 30)) + 0.02 / (1 + away / 4)  # the lobe and its skirts
    columns = np.minimum(numbers.astype(np.intp), partials.shape[1]) - 1
    return np.take_along_axis(partials.astype(np.float32), columns, 1) * peaks / widening**0.25


def _sifted(bases: Floats, grid: Grid) -> tuple[Reals, NDArray[np.bool_]]:
    """The pitch whose sieve passes most of a basis in excess of chance, which keeps it from the
    octave below. It is clear if that excess is large and nearly all the power passes."""
    pitches, holes, chance = _sieves(grid)
    shares = bases[:, : grid.bins] / (bases[:, : grid.bins].sum(axis=1, keepdims=True) + 1e-30)
    excess = shares @ (holes - chance).T
    best, powers = excess.argmax(axis=1), np.square(shares)
    passed = (powers * np.minimum(1, 2 * holes[best])).sum(axis=1)
    clear = (passed > _CLEAR_POWER * powers.sum(axis=1)) & (excess.max(axis=1) > _CLEAR_EXCESS)
    return pitches[best], clear & (2 * hertz_of(pitches[best]) < grid.bins * grid.bin_hz)


@lru_cache(maxsize=1)
def _sieves(grid: Grid) -> tuple[Reals, Floats, Floats]:
    pitches = np.arange(LOWEST, HIGHEST, _SIEVE_STEP)
    hertz = hertz_of(pitches).astype(np.float32)[:, None]
    width = np.hypot(np.float32(1.5 * grid.peak_hz), np.float32(0.006) * grid.hertz)
    away = (grid.hertz - np.maximum(np.round(grid.hertz / hertz), 1) * hertz) / width
    chance = np.minimum(1, np.float32(np.sqrt(2 * np.pi)) * width / hertz)
    return pitches, np.exp(-np.minimum(np.square(away) / 2, 30)), chance


def _partials(basis: Floats, hertz: float, grid: Grid) -> Reals:
    numbers = np.round(grid.hertz / hertz).astype(np.intp)
    near = abs(grid.hertz - numbers * hertz) < 3.2 * grid.peak_hz + 0.01 * grid.hertz
    powers = np.bincount(numbers, np.square(basis, dtype=float) * near)
    amplitudes = np.sqrt(powers[1 : int(grid.hertz[-1] / hertz) + 1])
    return amplitudes / (np.linalg.norm(amplitudes) or 1)
