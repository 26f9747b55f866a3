"""Magnitude spectra on a grid of frequencies, which is what makes a model fit any rate."""

import numpy as np
from numpy.typing import NDArray


def regrid(
    bases: NDArray[np.floating], from_bin_hz: float, to_bin_hz: float, bins: int
) -> NDArray[np.float32]:
    """Rows moved to `bins` bins of another width, and zero above the band that they cover.

    Each new bin is the mean over the frequencies that it spans, so no narrow peak is missed.
    """
    old_edges = (np.arange(bases.shape[1] + 1) - 0.5) * from_bin_hz
    new_edges = (np.arange(bins + 1) - 0.5) * to_bin_hz
    areas = np.pad(np.cumsum(bases, axis=1, dtype=np.float64), [(0, 0), (1, 0)])
    moved = np.array([np.interp(new_edges, old_edges, area) for area in areas])
    return (np.diff(moved) * from_bin_hz / to_bin_hz).astype(np.float32)
