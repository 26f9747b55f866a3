"""The policy alone: evidence in, actions out."""

import pytest

from streamsep._native.ilrma.tracking import Change, Phase, Policy
from streamsep.nodes._ilrma_tuning import overridden, tuning

FRAMES_PER_S, FRESH = 16, 4  # so a job brings a quarter of a second
NOBODY = -1

CALM = {
    "follow": True,
    "fresh": FRESH,
    "held": 20 * FRAMES_PER_S,
    "leakage": 0.001,
    "surge": 1,
    "voices_known": False,
    "speaker": NOBODY,
    "in_turns": True,
    "least_share": 0,
}
LEAK = {"leakage": 0.1}
KNOWN = {"voices_known": True}
AT_ONCE = {"in_turns": False}
ALL_HEARD = {"least_share": 0.4}


@pytest.fixture
def play(handles):
    """Runs a story on a new policy: a number is so many calm seconds, and a dict is one job's
    departures from calm. Returns the actions of each job, with the phase that it left."""

    def run(*story, **changes):
        with overridden(**changes):
            policy = Policy(2, 2, FRAMES_PER_S, tuning())
        jobs = []
        for part in story:
            for evidence in [part] if isinstance(part, dict) else [{}] * round(4 * part):
                jobs.append(handles.decide(policy, CALM | evidence) | {"phase": policy.phase})
        return jobs

    return run


@pytest.mark.parametrize(
    ("evidence", "change"),
    [
        ({}, Change.ARRIVAL),
        (AT_ONCE, Change.ARRIVAL),
        (KNOWN, Change.ARRIVAL),
        (ALL_HEARD, Change.UNNAMED_MOVE),
        (KNOWN | AT_ONCE, Change.UNNAMED_MOVE),
        (KNOWN | AT_ONCE | {"speaker": 1}, Change.UNNAMED_MOVE),
        (KNOWN | {"speaker": 0}, Change.NAMED_MOVE),
        (KNOWN | ALL_HEARD | {"speaker": 1}, Change.NAMED_MOVE),
        (KNOWN | ALL_HEARD | {"follow": False}, Change.NO_CHANGE),
    ],
    ids=str,
)
def test_what_a_leak_is_taken_for(play, evidence, change):
    assert play(10, LEAK | evidence)[-1]["change"] == change


# fmt: off
STORIES = {
    "the start":                  ([1.5], {"phase": Phase.YOUNG, "use_nmf": False}),
    "enough for NMF":             ([1.75], {"phase": Phase.SETTLING, "use_nmf": True}),
    "no voices to check":         ([4], {"phase": Phase.STEADY, "check_voices": False}),
    "too soon to tell":           ([3.5, LEAK], {"change": Change.NO_CHANGE}),
    "just late enough":           ([3.75, LEAK], {"change": Change.ARRIVAL}),
    "a room that always leaks":   (16 * [LEAK], {"change": Change.NO_CHANGE}),
    "a leak that grows slowly":   ([4, *80 * [{"leakage": 0.009}], {"leakage": 0.02}],
                                   {"change": Change.NO_CHANGE}),
    "the same leak at once":      ([24, {"leakage": 0.02}], {"change": Change.ARRIVAL}),
    "a leak while not following": ([10, *80 * [LEAK | {"follow": False}], {}],
                                   {"change": Change.NO_CHANGE, "phase": Phase.STEADY}),
    "a change begins anew":       ([10, LEAK], {"phase": Phase.YOUNG, "iterate": True}),
    "one change at a time":       ([10, LEAK, 3.5, LEAK], {"change": Change.NO_CHANGE}),
    "voices count at once":       ([10, LEAK | KNOWN], {"check_voices": True}),
    "still wary":                 ([10, LEAK | KNOWN, 19.5],
                                   {"phase": Phase.WARY, "check_voices": True}),
    "wary no longer":             ([10, LEAK | KNOWN, 19.75],
                                   {"phase": Phase.STEADY, "check_voices": False}),
    "stale frames still stay":    ([10, LEAK | ALL_HEARD, 4.25], {"drop_stale": False}),
    "stale frames go":            ([10, LEAK | ALL_HEARD, 4.5], {"drop_stale": True}),
    "and only once":              ([10, LEAK | ALL_HEARD, 4.75], {"drop_stale": False}),
    "an arrival proves nothing":  ([10, LEAK, 30], {"pull_lone_source": True}),
    "a move shows several":       ([10, LEAK | ALL_HEARD, 30], {"pull_lone_source": False}),
    "a surge ends a rest":        ([30, {"surge": 2}, {"surge": 2}], {"iterate": True}),
    "more of the same":           ([30, {"surge": 2}, {}], {"iterate": False}),
}
# fmt: on


@pytest.mark.parametrize("name", STORIES)
def test_how_a_story_ends(play, name):
    story, wanted = STORIES[name]
    last = play(*story)[-1]
    assert {key: last[key] for key in wanted} == wanted


def times_of(action, jobs):
    return [(number + 1) / 4 for number, job in enumerate(jobs) if job[action]]


def test_the_anchor_is_saved_regularly_but_not_soon_after_a_change(play):
    assert times_of("save_anchor", play(12, LEAK, 13, rest=False)) == [3, 7, 11, 20, 24]


def test_a_settled_policy_waits_until_a_tenth_of_the_history_is_new(play):
    times = times_of("iterate", play(60))
    assert times[:16] == [(number + 1) / 4 for number in range(16)]
    assert times[-1] - times[-2] == 2


@pytest.mark.parametrize(
    ("mics", "jobs", "forgets"), [(2, 4, False), (2, 5, True), (3, 0, True)], ids=str
)
def test_a_short_opening_stays_unless_a_spare_row_would_take_it_up(handles, mics, jobs, forgets):
    policy = Policy(mics, 2, FRAMES_PER_S, tuning())
    for _ in range(jobs):
        handles.decide(policy, CALM)
    assert handles.forgets_opening(policy) == forgets


def test_a_restart_leaves_nothing_of_a_change(handles):
    used, new = (Policy(2, 2, FRAMES_PER_S, tuning()) for _ in range(2))
    for evidence in [*40 * [{}], LEAK | KNOWN | AT_ONCE]:
        handles.decide(used, CALM | evidence)
    handles.restart(used)
    for _ in range(100):
        assert handles.decide(used, CALM) == handles.decide(new, CALM)


@pytest.mark.parametrize(
    ("held_s", "effort", "iterations", "low_every", "upper_every"),
    [(1, 1, 8, 1, 1), (6, 1, 4, 1, 2), (30, 1, 1, 1, 6), (6, 0.25, 1, 1, 2), (30, 0.25, 1, 4, 24)],
)
def test_the_workload(handles, held_s, effort, iterations, low_every, upper_every):
    found = handles.workload(Policy(2, 2, FRAMES_PER_S, tuning()), held_s * FRAMES_PER_S, effort)
    assert found == {"iterations": iterations, "low_every": low_every, "upper_every": upper_every}
