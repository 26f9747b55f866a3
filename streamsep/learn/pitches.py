"""Instruments as voices whose pitch can be followed, and the bases that this adds to theirs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from streamsep._native.dsp.follower import PitchFollower
from streamsep.learn.harmonics import (
    HIGHEST,
    LOWEST,
    SEMITONE,
    Grid,
    Notes,
    Reals,
    Steps,
    combs,
    hertz_of,
)
from streamsep.learn.model import Model
from streamsep.learn.nmf import Floats

MOST_NOTES = HIGHEST - LOWEST + 1  # of one voice

_LEAST_CLEAR = 0.3  # of an instrument's bases must be notes, or it counts as having none
_REACH = 12 * SEMITONE  # beyond the lesson's range
_RESTING = 0.2  # the odds of a rest
# For each step between a note and the nearest that was taught, its log-probability falls by
_STRANGENESS = 0.2  # this when it starts,
_TOLL_PER_S, _TOLL_FREE = 2.4, 2 * SEMITONE  # and by this while it lasts, but for the first steps.

_ANY_RANGE = -30 * SEMITONE, 18 * SEMITONE  # 78 Hz to 1.2 kHz
_ANY_CORNER_HZ = 1000
_ANY_PLIANCY = 5.0  # what an unknown voice has lately played counts this much beside its prior
_HABIT_S = 6.0

_BASIS_WAVER_CENTS, _TEMPLATE_WAVER_CENTS = 6, 8
_BREATH = 0.003  # of a note's magnitude lies between its partials

_FOLLOWED_HZ = 60, 4000
_SMOOTHING_HZ = 250  # either side, for the local mean that a contrast lacks
_CUSHION = 0.3  # of the overall mean is added to the local one, lest empty bands count
_EVIDENCE_PER_S = 700  # the weight of a frame's fit against the odds of its notes
_DOUBT = 6  # divides the log-odds behind a support, so the fit can overrule a narrow choice
_NOTE_S = 0.6  # how long a voice is expected to stay as it is
_RELEASE_S = 0.09  # how long a note keeps its support

_ALWAYS = -1  # in place of a cell


@dataclass(frozen=True)
class Voice:
    """Plays one of these notes at a time, or rests."""

    pitches: NDArray[np.intp]  # every step of its range
    partials: Reals
    untaught: Reals  # how many steps each is from a note of the lesson
    pliancy: float = 0.0  # a taught voice forms no habits, which would confirm its mistakes

    @staticmethod
    def taught(notes: Notes, top_hz: float) -> "Voice":
        known = notes.pitches[notes.clear]
        low, high = max(LOWEST, known.min() - _REACH), min(HIGHEST, known.max() + _REACH)
        pitches = np.arange(round(low), round(high) + 1)
        untaught = notes.distances(pitches).min(axis=1)
        return Voice(pitches, notes.partials_at(pitches, top_hz), untaught)

    @staticmethod
    def unknown(top_hz: float) -> "Voice":
        """Any instrument: its partials fall by 3 dB an octave, and by 9 above a corner."""
        pitches = np.arange(*_ANY_RANGE)
        hertz = hertz_of(pitches)
        numbers = np.arange(1, top_hz / hertz[0] + 2)
        partials = numbers**-0.5 / np.hypot(1, np.outer(hertz, numbers) / _ANY_CORNER_HZ)
        return Voice(pitches, partials, np.zeros(len(pitches)), _ANY_PLIANCY)

    def bases(self, grid: Grid) -> Floats:
        notes = combs(self.pitches, self.partials, grid, _BASIS_WAVER_CENTS)
        notes /= notes.sum(axis=1, keepdims=True)
        return notes + _BREATH * notes.mean(axis=0)

    def templates(self, grid: Grid, lowest: int, smoothing: int) -> Floats:
        """Contrasts, as follower.h makes them of frames; the last, for a rest, is empty."""
        roots = np.sqrt(combs(self.pitches, self.partials, grid, _TEMPLATE_WAVER_CENTS))
        roots[:, :lowest] = 0
        width = 2 * smoothing + 1
        sums = np.pad(roots, [(0, 0), (smoothing + 1, smoothing)]).cumsum(axis=1)
        means = (sums[:, width:] - sums[:, :-width]) / width
        least = _CUSHION * roots.mean(axis=1, keepdims=True) + 1e-30
        contrasts = (roots - means) / np.sqrt(means + least)
        contrasts /= np.linalg.norm(contrasts, axis=1, keepdims=True) + 1e-30
        return np.pad(contrasts, [(0, 1), (0, 0)])

    def prior(self) -> Reals:
        odds = np.exp(-_STRANGENESS * self.untaught)
        return np.append((1 - _RESTING) * odds / odds.sum(), _RESTING)

    def tolls(self, hop_s: float) -> Reals:
        return np.append(_TOLL_PER_S * hop_s * np.maximum(self.untaught - _TOLL_FREE, 0), 0)


class Pitches:
    """The voices of a dictionary, and the voice and the note that each of its bases belongs to.

    Each `add` method returns bases for the dictionary, to be kept in the order of the calls.
    A dictionary of `count` bases may end with free ones, which belong to no note.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.voices: list[Voice] = []
        self.cells: list[int] = []
        self.followed = False  # whether any taught instrument has notes
        self._seeds: list[bool] = []
        self._top_hz = grid.bins * grid.bin_hz
        self._doubt = _DOUBT

    def add_taught(self, model: Model, learned: Floats, cents: Sequence[float] = (0,)) -> Floats:
        """The model's bases, which `learned` has in these tunings, then any notes that follow."""
        stored = model.array("bases", 2)
        own = Grid(model.number("bin_hz"), stored.shape[1], model.number("window_ms"))
        notes = Notes.of((stored / stored.max()).astype(np.float32), own)
        if notes.clear.mean() < _LEAST_CLEAR:
            self.voices.append(Voice.unknown(self._top_hz))  # lest others take its notes
            self.cells += [_ALWAYS] * len(learned)
            self._seeds += [True] * len(learned)
            return learned
        self.followed = True
        voice = Voice.taught(notes, self._top_hz)
        pitches = np.add.outer(np.multiply(cents, SEMITONE / 100), notes.pitches).ravel()
        self._add_voice(voice, np.concatenate([pitches, voice.pitches]))
        # Beside a follower, a coarser choice of tunings and pitches does.
        coarse = (np.arange(len(cents)) - len(cents) // 2) % 3 == 0
        self._seeds += [*coarse.repeat(len(stored)), *(np.arange(len(voice.pitches)) % 2 == 0)]
        return np.vstack([learned, voice.bases(self.grid)])

    def add_rest(self) -> Floats:
        """Notes of any instrument, for whatever was not taught; none if nothing is followed."""
        if not self.followed:
            return np.zeros((0, self.grid.bins), np.float32)
        self._doubt = 1  # these fit any note, and would take whatever was left open
        voice = Voice.unknown(self._top_hz)
        self._add_voice(voice, voice.pitches)
        self._seeds += [False] * len(voice.pitches)
        return voice.bases(self.grid)

    def seeds(self, count: int) -> NDArray[np.bool_]:
        """The bases that are tried even when no note speaks for them."""
        return np.array(self._seeds + [True] * (count - len(self._seeds)))

    def follower(self, hop_s: float, count: int) -> PitchFollower | None:
        if not self.followed:
            return None
        grid = self.grid.up_to(_FOLLOWED_HZ[1])
        grid = grid._replace(bins=max(8, grid.bins // 8 * 8))
        lowest = min(round(_FOLLOWED_HZ[0] / grid.bin_hz), grid.bins - 1)
        smoothing = round(_SMOOTHING_HZ / grid.bin_hz)
        rules = {
            "evidence": _EVIDENCE_PER_S * hop_s,
            "stay": math.exp(-hop_s / _NOTE_S),
            "release": math.exp(-hop_s / _RELEASE_S),
            "cushion": _CUSHION,
            "doubt": self._doubt,
            "smoothing": smoothing,
        }
        last_rest = self._first_cells()[-1] - 1  # which never has support
        return PitchFollower(
            rules,
            np.vstack([voice.templates(grid, lowest, smoothing) for voice in self.voices]),
            lowest,
            self._first_cells(),
            np.concatenate([voice.prior() for voice in self.voices]),
            np.concatenate([voice.tolls(hop_s) for voice in self.voices]),
            np.repeat([voice.pliancy for voice in self.voices], np.diff(self._first_cells())),
            self.cells + [last_rest] * (count - len(self.cells)),
        )

    @staticmethod
    def habit_rate(hop_s: float) -> float:
        return -math.expm1(-hop_s / _HABIT_S)

    def supports(self, magnitudes: Floats, hop_s: float, count: int) -> Floats:
        """For a whole file, frames by bases.

        After a first hearing to form habits, it is followed backward and forward.
        """
        follower, rate = self.follower(hop_s, count), self.habit_rate(hop_s)
        if follower is None:
            return np.ones((len(magnitudes), count), np.float32)
        follower.supports(magnitudes, rate)
        both = follower.supports(magnitudes[::-1], rate)[::-1] + follower.supports(magnitudes, rate)
        return both / 2

    def _first_cells(self) -> list[int]:
        return np.cumsum([0, *(len(voice.pitches) + 1 for voice in self.voices)]).tolist()

    def _add_voice(self, voice: Voice, pitches: Steps) -> None:
        """With bases at these pitches. One out of range gets the rest's cell, and so no support."""
        steps, rest = np.round(pitches).astype(np.intp) - voice.pitches[0], len(voice.pitches)
        cells = np.where((steps >= 0) & (steps < rest), steps, rest)
        self.cells += (self._first_cells()[-1] + cells).tolist()
        self.voices.append(voice)
