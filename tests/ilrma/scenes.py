import numpy as np

import streamsep
from tests.support import RATE, aligned, noise

LEFT, RIGHT = (0, 3), (0, -2)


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
