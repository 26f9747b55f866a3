"""Covariance bases for steady sounds, as spectra of lines, two to a bin (see t_psdtf.h).

Unlike free covariances, these follow from a magnitude dictionary at any rate and in any tuning.
"""

import numpy as np
from numpy.typing import NDArray

from streamsep.learn.grid import regrid
from streamsep.learn.instruments import Dictionary, tunings
from streamsep.learn.nmf import Floats

BAND = 8  # bins
REACH = 8  # lines further than this from a bin add nothing to it

_LOADING = 0.05  # the share of a line's power that is not steady, and so not correlated
_SHARPENING_STEPS = 8


def line_shapes(window: NDArray[np.floating], size: int) -> NDArray[np.float64]:
    """For each line within reach of a band, the covariance that it gives the band's bins."""
    lines = np.arange(-REACH, 2 * BAND + REACH)
    seen = _response(window, size, lines[:, None] - 2 * np.arange(BAND))
    return seen[:, :, None] * seen[:, None, :] * (1 - _LOADING + _LOADING * np.eye(BAND))


def line_spectra(
    dictionary: Dictionary, window: NDArray[np.floating], size: int, detune_cents: float
) -> Floats:
    """For each basis, the powers of its lines, from REACH lines below zero."""
    ratios, count = tunings(detune_cents), 2 * dictionary.fitted + REACH
    blur = _response(window, size, np.arange(-REACH, REACH + 1)).astype(np.float32) ** 2
    spectra = []
    sources = np.split(dictionary.in_band(), dictionary.first[1:-1])
    for bases, learned in zip(sources, dictionary.learned, strict=True):
        as_taught = np.split(bases[:learned], len(ratios))[len(ratios) // 2]
        lines = _deconvolved(as_taught**2, blur)
        spectra += [regrid(lines, ratio, 1, count) for ratio in ratios]
        if learned < len(bases):
            spectra.append(regrid(_deconvolved(bases[learned:] ** 2, blur), 1, 1, count))
    return np.pad(np.maximum(np.vstack(spectra), 0), [(0, 0), (REACH, 0)])


def _response(window: NDArray[np.floating], size: int, lines: NDArray[np.int_]) -> NDArray:
    """The window's transform, this many half bins away, scaled so that its squares sum to one."""
    turn = np.exp(1j * np.pi * lines * (len(window) - 1) / (2 * size))
    return (np.fft.fft(window, 2 * size)[lines] * turn).real / np.sqrt(2 * size * window @ window)


def _deconvolved(powers: Floats, blur: Floats) -> Floats:
    """Richardson and Lucy's iteration, which is the Kullback-Leibler update for a blur."""

    def blurred(rows: Floats, taps: Floats) -> Floats:
        full = np.array([np.convolve(row, taps) for row in rows])
        return full[:, len(taps) // 2 : -(len(taps) // 2)]

    observed = np.zeros((len(powers), 2 * powers.shape[1]), np.float32)
    observed[:, ::2] = powers
    lines = blurred(observed, np.array([0.5, 1, 0.5], np.float32))
    for _ in range(_SHARPENING_STEPS):
        lines *= blurred(2 * observed / (blurred(lines, blur) + 1e-30), blur)
    return lines
