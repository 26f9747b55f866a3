import numpy as np
import pytest

from streamsep.audio.feedback import may_howl
from streamsep.audio.inspection import Inspector
from tests.support import RATE, noise, speech


def reports_on(*channels):
    reports = []
    inspector = Inspector(RATE, [2, 3], reports.append)
    for block in np.array_split(np.stack(channels, axis=1).astype(np.float32), 200):
        inspector.look_at(block)
    return reports


def test_two_close_microphones_and_one_talker_are_no_fault():
    voice = 0.1 * speech(0, 12)
    assert reports_on(voice, 0.03 * (voice + 0.2 * np.roll(voice, 1))) == []


def test_each_fault_is_reported_once():
    voice = 0.1 * speech(0, 12)
    (twins,) = reports_on(voice, -0.5 * voice)
    (dead,) = reports_on(0.01 + noise(len(voice), level=1e-6)[:, 0], voice)
    (muted,) = reports_on(0 * voice, 0 * voice)
    assert "inputs 3 and 4 are identical" in twins
    assert "input 3 is dead" in dead
    assert "muted" in muted


@pytest.mark.parametrize(
    ("microphone", "speakers", "howls"),
    [
        ("MacBook Pro Microphone", "MacBook Pro Speakers", True),
        ("MacBook Pro Microphone", "External Headphones", False),
        ("Built-in Audio analog-input-internal-mic", "Built-in Audio analog-output-speaker", True),
        ("Built-in Audio analog-input-internal-mic", "Built-in Audio output-headphones", False),
        ("HDA Intel PCH: ALC257 Analog (hw:0,0)", "HDA Intel PCH: ALC257 Analog (hw:0,0)", True),
        ("Scarlett 2i2 USB", "MacBook Pro Speakers", False),
        ("system", "system", False),
    ],
)
def test_a_laptop_into_its_own_speakers(microphone, speakers, howls):
    assert may_howl(microphone, speakers) == howls
