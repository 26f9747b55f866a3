import numpy as np
import pytest

from streamsep.offline.delays import Lag, find_lag, lag_between
from streamsep.offline.tape import Tape
from tests.offline.recorders import recorded, taking_turns
from tests.support import RATE, noise, speech, two_talkers


@pytest.fixture(scope="module")
def mix():
    return two_talkers(12)[0]


@pytest.mark.parametrize(
    ("late_s", "ppm", "rate"), [(0.3125, 40, RATE), (60, -300, 44100), (-3, 300, 11025)]
)
def test_offset_and_drift_are_found(mix, late_s, ppm, rate):
    other = -recorded(mix[:, 1], late_s, ppm, rate)
    lag = find_lag(Tape([mix[:, 0]], RATE), Tape(np.array_split(other, 99), rate))
    assert lag.seconds == pytest.approx(late_s, abs=2e-4)
    assert lag.drift * 1e6 == pytest.approx(ppm, abs=3)


@pytest.mark.parametrize(("first_share", "ppm"), [(0.5, 0), (0.5, 100), (0.75, -300)])
def test_turns_at_close_microphones_pass_for_neither_drift_nor_offset(first_share, ppm):
    mix = taking_turns(12, first_share)
    lag = lag_between(mix[:, 0], recorded(mix[:, 1], 1.5, ppm), RATE)
    assert lag.seconds == pytest.approx(1.5, abs=2e-4)
    assert lag.drift * 1e6 == pytest.approx(ppm, abs=3)


@pytest.mark.slow
def test_it_waits_for_common_sound_and_follows_a_drift_longer_than_a_frame():
    """The other recorder drops one sample in 3000, which is 0.3 s in all."""
    rate = 1000
    sound = noise(1000 * rate)[:, 0]
    other = np.delete(sound, np.s_[::3000])[50 * rate :]
    sound[: 130 * rate] = 0
    lag = find_lag(Tape(np.split(sound, 100), rate), Tape(np.array_split(other, 99), rate))
    assert lag.seconds == pytest.approx(-50, abs=2e-3)
    assert lag.drift == pytest.approx(-1 / 3000, abs=1e-6)


def test_microphones_in_step_raise_no_alarm(mix):
    assert lag_between(*mix.T, RATE) == lag_between(*taking_turns().T, RATE) == Lag()


def test_two_seconds_show_a_delay(mix):
    lag = lag_between(mix[: 2 * RATE, 0], mix[400:, 1][: 2 * RATE], RATE)
    assert lag.late and lag.seconds == pytest.approx(-0.025, abs=5e-4)


def test_unrelated_sounds_have_no_lag():
    for other in (speech(1, 8), np.zeros(RATE), np.full(RATE, np.nan)):
        assert lag_between(speech(0, 8), other, RATE) is None
