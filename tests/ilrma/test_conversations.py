"""Talkers who take turns, pause, move, or cannot be told apart."""

import numpy as np
import pytest

from tests.ilrma.scenes import LEFT, RIGHT, during, levels_db, mixed, split
from tests.support import RATE, improvement, placed, si_sdr, speech


def test_a_lone_talker_is_neither_split_nor_cancelled():
    mix, (source,) = mixed(placed(speech(0, 60), LEFT, 0))
    y = split(mix)
    own = levels_db(y, 3, 60).argmax()
    for start in range(3, 60, 8):
        level = levels_db(y, start, start + 8)
        assert level[own] > level[1 - own] + 15
    assert si_sdr(source[3 * RATE :], y[3 * RATE :, own]) > 12
    assert levels_db(y, 3, 60)[own] == pytest.approx(levels_db(source, 3, 60), abs=1.5)


@pytest.mark.parametrize("second_db", [0, -10])
def test_talkers_keep_their_outputs_through_turns_and_pauses(second_db):
    turns = [[(0, 6), (12, 18), (95, 101)], [(6, 12), (18, 60), (101, 107)]]
    first, second = (speech(k, 107) * during(107, *turns[k]) for k in (0, 1))
    mix, _ = mixed(placed(first, LEFT, 0), placed(second, RIGHT, 1) * 10 ** (second_db / 20))
    y = split(mix, window_s=10)
    own = levels_db(y, 2, 6).argmax()
    for talker, output in enumerate([own, 1 - own]):
        for start, end in turns[talker][1:]:
            for span in [(start + 0.3, start + 2), (start + 2, end)]:
                level = levels_db(y, *span)
                assert level[output] > level[1 - output] + 10, (talker, span)


def test_a_talker_who_moves_is_followed_and_the_other_stays_put():
    mover = speech(1, 32)
    mix, sources = mixed(
        placed(speech(0, 32), LEFT, 0),
        placed(mover * during(32, (0, 16)), RIGHT, 1)
        + placed(mover * during(32, (16, 32)), (0, 0.5), 2),
    )
    y = split(mix)
    assert improvement(sources, mix, y, 21) > 7.5
    assert improvement(sources, mix, split(mix, follow=False), 21) < 5
    homes = [
        np.argmax([si_sdr(sources[0, span], channel[span]) for channel in y.T])
        for span in (slice(5 * RATE, 16 * RATE), slice(21 * RATE, None))
    ]
    assert homes[0] == homes[1]


def test_two_talkers_in_one_place_come_out_as_the_microphone_hears_them():
    mix, _ = mixed(placed(speech(0, 16), LEFT, 0), placed(speech(1, 16), LEFT, 0))
    assert max(si_sdr(mix[2 * RATE :, 0], channel) for channel in split(mix)[2 * RATE :].T) > 12


def test_long_reverberation_is_no_worse_than_the_microphone():
    room = {"decay_s": 0.8, "reverberation": 3}
    mix, sources = mixed(
        placed(speech(0, 16), LEFT, 0, **room), placed(speech(1, 16), RIGHT, 1, **room)
    )
    assert improvement(sources, mix, split(mix), 5) > 0


def test_ten_minutes_with_pauses():
    random, turns, time = np.random.default_rng(1), [], 6
    while time < 570:
        turns.append((time, time + random.uniform(4, 30)))
        time = turns[-1][1] + random.choice([0, 1, 5, 40])
    words = (np.resize(speech(k, 60), 600 * RATE) * during(600, *turns[k::2]) for k in (0, 1))
    mix, _ = mixed(*map(placed, words, (LEFT, RIGHT), (0, 1)))
    y = split(mix)
    own = levels_db(y, *turns[0]).argmax()
    for turn, (start, end) in enumerate(turns[2:]):
        level = levels_db(y, start + 0.3, end)[[own, 1 - own]]
        assert level[turn % 2] > level[1 - turn % 2] + 15, start


def test_whoever_speaks_alone_is_heard_as_the_microphone_hears_them():
    mix, sources = mixed(
        placed(speech(0, 22) * during(22, (2, 7), (12, 17)), LEFT, 0),
        placed(speech(1, 22) * during(22, (7, 12), (17, 22)), RIGHT, 1),
    )
    masked, filtered = (improvement(sources, mix, split(mix, mask=mask), 12) for mask in (0.3, 0))
    assert masked > max(20, filtered + 6)
