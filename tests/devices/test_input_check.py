import numpy as np

from streamsep.devices.input_check import InputCheck
from tests.support import RATE, noise, speech


def reports_on(*channels):
    reports = []
    check = InputCheck(RATE, [2, 3], reports.append)
    for block in np.array_split(np.stack(channels, axis=1).astype(np.float32), 200):
        check.look_at(block)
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
