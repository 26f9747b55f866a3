"""The dictionary of a sound that is to be kept: typical magnitude spectra, by sparse NMF."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from streamsep._native.dsp.stft import sine_window
from streamsep.learn.grid import regrid
from streamsep.learn.harmonics import Grid
from streamsep.learn.lesson import Lesson
from streamsep.learn.model import Model
from streamsep.learn.nmf import Factorization, Floats
from streamsep.learn.pitches import Pitches
from streamsep.learn.teach import Progress, Trainer

KIND = "target"
# Trained on LibriSpeech (Panayotov, Chen, Povey and Khudanpur; CC BY 4.0), as docs/models.md says.
SPEECH_MODEL = Path(__file__).with_name("speech.model")

_ITERATIONS = 80
_MOST_CELLS = 8_000_000
_MOST_BASES = 2048


@dataclass(frozen=True)
class Recipe:
    window_ms: float
    band_hz: float
    bases: int
    sparsity: float
    octaves: Sequence[float]  # the lesson is also heard transposed by each of these

    @property
    def trainer(self) -> Trainer:
        return Trainer(KIND, self._train)

    def _train(self, lesson: Lesson, progress: Progress) -> Model:
        window = max(16, round(self.window_ms * lesson.rate / 1000))
        bin_hz = lesson.rate / window
        bins = min(window // 2, math.ceil(self.band_hz / bin_hz)) + 1
        limit = _MOST_CELLS // (bins * len(self.octaves))
        spectra = np.concatenate(
            [_transposed(lesson, round(window * 2**up), bins, limit) for up in self.octaves]
        )
        spectra = _balanced(spectra)
        fit = Factorization(spectra, _drawn_from(spectra, self.bases))
        for done in range(_ITERATIONS):
            fit.kl_step(self.sparsity)
            progress((done + 1) / _ITERATIONS)
        fit.rescale()
        meta = {"bin_hz": bin_hz, "window_ms": self.window_ms}
        return Model(KIND, meta, {"bases": fit.bases.copy()})


def bases_of(models: Sequence[Model], window_ms: float, bin_hz: float, bins: int) -> Floats:
    """The models' bases on this grid, each summing to one, for as many bins as they all cover."""
    covered = min(m.array("bases", 2).shape[1] * m.number("bin_hz") / bin_hz for m in models)
    bins = int(min(bins, covered)) // 8 * 8
    return np.concatenate([_fitted(model, window_ms, bin_hz, bins) for model in models])


class Soloist(NamedTuple):
    """Bases that sum to one."""

    taught: Floats
    notes: Floats  # of any instrument, for the rest
    pitches: Pitches  # of the taught bases, and then of the rest's notes


def with_notes(models: Sequence[Model], learned: Floats, grid: Grid) -> Soloist:
    """Adds to `bases_of` the models a basis for every note that they and the rest might play."""
    pitches = Pitches(grid._replace(bins=learned.shape[1]))
    ends = np.cumsum([len(model.array("bases", 2)) for model in models])
    groups = map(pitches.add_taught, models, np.split(learned, ends[:-1]))
    taught, notes = np.vstack([*groups]), pitches.add_rest()
    taught /= taught.sum(axis=1, keepdims=True)
    return Soloist(taught, notes / notes.sum(axis=1, keepdims=True), pitches)


def random_bases(count: int, bins: int, seed: int = 0) -> Floats:
    """Peaky, so that they grow apart. Drawn bin by bin, so a lower rate gets the same ones."""
    bases = np.random.default_rng(seed).random((bins, count), np.float32).T ** 4 + np.float32(1e-4)
    return bases / bases.sum(axis=1, keepdims=True)


def _fitted(model: Model, window_ms: float, bin_hz: float, bins: int) -> Floats:
    stored, taught_ms = model.array("bases", 2), model.number("window_ms")
    if np.iscomplexobj(stored) or stored.min() < 0 or len(stored) > _MOST_BASES:
        raise model.damaged(f"its bases are not up to {_MOST_BASES} magnitude spectra")
    if not bins or not stored.any():
        raise model.damaged("its bases cover next to no frequencies")
    if not 2 / 3 <= taught_ms / window_ms <= 3 / 2:
        message = f"the model {model.name} was trained on {taught_ms:g} ms windows"
        warnings.warn(f"{message}, and will fit {window_ms:g} ms poorly", stacklevel=1)
    bases = regrid(stored / stored.max(), model.number("bin_hz"), bin_hz, bins)
    bases = np.maximum(bases, 1e-12)
    return bases / bases.sum(axis=1, keepdims=True)


def _transposed(lesson: Lesson, window: int, bins: int, limit: int) -> Floats:
    """A longer window has narrower bins, so reading them as usual raises the pitch."""
    spectra = abs(lesson.spectra(sine_window(window), window // 4, limit=limit))[:, :bins]
    return np.pad(spectra, [(0, 0), (0, bins - spectra.shape[1])], mode="reflect")


def _balanced(spectra: Floats) -> Floats:
    """Without the faintest frames, and with the loudest counting for less."""
    levels = spectra.sum(axis=1) + np.float32(1e-12)
    sounding = levels > 0.15 * levels.mean()
    spectra = spectra[sounding] / np.sqrt(levels[sounding, None])
    return spectra / (spectra.mean() or 1)


def _drawn_from(spectra: Floats, count: int) -> Floats:
    """Frames from all through the lesson, blurred so that no two are alike."""
    random = np.random.default_rng(0)
    frames = spectra[np.linspace(0, len(spectra) - 1, count).round().astype(int)]
    blur = spectra.mean(axis=0) * random.random(frames.shape, np.float32)
    return frames / (frames.mean(axis=1, keepdims=True) + 1e-12) + blur
