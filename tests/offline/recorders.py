"""What recorders with clocks of their own make of a conversation."""

from functools import cache

import numpy as np
from scipy import interpolate, signal

from tests.support import RATE, noise, placed, speech

SPILL_S = 0.005  # from each talker to the other's microphone


def recorded(sound, late_s=0.0, ppm=0.0, rate=RATE):
    """What `sound` has at time t, the result has at t + late_s + t * ppm / 1e6."""
    fine = signal.resample_poly(sound, 4, 1)
    curve = interpolate.make_interp_spline(np.arange(len(fine)) / (4 * RATE), fine, k=1)
    times = (np.arange((len(sound) / RATE + late_s) * rate) / rate - late_s) / (1 + ppm / 1e6)
    return np.nan_to_num(curve(times, extrapolate=False)).astype(np.float32)


@cache
def taking_turns(seconds=12, first_share=0.5):
    """A close microphone for each of two talkers, of whom one speaks first and the other after."""
    first = np.arange(seconds * RATE) < first_share * seconds * RATE
    mix = noise(len(first), 2, seed=9, level=3e-4)
    for k, turn in enumerate([first, ~first]):
        voice = speech(k, seconds) * turn
        mix[:, k] += placed(voice, [0], k, reverberation=0.02)[:, 0]
        spill = placed(voice, [0], 2 + k, decay_s=0.4, reverberation=2)[:, 0]
        mix[:, 1 - k] += 0.1 * np.roll(spill, round(SPILL_S * RATE))
    return mix
