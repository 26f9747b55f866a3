import numpy as np
import pytest

import streamsep
from streamsep.files.mixdown import polarities
from tests.support import RATE, noise, two_talkers


@pytest.mark.parametrize(
    ("gains", "signs"),
    [
        ([1, 1], [1, 1]),
        ([1, -1], [1, -1]),
        ([-0.5, 1], [1, -1]),
        ([1, 0], [1, 1]),
        ([0, 1, -0.7, 1], [1, 1, -1, 1]),
    ],
)
def test_an_inverted_channel_is_found_despite_an_offset(gains, signs):
    assert polarities(noise(4000) * gains + 0.5).tolist() == signs


def test_ordinary_stereo_is_left_alone():
    for audio in (two_talkers(2)[0], noise(4000, 2), noise(0, 2), np.full((9, 2), np.nan)):
        assert polarities(audio).tolist() == [1, 1]


def test_a_method_for_one_channel_keeps_the_voice_at_its_level():
    voice = noise(RATE)
    with pytest.warns(UserWarning) as caught:
        parts = streamsep.separate("t-nmf", voice * [1, -1], RATE, settings={"iterations": 1})
    assert "channel 2 of the input is inverted" in str(caught[-1].message)
    np.testing.assert_allclose(parts.sum(axis=1), voice[:, 0], atol=1e-4)
