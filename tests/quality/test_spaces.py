"""The simulated room, against geometry and the head that it is given."""

import numpy as np
import pytest
from scipy import signal

from benchmarks.quality import small_corpus, spaces
from benchmarks.quality.audio import RATE
from benchmarks.quality.scores import cues

ROOM = {"size": [6, 5, 3], "rt60": 0.15, "centre": [2.8, 2.3, 1.4]}
HISS = np.random.default_rng(0).standard_normal(RATE)


@pytest.fixture(scope="module")
def ring():
    return small_corpus.head_ring()


def test_the_direct_sound_comes_first_and_the_floor_next():
    steps, amplitude, azimuth = spaces.echoes(ROOM, [2.8, 3.3, 1.4], ROOM["centre"])
    direct, floor = np.argsort(steps)[:2]
    metres = steps[[direct, floor]] * spaces.SOUND_M_S / (spaces.FINE * RATE)
    assert metres == pytest.approx([1, np.hypot(1, 2.8)], abs=0.003)
    assert (amplitude[direct], azimuth[direct]) == pytest.approx((1, np.pi / 2))


@pytest.mark.parametrize("rt60", [0.25, 0.4])
def test_the_room_rings_about_as_long_as_asked(rt60):
    room = ROOM | {"rt60": rt60}
    response = spaces.response(room, *spaces.echoes(room, [1, 1, 1], room["centre"])[:2])
    left_db = 10 * np.log10(np.cumsum(response[::-1] ** 2)[::-1] / (response @ response) + 1e-30)
    twenty_db = (np.argmax(left_db < -25) - np.argmax(left_db < -5)) / RATE
    assert rt60 <= 3 * twenty_db < 1.6 * rt60  # a box of mirrors decays slower than Eyring says


def test_a_talker_who_walks_away_is_heard_later():
    room, walk = ROOM | {"mics": [[0, 0, 0]]}, {"at": [0, 1], "heading": 0, "walk_cm_s": 30}
    clicks = np.zeros(RATE)
    clicks[[0, RATE // 2]] = 1
    first, second = abs(spaces.at_mics(room, walk, clicks, 0)).reshape(2, -1).argmax(1)
    assert second - first == pytest.approx(0.15 / spaces.SOUND_M_S * RATE, abs=1)


def test_a_source_on_the_left_is_louder_and_earlier_at_the_first_ear(ring):
    left, right = spaces.at_ears(ROOM, {"at": [-90, 0.5]}, HISS, ring).T
    assert left.std() > 2 * right.std()
    lead_s = (signal.correlate(right, left).argmax() - len(left) + 1) / RATE
    assert 500e-6 < lead_s < 900e-6


def test_a_head_that_turns_to_a_source_hears_it_in_front_unless_it_is_worn(ring):
    turning = ROOM | {"looks": [[0.45, 0], [0.55, 60]]}

    def delays_us(**source):
        heard = spaces.at_ears(turning, {"at": [60, 0.5], **source}, HISS, ring)
        return [abs(cues(part)[1]) for part in (heard[:7000], heard[-7000:])]

    before, after = delays_us()
    assert before > 400
    assert after < 50
    assert delays_us(worn=True) == pytest.approx([before, before], abs=50)
