"""The frames and bands in which a guide hears. They are the same at every sample rate."""

import numpy as np
from numpy.typing import NDArray

WINDOW_MS, HOP_MS = 24, 4
BANDS = 48
TOP_HZ = 8000

# The lowest are one bin apart, which resolves a voice's harmonics; the others widen steadily.
CENTRES_HZ = np.cumsum(1.152 ** np.maximum(0, np.arange(BANDS) - 25)) * 1000 / WINDOW_MS


# The guide `voice` has longer frames and finer bands: one bin apart up to 2 kHz.
VOICE_WINDOW_MS = 32
VOICE_CENTRES_HZ = np.append(
    np.arange(1, 65) * 1000 / VOICE_WINDOW_MS, np.geomspace(2043, 7800, 64)
)


def shares(
    hertz: NDArray[np.floating], centres_hz: NDArray[np.floating] = CENTRES_HZ
) -> NDArray[np.float64]:
    """Bands by bins: triangles that add up to one in each bin."""
    return np.array([np.interp(hertz, centres_hz, peak) for peak in np.eye(len(centres_hz))])


def places(
    hertz: NDArray[np.floating], centres_hz: NDArray[np.floating] = CENTRES_HZ
) -> NDArray[np.float64]:
    """For each bin up to TOP_HZ: 2.5 is half-way from the third band's centre to the fourth's."""
    return np.interp(hertz[hertz <= TOP_HZ], centres_hz, np.arange(len(centres_hz)))


def voice_haste(hop_ms: float) -> float:
    """What the guide `voice` is told of its hop. It knows those from 5 to 16 ms."""
    return float(np.log2(16 / np.clip(hop_ms, 5, 16)))


def combs() -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]:
    """The harmonics of 192 pitches in the voice's lowest 64 bands; how much each of those counts
    in finding the pitch; and one over the length of each comb, so weighted."""
    teeth = np.cos(2 * np.pi * VOICE_CENTRES_HZ[:64] / np.geomspace(70, 900, 192)[:, None])
    teeth -= teeth.mean(1, keepdims=True)
    taper = 1 / np.sqrt(1 + np.arange(64) / 16)
    return teeth, taper, 1 / np.linalg.norm(teeth * taper, axis=1)
