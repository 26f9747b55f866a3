"""Finds untaught sources, taking each to be one spectrum that comes and goes, as a note does."""

from dataclasses import replace

import numpy as np

from streamsep.learn.instruments import bases_for
from streamsep.learn.nmf import Factorization, Floats, activations_for, factorize
from streamsep.offline.method import Progress
from streamsep.offline.monaural import Mixture, Parts

_STARTS = 8
_TRIAL_FRAMES = 1500


def find_notes(mixture: Mixture, sources: int, bases: int, seed: int, progress: Progress) -> Parts:
    """One basis for each source, which is then divided into `bases` that follow its changes."""
    low = mixture.magnitudes[:, : mixture.fitted]
    notes = _best_start(low, sources, seed, progress)
    fit = _settled(Factorization(low, notes, activations_for(low, notes, 10)), 20)
    parts = Parts.joined(
        [factorize(_share(low, fit, k), bases, 20, seed=seed) for k in range(sources)]
    )
    fit = _settled(Factorization(low, parts.bases, parts.activations), 10)
    high = bases_for(mixture.magnitudes[:, mixture.fitted :], fit.activations)
    return replace(parts, bases=np.hstack([fit.bases, high]), activations=fit.activations)


def _best_start(spectra: Floats, sources: int, seed: int, progress: Progress) -> Floats:
    """A random start now and then merges two notes, and shows it by a worse fit. The bases come
    in the order of their strongest partials, so that the seed does not decide the channels."""
    some = spectra[:: -(-len(spectra) // _TRIAL_FRAMES)]
    trials = []
    for start in range(_STARTS):
        bases, activations = factorize(some, sources, 50, seed=seed * _STARTS + start)
        trials.append((Factorization(some, bases, activations).kl_divergence(), bases))
        progress((start + 1) / _STARTS)
    best = min(trials, key=lambda trial: trial[0])[1]
    return best[np.argsort(best.argmax(axis=1), kind="stable")]


def _settled(fit: Factorization, iterations: int) -> Factorization:
    for _ in range(iterations):
        fit.kl_step()
    fit.rescale()
    return fit


def _share(spectra: Floats, fit: Factorization, k: int) -> Floats:
    share = np.outer(fit.activations[:, k], fit.bases[k])
    share /= fit.activations @ fit.bases
    share *= spectra
    return share
