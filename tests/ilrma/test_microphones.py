"""Faulty microphones do no harm, and the sources can be heard at any microphone."""

import numpy as np
import pytest
from scipy import interpolate, signal

import streamsep
from streamsep.nodes._ilrma_tuning import overridden
from tests.ilrma.scenes import LEFT, RIGHT, levels_db, split
from tests.support import RATE, improvement, noise, placed, si_sdr, speech

SECONDS = 10
LATER = slice(5 * RATE, None)


def whole_file(mix, preset=None, sources=None, **settings):
    settings = {"iterations": 15, "bases": 4, **settings}
    return streamsep.separate("ilrma", mix, RATE, sources=sources, settings=settings)


both_forms = pytest.mark.parametrize("separate", [split, whole_file])


@pytest.fixture(scope="module")
def talk():
    """The mixture, and each talker at each microphone."""
    images = np.array([placed(speech(k, SECONDS), at, k) for k, at in enumerate([LEFT, RIGHT])])
    return (images.sum(0) + noise(SECONDS * RATE, 2, level=1e-4)).astype(np.float32), images


def drifting(samples, ppm):
    curve = interpolate.CubicSpline(
        np.arange(4 * len(samples)), signal.resample_poly(samples, 4, 1)
    )
    return curve(4 * np.arange(len(samples)) * (1 - ppm / 1e6))


FAULTS = {
    "60 ms late": lambda x: np.roll(x, 960),
    "60 ms early": lambda x: np.roll(x, -960),
    "100 ppm slow": lambda x: drifting(x, 100),
    "40 ppm fast": lambda x: drifting(x, -40),
    "in another room": lambda x: x[::-1],
    "loud noise": lambda x: noise(len(x), 1, level=x.std())[:, 0],
    "unplugged at 4 s": lambda x: x * (np.arange(len(x)) < 4 * RATE),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_with_a_faulty_second_microphone_it_is_as_good_as_the_first(talk, fault):
    mix, images = talk
    y = split(np.c_[mix[:, 0], FAULTS[fault](mix[:, 1])].astype(np.float32))
    assert improvement(images[..., 0], mix, y, 5) > -1


@both_forms
@pytest.mark.parametrize("level", [0, 1e-4, 0.03])
def test_with_a_dead_or_hissing_first_microphone_the_second_is_heard(talk, separate, level):
    live = talk[0][:, 1]
    y = separate(np.c_[noise(len(live), 1, seed=3, level=level), live])
    assert min(si_sdr(live[LATER], channel[LATER]) for channel in y.T) > 20


@both_forms
def test_an_array_separates_as_well_with_a_silent_first_microphone(talk, separate):
    mix, images = talk
    usual, silent_first = (
        improvement(images[..., 0], mix, separate(x, "array", sources=2), 5)
        for x in (mix, np.c_[0 * mix[:, 0], mix])
    )
    assert silent_first > usual - 1 > 7


def test_an_array_learns_anew_when_its_first_microphone_dies(talk):
    mix, images = talk
    first = np.roll(mix[:, 1], 2) + noise(len(mix), 1, level=1e-3)[:, 0]
    y = split(np.r_[np.c_[first, mix][: 4 * RATE], np.c_[0 * first, mix]], "array", sources=2)
    assert improvement(images[..., 0], mix, y[-len(mix) :], 5) > 9


@pytest.fixture(scope="module")
def on_eight():
    steps = (1.7, -1.5)
    images = np.array([placed(speech(k, SECONDS), np.arange(8) * steps[k], k) for k in (0, 1)])
    return (images.sum(0) + noise(SECONDS * RATE, 8, level=1e-4)).astype(np.float32), images


@pytest.mark.parametrize("reference", [1, 2, 8])
def test_two_talkers_on_eight_microphones_are_heard_at_any_of_them(on_eight, reference):
    mix, images = on_eight
    y = split(mix, "array", sources=2, reference=reference)
    assert improvement(images[..., reference - 1], mix[:, reference - 1 :], y, 5) > 9


@pytest.mark.parametrize("live", [[0, 1, 2], [1, 4], [4, 6, 7]])
def test_the_microphones_that_work_are_found_among_eight(on_eight, live):
    mix, images = on_eight
    y = split(mix * np.isin(np.arange(8), live).astype(np.float32), "array", sources=2)
    assert improvement(images[..., live[0]], mix[:, live[0] :], y, 5) > 7


@pytest.mark.parametrize(("from_s", "headroom"), [(4, 0), (0, 1)], ids=["dies", "clips"])
def test_a_spare_microphone_can_fail_unheard(on_eight, from_s, headroom):
    mix = on_eight[0].copy()
    usual, limit = split(mix, "array", sources=2), headroom * mix.std()
    mix[from_s * RATE :, 1] = mix[from_s * RATE :, 1].clip(-limit, limit)
    y = split(mix, "array", sources=2)
    assert min(si_sdr(usual[LATER, k], y[LATER, k]) for k in (0, 1)) > 20


def test_the_longer_jobs_of_many_sources_separate_too(on_eight):
    mix, images = on_eight
    with overridden(many_sources=2):
        y = split(mix[:, :3], "array", sources=2)
    assert improvement(images[..., 0], mix, y, 5) > 9


@both_forms
def test_any_microphone_can_be_the_reference(talk, separate):
    mix, images = talk
    y = separate(mix, reference=2)
    assert improvement(images[..., 1], mix[:, ::-1], y, 5) > 8
    assert improvement(images[..., 0], mix, y, 5) < 3


@both_forms
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("gain", [1, 0.1])
def test_each_talker_can_be_heard_at_their_own_microphone(separate, first, gain):
    near = [((0, 12), [1, 0.5 * gain]), ((12, 0), [0.5, gain])]
    images = [placed(speech(k ^ first, SECONDS), at, k) * by for k, (at, by) in enumerate(near)]
    mix = (sum(images) + noise(SECONDS * RATE, 2, level=1e-5)).astype(np.float32)
    y = separate(mix, reference="own")
    for k, image in enumerate(images):
        own = image[LATER, k]
        assert si_sdr(own, y[LATER, k]) > si_sdr(own, mix[LATER, k]) + 3
        assert levels_db(y, 5, SECONDS)[k] == pytest.approx(levels_db(own, 0, 5), abs=1.5)


@both_forms
def test_a_reference_that_is_not_there_is_refused(talk, separate):
    with pytest.raises(streamsep.StreamsepError, match="one of the 2 microphones, not 3"):
        separate(talk[0], reference=3)
