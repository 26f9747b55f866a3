import numpy as np

import streamsep
from tests.reference import ilrma as reference
from tests.support import RATE, aligned, noise

LEFT, RIGHT = (0, 3), (0, -2)
BINS, FRAMES, BIN_HZ = 256, 120, 31.25
DELAYS = (1.2, -2.0, 0.2)  # in samples at 16 kHz, from one microphone to the next


def split(mix, preset="two-talkers", rate=RATE, **settings):
    settings = {f"split.{name}": value for name, value in settings.items()}
    return aligned(streamsep.load(preset, rate, channels=mix.shape[1], settings=settings), mix)


def during(seconds, *spans):
    """One within the spans and zero outside."""
    time = np.arange(int(seconds * RATE)) / RATE
    return sum((start <= time) & (time < end) for start, end in spans)


def mixed(*images):
    mix = sum(images) + noise(*images[0].shape, seed=9, level=1e-4)
    return mix.astype(np.float32), np.array([image[:, 0] for image in images])


def levels_db(y, start, end):
    return 10 * np.log10((y[int(start * RATE) : int(end * RATE)] ** 2).mean(0) + 1e-20)


def scene(mics, seed=0, delays=DELAYS, frames=FRAMES):
    """Spectra of bursts from different directions, and the matrix that separates them."""
    random = np.random.default_rng(seed)
    shape = (mics, frames, BINS)
    sources = random.uniform(0.1, 1, (mics, frames, 1)) ** 3 * (
        random.standard_normal(shape) + 1j * random.standard_normal(shape)
    )
    lag = np.outer(np.arange(mics), delays[:mics])
    mixer = np.exp(-1j * np.pi * np.arange(BINS)[:, None, None] / BINS * lag) + 0.3 * np.eye(mics)
    mixer /= mixer[:, :1]
    return reference.demixed(mixer, sources), np.linalg.inv(mixer)
