"""Sound files, at the one rate at which scenes are built and scored."""

from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import signal

RATE = 16000

Audio = NDArray[np.float64]  # frames, or frames by channels


def read(path: Path) -> Audio:
    """Frames by channels, at RATE."""
    with path.open("rb") as file:  # for a clear error if it is missing
        audio, rate = soundfile.read(file, always_2d=True)
    return signal.resample_poly(audio, RATE, rate, axis=0)


def write(path: Path, audio: Audio, rate: int = RATE) -> None:
    """From RATE to a file at `rate`."""
    soundfile.write(path, signal.resample_poly(audio, rate, RATE, axis=0), rate, "FLOAT")
