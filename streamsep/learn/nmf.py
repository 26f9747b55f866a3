"""Factorises a whole spectrogram with the compiled NMF core: spectra ~ activations @ bases."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from streamsep._native.dsp.nmf_pass import nmf_pass
from streamsep.cores import in_parallel, slices

Floats = NDArray[np.float32]

_LEAST = 1e-12
_HEAD_START = 30  # a factor on an activation with full support
_KL = -1.0  # in place of a tail


def padded(rows: NDArray[np.floating]) -> Floats:
    """A copy whose rows end in zeros up to the width that the kernels step by."""
    wide = np.zeros((*rows.shape[:-1], -(-rows.shape[-1] // 8) * 8), np.float32)
    wide[..., : rows.shape[-1]] = rows
    return wide


class Factorization:
    """Spectra (frames, bins) of about unit mean, bases (count, bins), activations (frames, count).

    The first `fixed` bases never change. `floor` is added to the model.
    `gains`, if set, multiply the activations before each Kullback-Leibler update, as penalties.
    """

    def __init__(
        self,
        spectra: Floats,
        bases: Floats,
        activations: Floats | None = None,
        *,
        fixed: int = 0,
        floor: float = 1e-9,
    ) -> None:
        self._spectra, self._bases = padded(spectra), padded(bases)
        self.spectra = self._spectra[:, : bases.shape[1]]
        self.bases = self._bases[:, : bases.shape[1]]
        np.maximum(self.bases, _LEAST, out=self.bases)
        if activations is None:
            activations = np.outer(spectra.sum(1), 1 / (len(bases) * self.bases.sum(1)))
        self.activations = np.maximum(activations, _LEAST, dtype=np.float32, order="C")
        self.fixed, self.floor = fixed, floor
        self.gains: Floats | None = None

    def favour(self, supports: Floats, monophony: float) -> None:
        """Start from the activations that have support, and hold the others back from now on."""
        self.activations *= 1 + _HEAD_START * supports
        self.gains = np.reciprocal(1 + monophony * (1 - supports), dtype=np.float32)

    def kl_step(self, sparsity: float = 0.0) -> None:
        """Lower the Kullback-Leibler divergence, plus `sparsity` times the activations' sum.

        A penalty means something only at a fixed scale, so with one the bases have unit length.
        """
        loose = self.bases[self.fixed :]
        if sparsity:
            self.rescale(np.linalg.norm(loose, axis=1))
        above, below = self.kl_statistics(sparsity)
        if sparsity:  # the gradient along the unit sphere
            above, below = (
                above + loose * (below * loose).sum(1, keepdims=True),
                below + loose * (above * loose).sum(1, keepdims=True),
            )
        self.multiply(above / below)

    def kl_statistics(self, sparsity: float = 0.0) -> tuple[Floats, Floats]:
        """Update the activations. The plain rule multiplies the bases by the results' quotient."""
        if self.gains is not None:
            self.activations *= self.gains
        above, _ = self._pass(_KL, sparsity)
        return above, self.activations[:, self.fixed :].sum(0)[:, None]

    def t_step(self, nu: float) -> None:
        """Raise the Student-t likelihood of power spectra (Yoshii et al., 35 to 37)."""
        above, below = self._pass(2 / nu, 0)
        self.multiply(np.sqrt(above / below))

    def kl_divergence(self) -> float:
        total = 0.0
        for frames in slices(len(self._spectra), 256):
            x = self.spectra[frames] + np.float32(_LEAST)
            y = self.activations[frames] @ self.bases + np.float32(self.floor)
            total += np.sum(x * np.log(x / y) - x + y, dtype=float)
        return total

    def multiply(self, factors: NDArray[np.floating]) -> None:
        loose = self.bases[self.fixed :]
        np.maximum(loose * factors, _LEAST, out=loose)

    def rescale(self, sizes: NDArray[np.floating] | None = None) -> None:
        """Divide the bases that are not fixed by their sizes, by default their sums. The
        activations make up for it."""
        sizes = self.bases[self.fixed :].sum(1) if sizes is None else sizes
        self.bases[self.fixed :] /= sizes[:, None]
        self.activations[:, self.fixed :] *= sizes

    def _pass(self, tail: float, sparsity: float) -> Floats:
        cost = self.bases.sum(1) + np.float32(sparsity)

        def some(frames: slice) -> Floats:
            spectra, activations = self._spectra[frames], self.activations[frames]
            return nmf_pass(spectra, self._bases, activations, cost, tail, self.floor, self.fixed)

        frames = len(self._spectra)
        first, *others = in_parallel(some, slices(frames, max(288, -(-frames // 16))))
        return sum(others, first)[..., : self.bases.shape[1]]


def factorize(
    spectra: Floats,
    count: int,
    iterations: int,
    *,
    sparsity: float = 0.0,
    seed: int = 0,
    progress: Callable[[float], None] = lambda share: None,
) -> tuple[Floats, Floats]:
    """Kullback-Leibler NMF from a random start: bases that sum to one, and their activations."""
    level = float(spectra.mean()) or 1.0
    random = np.random.default_rng(seed)
    bases = random.random((count, spectra.shape[1]), np.float32) + np.float32(0.1)
    activations = random.random((len(spectra), count), np.float32) + np.float32(0.1)
    fit = Factorization(spectra / level, bases, activations)
    for done in range(iterations):
        fit.kl_step(sparsity)
        progress((done + 1) / iterations)
    fit.rescale()
    return fit.bases.copy(), fit.activations * np.float32(level)


def activations_for(spectra: Floats, bases: Floats, iterations: int) -> Floats:
    """The activations that explain these spectra best with the given bases."""
    fit = Factorization(spectra, bases, fixed=len(bases))
    for _ in range(iterations):
        fit.kl_step()
    return fit.activations
