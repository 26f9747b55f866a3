"""Student-t PSDTF with block-diagonal covariances (Yoshii, Itoyama and Goto).

Each band of adjacent bins has its own covariance bases and its own t distribution, and all bands
share the activations. One band is the paper's model; bands of one bin are t-NMF.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamsep._native.dsp.hermitian import invert
from streamsep.cores import in_parallel, slices

Array = NDArray[Any]


def frames_at_once(band_bins: int) -> int:
    """As many covariances as stay in the cache."""
    return max(8, min(1024, (1 << 15) // band_bins**2))


class Band:
    """Spectra x (frames, bins), and bases W (count, bins, bins) that start out diagonal."""

    def __init__(self, spectra: Array, powers: Array, floor: float) -> None:
        self.spectra, self.floor, self.size = spectra, floor, spectra.shape[1]
        self.bases = powers[:, :, None] * np.eye(self.size, dtype=complex)

    def update_bases(self, activations: Array, nu: float) -> None:
        """Equation 31, as L^-H (L^H W Q W L)^(1/2) L^-1 with P = L L^H."""
        p, q = np.zeros_like(self.bases), np.zeros_like(self.bases)
        for frames, inverse, z, fit in self._solved(activations):
            h = activations[frames].T
            p += (h @ _flat(inverse)).view(complex).reshape(p.shape)
            q += ((h * self._weights(fit, nu))[:, None] * z.T) @ z.conj()
        root = np.linalg.cholesky(p)
        half = self.bases @ root
        values, vectors = np.linalg.eigh(_adjoint(half) @ q @ half)
        factor = np.linalg.solve(_adjoint(root), vectors * np.abs(values[:, None]) ** 0.25)
        self.bases = factor @ _adjoint(factor)

    def traces(self, activations: Array, nu: float) -> Array:
        """This band's part of the two traces in equation 32."""
        sums = np.empty((2, *activations.shape))
        for frames, inverse, z, fit in self._solved(activations):
            explained = _flat(z[:, :, None] * z.conj()[:, None]) @ _flat(self.bases).T
            sums[0, frames] = self._weights(fit, nu)[:, None] * explained
            sums[1, frames] = _flat(inverse) @ _flat(self.bases).T
        return sums

    def filtered(self, activations: Array, frames: slice, owners: Array) -> Array:
        """The Wiener estimates (16), sources by frames by bins, of the sources that own the bases
        as `owners` (sources, count) says. They share the floor, and so sum to the input."""
        x, h = self.spectra[frames], activations[frames]
        z = np.concatenate([solved for _, _, solved, _ in self._solved(h, x)])
        parts = np.tensordot(owners, h.T[:, :, None] * (z @ self.bases.conj()), 1)
        shares = (h * np.einsum("kii->k", self.bases).real) @ owners.T + 1e-30
        return parts + (shares.T / shares.sum(1))[:, :, None] * (x - parts.sum(0))

    def _solved(
        self, activations: Array, spectra: Array | None = None
    ) -> Iterator[tuple[slice, Array, Array, Array]]:
        """For some frames at a time: 1 / Y, z = x / Y, and x^H z."""
        spectra = self.spectra if spectra is None else spectra
        for frames in slices(len(spectra), frames_at_once(self.size)):
            x = np.ascontiguousarray(spectra[frames], complex)
            y = (activations[frames] @ _flat(self.bases)).view(complex)
            y = y.reshape(-1, self.size, self.size)
            z = invert(y, x, self.floor)
            yield frames, y, z, np.einsum("ti,ti->t", x.view(float), z.view(float))

    def _weights(self, fit: Array, nu: float) -> Array:
        """Equation 34, in a form that holds for infinite nu."""
        return (2 * self.size / nu + 1) / (2 * fit / nu + 1)


class Psdtf:
    """Starts from an NMF of the power of `spectra`. `floor` is added to every variance."""

    def __init__(
        self, spectra: Array, bases: Array, activations: Array, bands: Sequence[slice], floor: float
    ) -> None:
        self.activations = activations.astype(float)
        self.bands = [Band(spectra[:, bins], bases[:, bins], floor) for bins in bands]

    def update_bases(self, nu: float) -> None:
        in_parallel(lambda band: band.update_bases(self.activations, nu), self.bands)

    def update_activations(self, nu: float) -> None:
        def of_some(some: slice) -> Any:
            return sum(band.traces(self.activations, nu) for band in self.bands[some])

        groups = slices(len(self.bands), -(-len(self.bands) // 16))
        above, below = np.sum(in_parallel(of_some, groups), axis=0)
        self.activations *= np.sqrt(np.maximum(above / below, 1e-6))

    def filtered(self, frames: slice, owners: Array) -> Array:
        parts = [band.filtered(self.activations, frames, owners) for band in self.bands]
        return np.concatenate(parts, axis=2, dtype=np.complex64)


def _flat(matrices: Array) -> Array:
    """Each matrix as a row of reals. The dot product of two Hermitian ones is the trace of AB."""
    return matrices.reshape(len(matrices), -1).view(float)


def _adjoint(matrices: Array) -> Array:
    return matrices.conj().swapaxes(-1, -2)
