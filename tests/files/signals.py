import numpy as np

from tests.support import noise


def steps(frames):
    """Samples that 8 bits hold exactly."""
    return np.round(noise(frames, 2) * 128) / 128
