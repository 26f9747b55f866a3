"""Telling sources apart by their sound."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.ilrma.scenes import LEFT, levels_db, moving_in_turns, split
from tests.reference import ilrma as reference

BINS, BIN_HZ, FRAMES_PER_S = 512, 15.625, 14
TOO_NEW = 35  # of the newest frames, which are no examples
BEFORE = np.repeat([0, 1, 0, 1], 25)


def conversation(handles, places, voices, seed=0):
    """In each frame one voice sounds, from the place that is that row's."""
    random, mics, frames = np.random.default_rng(seed), max(places) + 1, len(places)
    ripples = random.uniform(0.01, 0.1, (mics, 3, 1)) * np.arange(BINS)
    timbres = np.exp(0.4 * np.cos(ripples).sum(1))
    sources = 1e-3 * random.standard_normal((mics, frames, BINS, 2)) @ [1, 1j]
    sources[places, range(frames)] *= 1e3 * timbres[voices]
    mixer = np.exp(2j * np.pi * random.random((BINS, mics, mics))) + 2 * np.eye(mics)
    mixer /= mixer[:, :1]
    x = reference.demixed(mixer, sources)
    room = handles.Room(x, np.linalg.inv(mixer), BIN_HZ)
    for _ in range(2):
        room.iterate()
    return room, x


@given(st.integers(2, 4), st.integers(0, 1000))
def test_the_distances_are_those_of_the_equations(handles, mics, seed):
    turns = np.arange(40 * mics + TOO_NEW) // 10 % mics
    room, x = conversation(handles, turns, turns, seed)
    assert room.memorise()
    owners = room.owners(2)[:-TOO_NEW]
    examples = [np.flatnonzero(owners == source) for source in range(mics)]
    expected = reference.voice_distances(x, room.edges, examples)[-TOO_NEW:]
    found = [FRAMES_PER_S * room.distances(t) for t in range(len(owners), len(turns))]
    np.testing.assert_allclose(found, expected, atol=2e-3)


@pytest.mark.parametrize("voice", [0, 1])
@pytest.mark.parametrize("place", [0, 1])
def test_a_voice_is_known_in_either_row_and_sent_to_its_own(handles, voice, place):
    room, _ = conversation(handles, [*BEFORE, *30 * [place]], [*BEFORE, *30 * [voice]])
    assert room.memorise()
    assert room.speaker() == voice
    assert room.order_by_voice(1) == (voice != place)
    assert room.owners(2)[-1] == voice
    assert not room.order_by_voice(1)


def test_voices_that_are_alike_decide_nothing(handles):
    places = [*BEFORE, *30 * [0]]
    room, _ = conversation(handles, places, len(places) * [0])
    assert room.memorise()
    assert not room.order_by_voice(1)


def test_a_source_that_has_only_just_come_has_no_voice_yet(handles):
    turns = 100 * [0] + 40 * [1]
    assert not conversation(handles, turns, turns)[0].memorise()


def test_forgetting_one_source_keeps_the_newest_of_the_other(handles):
    room, _ = conversation(handles, BEFORE, BEFORE)
    room.forget(1, 10, 30)
    assert room.births == [*range(20, 25), *range(50, 75), *range(90, 100)]


@pytest.mark.parametrize(
    ("reserved", "kept"),
    [(0, range(80, 100)), (5, [*range(70, 75), *range(85, 100)]), (30, range(80, 100))],
)
def test_a_silent_source_keeps_its_reserve_while_there_is_room(handles, reserved, kept):
    room, _ = conversation(handles, BEFORE, BEFORE)
    room.shrink(20, reserved)
    assert room.births == list(kept)


def test_distances_follow_their_frames_when_the_history_shrinks(handles):
    room, _ = conversation(handles, BEFORE, BEFORE)
    assert room.memorise()
    before = [room.distances(t).tolist() for t in range(100)]
    room.shrink(20, 0)
    assert sorted(room.distances(t).tolist() for t in range(20)) == sorted(before[80:])


@pytest.mark.parametrize("first_goes_to", [LEFT, (0, -3)], ids=["one moves", "both move"])
def test_a_talker_who_moves_in_silence_to_the_others_side_keeps_their_output(first_goes_to):
    y = split(moving_in_turns(first_goes_to))
    own = levels_db(y, 20, 25).argmax()
    for output, spans in [(own, [(35, 38), (44.3, 48)]), (1 - own, [(28, 32), (38.3, 44)])]:
        for span in spans:
            level = levels_db(y, *span)
            assert level[output] > level[1 - output] + 6, span
