"""What goes wrong with a headset, so that the guide learns to get over it."""

import numpy as np
from scipy import signal

from tools.train.corpus import RATE, Sound


def spoil(mix: Sound, wanted: Sound, random: np.random.Generator) -> None:
    """Some seconds of both, in place. They are ears by samples, and the mix has unit power."""
    start = int(max(0, random.uniform(-0.3, 0.6)) * mix.shape[1])
    part = np.s_[:, start : start + int(random.uniform(1, 5) * RATE)]
    mix, wanted = mix[part], wanted[part]
    match random.choice(["ear", "clipping", "wind", "wind", "tone"]):
        case "ear":  # with no way to tell directions, everything is wanted
            mix[random.integers(2)] = 1e-3 * random.standard_normal(mix.shape[1])
            wanted[:] = mix
        case "clipping":
            gain = np.minimum(1, random.uniform(0.5, 3) / (abs(mix) + 1e-9))
            mix *= gain
            wanted *= gain
        case "wind":
            lows = signal.butter(2, random.uniform(30, 200), fs=RATE, output="sos")
            gusts = signal.sosfilt(lows, random.standard_normal(mix.shape))
            mix += random.uniform(0.5, 4) * gusts / gusts.std()
        case _:  # or an offset, and perhaps with nothing else
            hertz, rest = random.choice([0, 50, random.uniform(100, 3000)]), random.integers(2)
            turns = hertz * np.arange(mix.shape[1]) / RATE + random.uniform(-0.1, 0.1, (2, 1))
            mix[:] = rest * mix + random.uniform(0.5, 3) * np.cos(2 * np.pi * turns)
            wanted *= rest
