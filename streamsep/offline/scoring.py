"""Measures of a separation whose sources are known."""

from itertools import permutations

import numpy as np
from numpy.typing import NDArray
from scipy import signal

Samples = NDArray[np.floating]


def si_sdr(reference: Samples, estimate: Samples) -> float:
    """The scale-invariant signal-to-distortion ratio, in dB."""
    wanted = reference * (reference @ estimate) / (reference @ reference + 1e-30)
    error = estimate - wanted
    return float(10 * np.log10((wanted @ wanted + 1e-30) / (error @ error + 1e-30)))


def gains(sources: Samples, microphone: Samples, outputs: Samples) -> list[float]:
    """Each source's gain in SI-SDR over the microphone, in the order of outputs that fits best.
    Sources and outputs are rows."""
    before = np.array([si_sdr(source, microphone) for source in sources])
    after = np.array([[si_sdr(source, output) for output in outputs] for source in sources])
    orders = permutations(range(len(outputs)), len(sources))
    best = max((after[range(len(sources)), order] for order in orders), key=np.sum)
    return list(best - before)


def lag(earlier: Samples, later: Samples) -> int:
    """The delay in frames at which two signals match best."""
    return int(signal.correlate(later, earlier).argmax()) - len(earlier) + 1
