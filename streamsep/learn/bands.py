"""The frames and bands in which a guide hears. They are the same at every sample rate."""

import numpy as np
from numpy.typing import NDArray

WINDOW_MS, HOP_MS = 24, 4
BANDS = 48
TOP_HZ = 8000

# The lowest are one bin apart, which resolves a voice's harmonics; the others widen steadily.
CENTRES_HZ = np.cumsum(1.152 ** np.maximum(0, np.arange(BANDS) - 25)) * 1000 / WINDOW_MS


def shares(hertz: NDArray[np.floating]) -> NDArray[np.float64]:
    """Bands by bins: triangles that add up to one in each bin."""
    return np.array([np.interp(hertz, CENTRES_HZ, peak) for peak in np.eye(BANDS)])
