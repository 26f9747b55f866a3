"""Recorded talkers around a simulated head, which is not one that the guide was trained on."""

from functools import cache

import numpy as np

from streamsep.offline.scene import at_head
from tests.support import RATE, si_sdr, speech

SECONDS = 8
TIME = np.arange(SECONDS * RATE) / RATE
YAWS = {
    "still": 0 * TIME,
    "swaying": 12 * np.sin(1.5 * TIME),
    "turning": np.interp(TIME, [4, 4.5], [0, 60]),
}


@cache
def talkers(first_deg=0, second_deg=60, head="still"):
    """Talkers by frames by ears."""
    voices = [speech(k, SECONDS) for k in range(2)]
    return at_head(voices, [first_deg, second_deg], YAWS[head], RATE)


def span(start_s, end_s=SECONDS):
    return slice(round(start_s * RATE), round(end_s * RATE))


def gain(image, mix, y, scored):
    """In SI-SDR, of both ears as one signal, so that a change of their balance counts."""
    wanted, before, after = (sound[scored].ravel() for sound in (image, mix, y))
    return si_sdr(wanted, after) - si_sdr(wanted, before)


def level_db(y, x):
    return 10 * np.log10(((y**2).mean() + 1e-20) / ((x**2).mean() + 1e-20))
