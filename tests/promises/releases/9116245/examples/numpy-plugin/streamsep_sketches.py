"""A function on samples, and a class on spectra."""

import numpy as np

from streamsep.plugin import Param, Setup, on_samples, on_spectra


@on_samples(Param("drive", 2.0, "Gain into the curve.", range=(1, 20), scale="log"))
def saturate(samples: np.ndarray, drive: float) -> np.ndarray:
    """Rounds off peaks."""
    return np.tanh(drive * samples) / drive


@on_spectra(Param("threshold_db", -50.0, "Quieter bins are closed.", unit="dB", range=(-120, 0)))
class SpectralGate:
    """Closes each frequency while it is quiet."""

    def __init__(self, setup: Setup) -> None:
        self.release = np.exp(-setup["window_ms"] / 2 / 50)
        self.gain = np.zeros(1)

    def __call__(self, spectrum: np.ndarray, threshold_db: float) -> np.ndarray:
        loud = abs(spectrum) > 10 ** (threshold_db / 20)
        self.gain = np.maximum(loud, self.release * self.gain)
        return self.gain * spectrum
