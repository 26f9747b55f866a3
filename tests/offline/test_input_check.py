"""Which faults of microphones are told, for which presets, live and in a file."""

import numpy as np
import pytest

from streamsep.offline.input_check import FILE, LIVE, InputCheck, concerns_of
from streamsep.preset.description import read_preset
from tests.guide import test_podcast as podcast
from tests.offline.recorders import recorded, taking_turns
from tests.support import RATE, noise, placed, speech, two_talkers

SECONDS = 11
MIX = two_talkers(SECONDS)[0]
LEFT, RIGHT = MIX.T
HISS = noise(len(MIX), seed=5, level=1e-3)[:, 0]
RADIO = 0.03 * speech(0, 2 * SECONDS)[: -len(MIX) - 1 : -1]
LATE = recorded(RIGHT, 0.06)[: len(MIX)]
DRIFTING = recorded(RIGHT, ppm=100)[: len(MIX)]

both_ways = pytest.mark.parametrize("manner", [LIVE, FILE], ids=["live", "file"])


def told(*channels, preset="two-talkers", manner=FILE, rate=RATE):
    """Without the word for a channel. Live, nothing may wait for the end."""
    reports, audio = [], np.column_stack(channels).astype(np.float32)
    concerns = concerns_of(read_preset(preset), manner)
    check = InputCheck(rate, range(audio.shape[1]), concerns, manner, reports.append)
    for block in np.array_split(audio, 37):
        check.look_at(block)
    if manner is FILE:
        check.finish()
    return [report.replace(f"{manner.word} ", "") for report in reports]


@both_ways
@pytest.mark.parametrize(
    ("channels", "cause"),
    [
        ((LEFT, 0.01 + 1e-3 * HISS), "2 is dead (silent while 1 has sound);"),
        ((0 * LEFT, MIX), "1 is dead (silent while 2 has sound), so the outputs are as 2 hears"),
        ((LEFT, 0.03 * HISS - 0.5 * LEFT), "2 is identical to 1;"),
        ((HISS, RIGHT), "1 is only noise"),
        ((LEFT, RADIO), "2 is unrelated to 1"),
        ((RADIO, MIX), "1 is unrelated to 2"),
        ((LEFT, LATE), "2 is 60 ms later than 1;"),
        ((LATE, LEFT), "2 is 60 ms earlier than 1;"),
        ((LEFT, DRIFTING), "2 is drifting by "),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_a_fault_is_told_once_with_a_remedy(manner, channels, cause):
    (report,) = told(*channels, manner=manner)
    assert report.startswith(cause)
    assert report.partition("; ")[2] in [
        remedy.replace(f"{manner.word} ", "") for remedy in manner.remedies.values()
    ]


def test_timing_is_against_the_first_useful_channel_at_any_rate():
    first = recorded(LEFT, rate=44100)
    others = [recorded(RIGHT, *fault, 44100)[: len(first)] for fault in [(0.06, 0), (0, 100)]]
    _, late, drifting = told(0 * first, first, *others, rate=44100)
    assert late.startswith("3 is 60 ms later than 2")
    assert drifting.startswith(tuple(f"4 is drifting by {n} ppm against 2" for n in range(98, 103)))


def test_a_microphone_that_fails_later_is_noticed():
    failing = np.concatenate([np.tile(RIGHT, 3), np.tile(HISS, 6)])
    (report,) = told(np.tile(LEFT, 9), failing)
    assert report.startswith("2 is only noise")


@both_ways
def test_good_microphones_raise_no_alarm(manner):
    moved = np.concatenate([MIX[: 6 * RATE], MIX[6 * RATE :, ::-1]])
    quiet_room, broken = noise(len(MIX), 2), MIX.copy()
    broken[RATE::RATE] = np.nan, np.inf
    for audio in (MIX[: 2 * RATE], moved, MIX * [1, 0.1], quiet_room, broken, noise(0, 2)):
        assert told(audio, manner=manner) == []


@both_ways
def test_close_microphones_get_podcast_suggested(manner):
    (report,) = told(taking_turns(SECONDS), manner=manner)
    assert "`podcast`" in report
    assert told(taking_turns(SECONDS), preset="band", manner=manner) == []


def test_two_ears_are_no_close_microphones():
    """A talker on each side, 0.8 ms sooner and 10 dB louder at the nearer ear."""
    first = np.arange(len(MIX)) < len(MIX) / 2
    left = placed(speech(0, SECONDS) * first, (0, 13), 0) * [1, 0.3]
    right = placed(speech(1, SECONDS) * ~first, (13, 0), 1) * [0.3, 1]
    assert told(left + right + noise(len(MIX), 2, level=1e-4)) == []


@both_ways
def test_close_microphones_need_no_common_clock_or_sound(manner):
    assert told(LEFT, DRIFTING, 0 * LEFT, HISS, RADIO, preset="podcast", manner=manner) == []
    (report,) = told(LEFT, LATE, preset="podcast", manner=manner)
    assert report.startswith("2 is 60 ms later")


@both_ways
def test_podcast_sends_a_compact_pair_to_two_talkers(manner):
    (report,) = told(LEFT, RIGHT, preset="podcast", manner=manner)
    assert "`two-talkers`" in report
    assert told(*podcast.MIX.T, preset="podcast", manner=manner) == []


def test_a_preset_that_compares_nothing_or_rewires_is_left_alone():
    nodes = {"wait": {"type": "delay", "from": "input.1"}}
    nodes["split"] = {"type": "ilrma", "from": ["wait", "input.2"]}
    assert told(LEFT, LATE, preset={"nodes": nodes}) == told(LEFT, LEFT, preset="denoise") == []
    assert told(LEFT, LATE, preset={"nodes": {"a": {"type": "include", "preset": "array"}}})


def test_no_stand_in_is_named_for_a_microphone_that_is_not_the_reference():
    (report,) = told(0 * LEFT, MIX, preset={"nodes": {"a": {"type": "ilrma", "reference": 3}}})
    assert report.startswith("1 is dead (silent while 2 has sound);")


def test_live_silence_is_told():
    (report,) = told(0 * MIX, manner=LIVE)
    assert "muted" in report
