import numpy as np
import pytest

from streamsep.devices.diagnosis import diagnose, suitable_preset
from streamsep.preset.description import read_preset
from tests.offline.recorders import taking_turns
from tests.support import RATE, noise, speech

VOICE = (0.3 * speech(0, 4) / np.abs(speech(0, 4)).max()).astype(np.float32)
HISS = noise(len(VOICE), level=1e-3)[:, 0]


@pytest.mark.parametrize(
    ("second", "problems"),
    [
        (0.5 * np.roll(VOICE, 2) + HISS, []),
        (1e-4 * HISS + 0.1, ["dead"]),
        (0.5 * VOICE, ["identical to channel 3"]),
        (HISS - VOICE, ["inverted against channel 3"]),
        (np.roll(VOICE, RATE * 60 // 1000) + HISS, ["60 ms later than channel 3"]),
        (HISS, ["only noise"]),
        (np.clip(8 * VOICE, -1, 1), ["clipping"]),
        (0.005 * np.roll(VOICE, 2), ["very quiet"]),
    ],
)
def test_each_fault_is_found_and_no_other(second, problems):
    good, other = diagnose(np.stack([VOICE, second], axis=1), RATE, [2, 3])
    assert good.problems == []
    assert good.peak_db == pytest.approx(20 * np.log10(0.3))
    assert [problem.partition(" (")[0] for problem, _ in other.problems] == problems


def test_close_microphones_call_for_podcast():
    channels = diagnose(taking_turns(4), RATE, [0, 1])
    assert all(channel.usable and not channel.problems for channel in channels)
    assert suitable_preset(2, any(channel.close for channel in channels)) == "podcast"


def test_silence_has_no_microphone():
    assert not any(c.usable for c in diagnose(np.zeros((RATE, 2), np.float32), RATE, [0, 1]))


@pytest.mark.parametrize("microphones", range(1, 9))
def test_the_preset_that_is_suggested_takes_that_many(microphones):
    least, most = read_preset(suitable_preset(microphones)).inputs
    assert least <= microphones <= most
