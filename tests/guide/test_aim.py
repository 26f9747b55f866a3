"""Where the beam points, from what the compass and the guide report."""

import pytest

from streamsep._native.guide.aim import Aim, Attention

AHEAD, ASIDE, BY_HAND = Attention.AHEAD, Attention.ASIDE, Attention.BY_HAND
SPEECH, NOTHING = 0.5, 0.02  # the share that the guide keeps
TALK = [0, 70], SPEECH, 3

# Spells of (talkers' degrees, kept share, seconds[, presses of next_talker]), and what they end in.
STORIES = {
    "a talker ahead": ([TALK], AHEAD, 0, False),
    "a talker near the centre": ([([-10, 70], SPEECH, 1)], AHEAD, 0, False),
    "a talker at the edge": ([([-30, 70], NOTHING, 1)], AHEAD, -30, False),
    "a pause": ([TALK, ([70], NOTHING, 4)], AHEAD, 0, False),
    "one whom only the guide hears": ([([70], SPEECH, 20)], AHEAD, 0, False),
    "a long pause": ([TALK, ([-80, 70], NOTHING, 6.5), ([-80, 70], SPEECH, 1)], ASIDE, 70, False),
    "nobody ahead at first": ([([70], NOTHING, 1.6), ([70], SPEECH, 0.3)], ASIDE, 70, False),
    "a return": ([([70], NOTHING, 2), ([70], SPEECH, 2), ([5, 70], SPEECH, 0.2)], AHEAD, 0, False),
    "nobody at all": ([TALK, ([], NOTHING, 8)], AHEAD, 0, True),
    "a first word": ([([], NOTHING, 8), ([], SPEECH, 0.2)], AHEAD, 0, False),
    "a press": ([TALK, (*TALK, 1)], BY_HAND, 70, False),
    "two presses": ([TALK, (*TALK, 2)], BY_HAND, 0, False),
    "a chosen one who moves": ([(*TALK, 1), ([0, 55], SPEECH, 1)], BY_HAND, 55, False),
    "a chosen one who is silent": ([(*TALK, 1), ([0], NOTHING, 8)], BY_HAND, 70, True),
    "a press with nobody there": ([([], SPEECH, 1, 1)], AHEAD, 0, False),
}


@pytest.mark.parametrize("story", STORIES)
def test_the_aim(guide_handles, story):
    spells, attention, degrees, opened = STORIES[story]
    aim = Aim(0, 60)
    for spell in spells:
        guide_handles.hear(aim, *spell)
    assert (aim.attention, aim.degrees, aim.dry > 0) == (attention, degrees, opened)


@pytest.mark.parametrize(
    ("talkers", "width_deg", "shared"),
    [([0, 70], 60, False), ([0, 70], 150, True), ([-10, 15], 60, False), ([], 150, False)],
)
def test_a_beam_is_shared_by_talkers_well_apart(guide_handles, talkers, width_deg, shared):
    aim = Aim(0, width_deg)
    guide_handles.hear(aim, talkers, SPEECH, 1)
    assert aim.shared == shared
