import numpy as np

import streamsep
from tests.reference import ilrma as reference
from tests.support import RATE, aligned, noise, placed, speech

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


def moving_in_turns(first_goes_to):
    """Two take turns for 48 s. At 25 s the second goes to the first's side."""
    turns = [
        [(0, 5), (10, 15), (20, 25), (32, 38), (44, 48)],
        [(5, 10), (15, 20), (25, 32), (38, 44)],
    ]
    early, images = during(48, (0, 25)), []
    for talker, places in enumerate([(LEFT, first_goes_to), (RIGHT, (0, 6))]):
        words = speech(talker, 48) * during(48, *turns[talker])
        images.append(
            sum(
                placed(words * when, place, talker + 2 * (place != places[0]))
                for when, place in zip((early, 1 - early), places, strict=True)
            )
        )
    return mixed(*images)[0]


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
