"""The `headset` preset, as its wearer meets it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

import streamsep
from tests.guide.scenes import TIME, gain, level_db, span, talkers
from tests.support import RATE, aligned, in_blocks, noise, placed, si_sdr, speech

pytestmark = pytest.mark.slow

LATE = span(5)


def headset(rate=RATE, **values):
    named = {name.replace("__", "."): value for name, value in values.items()}
    return streamsep.load("headset", rate, settings=named)


def listen(mix, **values):
    return aligned(headset(**values), mix)


def turning_knobs(mix, **values):
    """The output, with some parameters changed at 3 s."""
    processor = headset()
    first = processor.process(mix[: 3 * RATE])
    for name, value in values.items():
        processor.set(name.replace("__", "."), value)
    rest = processor.process(np.pad(mix[3 * RATE :], [(0, processor.latency), (0, 0)]))
    return np.r_[first, rest][processor.latency :]


def balance_db(ears):
    return level_db(ears[LATE, 0], ears[LATE, 1])


@pytest.mark.parametrize("rate", [8000, 11025, 16000, 44100, 48000, 96000])
def test_the_latency_is_8_ms_or_5(rate):
    assert headset(rate).latency <= 0.008 * rate
    assert headset(rate, split__mask_ms=5).latency <= 0.005 * rate


@pytest.mark.parametrize("head", ["still", "swaying"])
@pytest.mark.parametrize("mask_ms", [8, 5])
def test_the_talker_ahead_is_kept_from_the_first_second(head, mask_ms):
    images = talkers(head=head)
    y = listen(sum(images), split__mask_ms=mask_ms)
    assert gain(images[0], sum(images), y, span(0, 1.5)) > 3
    assert gain(images[0], sum(images), y, LATE) > 6
    assert balance_db(y) == pytest.approx(balance_db(images[0]), abs=1)


def test_a_turn_of_the_head_changes_the_talker_at_once():
    images = talkers(head="turning")
    y = listen(sum(images))
    assert gain(images[0], sum(images), y, span(2, 4)) > 5
    assert gain(images[1], sum(images), y, span(4.5, 6.5)) > 5


@pytest.mark.parametrize("head", ["still", "swaying"])
def test_together_the_guide_and_the_filter_beat_either(head):
    images = talkers(head=head)
    both, guide, linear = (
        gain(images[0], sum(images), listen(sum(images), **values), LATE)
        for values in ({}, {"split__freeze": True}, {"split__mask": 0})
    )
    assert both > max(guide, linear)
    assert linear > 3


@pytest.mark.parametrize(
    "values",
    [{"split__look_deg": 60}, {"split__look_deg": 90}, {"split__next_talker": True}],
    ids=str,
)
def test_another_talker_can_be_chosen_and_stays_in_their_place(values):
    images = talkers()
    y = turning_knobs(sum(images), **values)
    assert gain(images[1], sum(images), y, LATE) > 5
    assert balance_db(y) == pytest.approx(balance_db(images[1]), abs=1)


@pytest.mark.parametrize("rival_deg", [-60, 120])
def test_a_rival_on_either_side_is_removed(rival_deg):
    images = talkers(0, rival_deg)
    assert gain(images[0], sum(images), listen(sum(images)), LATE) > 6


@pytest.mark.parametrize(
    ("degrees", "values"),
    [((-10, 15), {}), ((0, 180), {}), ((0, 60), {"split__width_deg": 150})],
    ids=["both ahead", "one behind", "a wide beam"],
)
def test_two_talkers_in_the_beam_both_pass(degrees, values):
    mix = sum(talkers(*degrees))
    assert si_sdr(mix[LATE].ravel(), turning_knobs(mix, **values)[LATE].ravel()) > 12


def test_the_wearers_voice_passes_and_spoils_nothing():
    images, answer = talkers(), (TIME > 3) & (TIME < 5)
    own = placed(speech(1, 12)[-len(TIME) :] * answer, (0, 0), 0, reverberation=0.02)
    own *= 4 * images[0].std() / own[answer].std()
    others = images[0] * ~answer[:, None] + images[1]
    y = listen(others + own)
    assert si_sdr(own[answer].ravel(), y[answer].ravel()) > 15
    before = gain(images[0], others, turning_knobs(others, split__freeze=True), span(5.3))
    assert gain(images[0], others, y, span(5.3)) > before - 1.5


def test_with_nobody_ahead_the_nearest_talker_is_taken():
    images = talkers(-45, 85)
    assert gain(images[0], sum(images), listen(sum(images)), LATE) > 5


def test_diffuse_noise_is_lowered_and_clean_lowers_it_more():
    image = talkers()[0]
    mix = image + noise(*image.shape, level=image.std())
    y = listen(mix)
    assert gain(image, mix, y, LATE) > 6
    assert level_db(listen(mix, clean__strength=2)[LATE], y[LATE]) < -0.1


def test_a_mask_that_is_turned_back_leaves_no_trace():
    mix, differences = sum(talkers())[: 2 * RATE], []
    turned, usual = headset(clean__bypass=True), headset(clean__bypass=True)
    for block, mask in zip(np.split(mix, 4), (0.3, 1.5, 0.3, 0.3), strict=True):
        turned.set("split.mask", mask)
        differences.append(abs(turned.process(block) - usual.process(block)).max())
    assert differences[1] > 0.01 * mix.std()
    assert differences[3] < 1e-6 * mix.std()


def test_the_surroundings_are_the_rest():
    mix = sum(talkers())
    y = listen(mix, surroundings__gain_db=0, clean__strength=0, split__lookahead_ms=1)
    np.testing.assert_allclose(y, mix, atol=1e-5)


@pytest.mark.parametrize("level", [1e-4, 100])
def test_the_level_changes_nothing(level):
    mix = sum(talkers())[span(0, 3)]
    assert si_sdr(listen(mix).ravel(), listen(mix * level).ravel()) > 35


@pytest.mark.parametrize("rate", [8000, 44100, 96000])
def test_every_rate_separates_and_keeps_its_bandwidth(rate):
    images = signal.resample_poly(talkers()[:, span(0, 4)], rate, RATE, axis=1)
    hiss = 0.1 * abs(images[0, :, :1]) * noise(images.shape[1], level=1)  # as sibilants are
    wanted, mix = images[0] + hiss, sum(images) + hiss
    y = aligned(headset(rate), mix)
    assert gain(wanted, mix, y, slice(2 * rate, None)) > 5
    highs = signal.butter(6, 0.8, "highpass", output="sos")
    assert level_db(*signal.sosfilt(highs, [y, wanted], axis=1)) > -6


@settings(max_examples=5)
@given(st.lists(st.integers(1, 700), min_size=2, max_size=5))
def test_blocks_do_not_matter(sizes):
    mix = sum(talkers())[:RATE]
    np.testing.assert_array_equal(in_blocks(headset(), mix, [*sizes, 99]), headset().process(mix))


def rumble(mix):
    gusts = signal.sosfilt(signal.butter(2, 60, fs=RATE, output="sos"), noise(*mix.shape), axis=0)
    return mix + 10 * mix.std() * gusts / gusts.std()


def chords(mix):
    notes = [220 * 2 ** ((TIME // 0.5 * 5 + step) % 12 / 12) * TIME for step in (0, 4, 7)]
    return sum(placed(note % 1 - 0.5, (k, 2 * k), k) for k, note in enumerate(notes))


MISHAPS = {
    "a dead ear": lambda mix: mix * [1, 0],
    "an ear that only hisses": lambda mix: mix * [0, 1] + noise(*mix.shape, level=1e-4),
    "swapped ears": lambda mix: mix[:, ::-1],
    "an inverted ear": lambda mix: mix * [1, -1],
    "one ear twice": lambda mix: mix[:, [0, 0]],
    "wind": rumble,
    "clipping": lambda mix: np.clip(30 * mix, -1, 1),
    "music": chords,
    "a tone": lambda mix: 0.5 * np.sin(3000 * TIME[:, None] + [0, 1]),
    "an offset": lambda mix: 0 * mix + 0.5,
    "silence": lambda mix: 0 * mix,
    "no numbers": lambda mix: mix * np.nan,
}


@pytest.mark.parametrize("mishap", MISHAPS)
def test_a_mishap_is_neither_loud_nor_deaf_and_leaves_no_harm(mishap):
    images = talkers()
    mix = sum(images)
    x = np.r_[MISHAPS[mishap](mix), mix[span(0, 5)]]
    y, x = listen(x), np.nan_to_num(x)
    assert np.isfinite(y).all()
    for before, after in zip(np.split(x, 13), np.split(y, 13), strict=True):
        assert (after**2).mean() < 2 * (before**2).mean() + 1e-4 * mix.var()
    assert level_db(y[span(7.5)], x[span(7.5)]) > -15
    assert gain(images[0], mix, y[len(mix) :], span(2, 5)) > 5


def test_without_the_guide_any_two_sounds_are_separated():
    swell = np.sin(TIME * [[5], [7.7]]) ** 4
    sounds = swell * noise(2, len(TIME), level=1)
    images = [placed(sound, (8 * k, 0), k) for k, sound in enumerate(sounds)]
    for talker, look_deg in enumerate([0, 60]):
        y = listen(sum(images), split__guide=False, split__look_deg=look_deg)
        assert gain(images[talker], sum(images), y, LATE) > 7
