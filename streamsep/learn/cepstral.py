"""Mel-frequency cepstra of bases, and cepstral-distance NMF (Higuchi and Kameoka)."""

import numpy as np
from numpy.typing import NDArray

from streamsep._native.dsp.cepstral import Timbre
from streamsep.learn.instruments import Dictionary
from streamsep.learn.nmf import Factorization, Floats, padded

FILTERS = 40
COEFFICIENTS = 12  # without the zeroth, so that a basis' scale does not matter

_FLOOR = 1e-2  # each filter also hears this much of the mean: no filter is empty, and no log wild


class Cepstra:
    """For spectra of `bins` bins, each `bin_hz` wide."""

    def __init__(self, bins: int, bin_hz: float) -> None:
        mels = np.log1p(np.arange(bins) * bin_hz / 700)
        places = mels / mels[-1] * (FILTERS + 1)
        triangles = np.maximum(0, 1 - np.abs(places - np.arange(1, FILTERS + 1)[:, None]))
        self.filters = triangles / np.maximum(1, triangles.sum(1, keepdims=True)) + _FLOOR / bins
        phases = np.outer(np.arange(1, COEFFICIENTS + 1), np.arange(FILTERS) + 0.5)
        self.cosines = np.sqrt(2 / FILTERS) * np.cos(np.pi * phases / FILTERS)
        self.kernel = Timbre(self.filters, self.cosines)

    def of(self, bases: Floats) -> Floats:
        """Equation 3."""
        return (np.log(bases @ self.filters.T) @ self.cosines.T).astype(np.float32)

    def centroids(self, dictionary: Dictionary) -> Floats:
        """One for each instrument."""
        parts = np.split(self.of(dictionary.in_band()), dictionary.first[1:-1])
        learned = zip(parts, dictionary.learned, strict=True)
        return np.array([part[:count].mean(axis=0) for part, count in learned])

    def step(
        self,
        fit: Factorization,
        targets: Floats,
        weight: float,
        anchors: Floats | None = None,
        hold: float = 0.0,
    ) -> None:
        """Lower KL(spectra | model) + weight |cepstra - targets|^2 + hold KL(anchors | bases)."""
        above, below = fit.kl_statistics()
        bases = padded(fit.bases)
        anchors = bases if anchors is None else padded(anchors)
        self.kernel.update_bases(bases, padded(above), below, targets, weight, anchors, hold)
        fit.bases[:] = bases[:, : fit.bases.shape[1]]


def nearest(points: Floats, centroids: Floats) -> NDArray[np.intp]:
    return np.square(points[:, None] - centroids).sum(axis=2).argmin(axis=1)


def means(points: Floats, owners: NDArray[np.intp], centroids: Floats) -> Floats:
    """Each cluster's mean; an empty one stays where it is."""
    clusters = [points[owners == k] for k in range(len(centroids))]
    return np.array([c.mean(axis=0) if len(c) else centroids[k] for k, c in enumerate(clusters)])


def k_means(points: Floats, count: int, seed: int) -> Floats:
    """The centroids of the tightest of several clusterings."""
    random = np.random.default_rng(seed)

    def settled() -> Floats:
        centroids = points[random.choice(len(points), count, replace=False)]
        for _ in range(15):
            centroids = means(points, nearest(points, centroids), centroids)
        return centroids

    tries = [settled() for _ in range(10)]
    return min(tries, key=lambda found: np.square(points - found[nearest(points, found)]).sum())
