import numpy as np
import pytest

import streamsep
from tests.support import RATE, improvement, noise, placed, speech, two_talkers

QUICK = {"iterations": 15, "bases": 4}


def separate(mix, sources=None, **settings):
    return streamsep.separate("ilrma", mix, RATE, sources=sources, settings=QUICK | settings)


@pytest.fixture(scope="module")
def talk():
    return two_talkers(8)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"alignments": 0, "pairwise": False, "iterations": 80, "bases": 2},
        {"consistent": True},
        {"sidelobe_db": 70, "source_sidelobe_db": 120},
    ],
    ids=str,
)
def test_it_separates_into_parts_of_the_first_microphone(talk, settings):
    mix, sources = talk
    y = separate(mix, **settings)
    assert improvement(sources, mix, y) > 7
    assert (y.sum(1) - mix[:, 0]).std() < 0.01 * mix.std()


def test_equal_windows_are_consistent_ilrma(talk):
    consistent = separate(talk[0], sidelobe_db=60, consistent=True)
    equal = separate(talk[0], sidelobe_db=60, source_sidelobe_db=60)
    np.testing.assert_allclose(equal, consistent, atol=1e-5)
    assert abs(separate(talk[0], sidelobe_db=60) - consistent).max() > 1e-3


def test_the_number_of_cores_changes_nothing(talk, monkeypatch):
    together = separate(talk[0])
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    np.testing.assert_array_equal(separate(talk[0]), together)


def test_spare_microphones():
    images = [placed(speech(k, 8), np.arange(4) * step, k) for k, step in enumerate([1.7, -1.5])]
    mix = sum(images) + noise(8 * RATE, 4, level=1e-4)
    y = separate(mix, sources=2)
    assert y.shape[1] == 2
    assert improvement(np.array(images)[..., 0], mix, y) > 9


@pytest.mark.parametrize("odd", ["dead", "duplicated", "tone", "five frames", "mute first"])
def test_odd_signals(talk, odd):
    mix = talk[0][: 2 * RATE]
    x = {
        "dead": mix * [1, 0],
        "duplicated": mix[:, [0, 0]],
        "tone": np.sin(np.arange(RATE)[:, None] * 0.3 + [0, 1]),
        "five frames": noise(5, 2),
        "mute first": np.r_[0 * mix, mix],
    }[odd]
    y = separate(x)
    assert y.shape == x.shape
    assert 0.2 < y.std() / x.std() < 2


def test_more_sources_than_channels_are_refused(talk):
    with pytest.raises(streamsep.StreamsepError, match="one for each channel, 2; not 3"):
        separate(talk[0], sources=3)
