"""What is learned of one instrument, and the dictionary that several of them make."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamsep._native.dsp.fft import fft_size
from streamsep._native.dsp.stft import sine_window
from streamsep.errors import StreamsepError
from streamsep.learn.grid import regrid
from streamsep.learn.harmonics import Grid
from streamsep.learn.lesson import Lesson
from streamsep.learn.model import Model
from streamsep.learn.nmf import Floats, activations_for, factorize
from streamsep.learn.pitches import Pitches
from streamsep.learn.teach import Progress, Trainer

FITTED_HZ = 8000  # what lies above is shared out, but has no say in the fit

_DETUNE_STEP_CENTS = 12
_SPARSITY = 1.5  # makes each basis a whole note, rather than a partial that any instrument has
_ITERATIONS = 60
_MOST_FRAMES = 4000
_MOST_MB = 128  # of one table; a node keeps several


def analysis_window(length: int) -> NDArray[np.float64]:
    """Between the sine window's narrow peak and the Hann window's low skirts."""
    return sine_window(length) ** 1.4


def fitted_bins(bin_hz: float, bins: int, top_hz: float = FITTED_HZ) -> int:
    """A multiple of the kernels' step."""
    return max(8, min(bins, round(top_hz / bin_hz)) // 8 * 8)


def trainer(values: Mapping[str, Any]) -> Trainer:
    def train(lesson: Lesson, progress: Progress) -> Model:
        window = analysis_window(round(values["window_ms"] * lesson.rate / 1000))
        size = fft_size(len(window))
        spectra = np.abs(lesson.spectra(window, len(window) // 4, size, _MOST_FRAMES))
        bin_hz = lesson.rate / size
        low = spectra[:, : fitted_bins(bin_hz, spectra.shape[1])]
        bases, activations = factorize(
            low, values["bases"], _ITERATIONS, sparsity=_SPARSITY, progress=progress
        )
        bases = np.hstack([bases, bases_for(spectra[:, low.shape[1] :], activations)])
        return Model("nmf", {"bin_hz": bin_hz, "window_ms": values["window_ms"]}, {"bases": bases})

    return Trainer("nmf", train)


def bases_for(spectra: Floats, activations: Floats) -> Floats:
    """The bases that explain these spectra best with the given activations."""
    level = activations.mean()
    return activations_for(spectra.T / level, activations.T / level, 15).T


@dataclass(frozen=True)
class Dictionary:
    """Magnitude bases on one grid of bins. Each sums to one over the first `fitted` bins."""

    bases: Floats
    first: Sequence[int]  # source s has the bases from first[s] to first[s + 1]
    fitted: int
    learned: Sequence[int]  # this many of each source's are a model's own; notes follow them
    pitches: Pitches
    free: int = 0  # this many bases, the last of the last source's, learn as they go

    @property
    def sources(self) -> int:
        return len(self.first) - 1

    @property
    def owners(self) -> NDArray[np.intp]:
        return np.repeat(np.arange(self.sources), np.diff(self.first))

    def in_band(self) -> Floats:
        return self.bases[:, : self.fitted]


def tunings(detune_cents: float) -> NDArray[np.float64]:
    """The frequency ratios at which each basis is repeated, evenly about one."""
    steps = math.ceil(detune_cents / _DETUNE_STEP_CENTS)
    return 2 ** (np.linspace(-detune_cents, detune_cents, 2 * steps + 1) / 1200)


def check_size(bases: int, detune_cents: float, columns: int) -> None:
    """Refuse a table with a row for every tuning of these bases, if it is beyond reason."""
    megabytes = 4e-6 * bases * len(tunings(detune_cents)) * columns
    if megabytes > _MOST_MB:
        raise StreamsepError(
            f"these settings make a table of {math.ceil(megabytes):,} MB, and {_MOST_MB} MB is the "
            "most; lower bases or detune_cents, or teach fewer sounds"
        )


def assemble(
    models: Sequence[Model], rate: int, window: int, detune_cents: float, free: int = 0
) -> Dictionary:
    """For a window of this many samples: each instrument's bases, in one tuning after another,
    and then a basis for every note that it might play."""
    size = fft_size(window)
    bin_hz, bins = rate / size, size // 2 + 1
    check_size(sum(len(model.array("bases", 2)) for model in models), detune_cents, bins)
    tops = [model.array("bases", 2).shape[1] * model.number("bin_hz") for model in models]
    fitted = fitted_bins(bin_hz, bins, min(FITTED_HZ, *tops))
    pitches, ratios = Pitches(Grid(bin_hz, bins, 1000 * window / rate)), tunings(detune_cents)
    groups, learned = [], []
    for model in models:
        own = np.vstack([*_retuned(model, bin_hz, bins, detune_cents)])
        groups.append(pitches.add_taught(model, own, (1200 * np.log2(ratios)).tolist()))
        learned.append(len(own))
        check_size(sum(map(len, groups)) - sum(learned), 0, bins)
    if free:  # peaky, so that they differ from the start
        notes, loose = pitches.add_rest(), np.random.default_rng(0).random((free, bins), np.float32)
        groups.append(np.vstack([notes, loose**4]))
    bases = np.vstack(groups)
    bases += 1e-7 * bases.max(axis=1, keepdims=True) + 1e-20
    bases /= bases[:, :fitted].sum(axis=1, keepdims=True)
    first = np.cumsum([0, *map(len, groups)]).tolist()
    return Dictionary(bases, first, fitted, learned, pitches, free)


def _retuned(model: Model, bin_hz: float, bins: int, detune_cents: float) -> Iterator[Floats]:
    """Above the band that was taught, a basis goes on at the level of that band's top quarter."""
    taught = model.array("bases", 2)
    if taught.dtype.kind != "f" or taught.min() < 0 or not taught.any():
        raise model.damaged("its bases are not magnitude spectra")
    taught = taught / taught.max()
    beyond = taught[:, taught.shape[1] * 3 // 4 :].mean(axis=1, keepdims=True)
    for ratio in tunings(detune_cents):
        own_hz = model.number("bin_hz") * ratio
        bases = regrid(taught, own_hz, bin_hz, bins)
        bases[:, int((taught.shape[1] - 1) * own_hz / bin_hz) + 1 :] = beyond
        yield bases
