import numpy as np
import pytest

import streamsep
from tests.support import RATE, aligned, noise, placed, si_sdr, speech

SECONDS = 10
LATE = slice(6 * RATE, None)


@pytest.fixture(scope="module")
def images():
    """One talker ahead, and one on the right, who is louder there."""
    ahead = placed(speech(0, SECONDS), (0, 0), 0)
    return ahead, placed(speech(1, SECONDS), (8, 0), 1) * [0.7, 1.4]


def listen(mix, **settings):
    """The output, with some parameters changed half-way."""
    processor = streamsep.load("headset", RATE)
    first = processor.process(mix[: 5 * RATE])
    for name, value in settings.items():
        processor.set(name.replace("__", "."), value)
    rest = processor.process(np.pad(mix[5 * RATE :], [(0, processor.latency), (0, 0)]))
    return np.r_[first, rest][processor.latency :]


def gain(image, mix, y):
    ears = zip(image[LATE].T, mix[LATE].T, y[LATE].T, strict=True)
    return np.mean(
        [si_sdr(wanted, after) - si_sdr(wanted, before) for wanted, before, after in ears]
    )


def level_difference(ears):
    return 20 * np.log10(ears[LATE, 0].std() / ears[LATE, 1].std())


@pytest.mark.parametrize("rate", [8000, 16000, 44100, 48000, 96000])
def test_the_latency_is_within_10_ms(rate):
    assert streamsep.load("headset", rate).latency <= 0.01 * rate


@pytest.mark.parametrize(
    ("settings", "talker"),
    [({}, 0), ({"split__look_deg": 60}, 1), ({"split__next_talker": True}, 1)],
    ids=str,
)
def test_the_chosen_talker_is_kept_where_they_stand(images, settings, talker):
    mix = sum(images)
    y = listen(mix, **settings)
    assert gain(images[talker], mix, y) > 7
    assert level_difference(y) == pytest.approx(level_difference(images[talker]), abs=1)


def test_the_surroundings_can_be_kept(images):
    mix = sum(images)
    y = listen(mix, surroundings__gain_db=0)
    assert si_sdr(mix[LATE, 0], y[LATE, 0]) > 10


def test_diffuse_noise_is_lowered_and_not_taken_for_the_talker(images):
    mix = images[0] + noise(SECONDS * RATE, 2, level=images[0].std())
    assert gain(images[0], mix, aligned(streamsep.load("headset", RATE), mix)) > 5


def test_the_level_changes_nothing(images):
    mix = sum(images)
    usual = gain(images[0], mix, listen(mix))
    assert gain(images[0], mix, listen(mix * 1e-3)) == pytest.approx(usual, abs=0.5)


def test_odd_signals_leave_no_harm(images):
    mix = sum(images)
    some, tone = mix[: 2 * RATE], 0.5 * np.sin(np.arange(2 * RATE)[:, None] * 0.2 + [0, 1])
    odd = [0 * some, some * [1, 0], some[:, [0, 0]], tone, 0 * some + 0.5, some * np.nan]
    x = np.concatenate([*odd, np.clip(30 * some, -1, 1), mix, mix])
    y = aligned(streamsep.load("headset", RATE), x)
    for before, after in zip(np.split(np.nan_to_num(x), 17), np.split(y, 17), strict=True):
        assert (after**2).mean() < 2 * (before**2).mean() + 1e-3
    assert gain(images[0], mix, y[-len(mix) :]) > gain(images[0], mix, listen(mix)) - 1.5
