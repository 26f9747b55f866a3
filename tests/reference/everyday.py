"""The everyday nodes, in plain NumPy."""

import numpy as np
from scipy import signal


def biquad(x, rate, shape, frequency_hz, q, gain_db):
    """The analogue prototypes of Bristow-Johnson's cookbook, by the bilinear transform."""
    a = 10 ** (gain_db / 40)
    plain, slope = [1, 1 / q, 1], np.sqrt(a) / q
    numerator, denominator = {
        "lowpass": ([1], plain),
        "highpass": ([1, 0, 0], plain),
        "bandpass": ([1 / q, 0], plain),
        "notch": ([1, 0, 1], plain),
        "allpass": ([1, -1 / q, 1], plain),
        "peak": ([1, a / q, 1], [1, 1 / (a * q), 1]),
        "lowshelf": ([a, a * slope, a * a], [a, slope, 1]),
        "highshelf": ([a * a, a * slope, a], [1, slope, a]),
    }[shape]
    warp = np.tan(np.pi * min(frequency_hz / rate, 0.49))
    return signal.lfilter(*signal.bilinear(numerator, denominator, 0.5 / warp), x, axis=0)


def limiter(x, rate, ceiling_db, release_ms, lookahead):
    ceiling, span = 10 ** (ceiling_db / 20), lookahead + 1
    needed = np.pad(
        ceiling / np.maximum(ceiling, abs(x).max(axis=1)), (lookahead, 0), constant_values=1
    )
    envelope, release = np.ones(lookahead + len(x) + 1), np.exp(-1000 / (release_ms * rate))
    for t in range(len(x)):
        envelope[t + span] = min(
            needed[t : t + span].min(), 1 - (1 - envelope[t + lookahead]) * release
        )
    gain = np.convolve(envelope[1:], np.ones(span) / span, "valid")
    return gain[:, None] * delayed(x, lookahead)


def delayed(x, frames):
    return np.pad(x, [(frames, 0), (0, 0)])[: len(x)]
