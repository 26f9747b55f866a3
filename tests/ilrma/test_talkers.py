"""What a listener gets from the live presets, on recorded speech in simulated rooms."""

import os

import numpy as np
import pytest
import soundfile
from scipy import signal

import streamsep
from streamsep.preset.description import read_preset
from streamsep.preset.plan import Graph
from tests.support import (
    RATE,
    aligned,
    improvement,
    in_blocks,
    noise,
    placed,
    si_sdr,
    speech,
    two_talkers,
)

LEFT, RIGHT = (0, 3), (0, -2)


def split(mix, preset="two-talkers", rate=RATE, **settings):
    settings = {f"split.{name}": value for name, value in settings.items()}
    return aligned(streamsep.load(preset, rate, channels=mix.shape[1], settings=settings), mix)


def during(seconds, *spans):
    """One within the spans and zero outside."""
    time = np.arange(int(seconds * RATE)) / RATE
    return sum((start <= time) & (time < end) for start, end in spans)


def mixed(*images):
    mix = sum(images) + noise(*images[0].shape, seed=9, level=1e-4)
    return mix.astype(np.float32), np.array([image[:, 0] for image in images])


def levels_db(y, start, end):
    return 10 * np.log10((y[int(start * RATE) : int(end * RATE)] ** 2).mean(0) + 1e-20)


def running(preset="two-talkers"):
    graph = Graph(read_preset(preset), RATE, 2)
    return graph, graph.new_engine(), graph.nodes["split"].slot


@pytest.fixture(scope="module")
def talk():
    mix, sources = two_talkers(14)
    return mix, sources, improvement(sources, mix, split(mix), 5)


def test_it_separates_within_8_ms(talk):
    assert talk[2] > 10
    for rate in (8000, 16000, 44100, 48000, 96000):
        assert streamsep.load("two-talkers", rate).latency <= 0.008 * rate


@pytest.mark.parametrize("rate", [44100, 96000])
def test_other_rates_separate_as_well(talk, rate):
    mix, sources, usual = talk
    y = split(signal.resample_poly(mix, rate, RATE), rate=rate)
    assert improvement(sources, mix, signal.resample_poly(y, RATE, rate), 5) > usual - 0.7


def test_the_portable_build_separates_as_well(talk, cli, tmp_path):
    mix, sources, usual = talk
    portable = {"env": os.environ | {"STREAMSEP_SIMD": "portable"}}
    assert "portable" in cli("--version", **portable).stdout
    soundfile.write(tmp_path / "in.wav", mix, RATE, "FLOAT")
    cli("render", "two-talkers", tmp_path / "in.wav", tmp_path / "out.wav", **portable)
    assert improvement(sources, mix, soundfile.read(tmp_path / "out.wav")[0], 5) > usual - 0.5


def test_the_top_octave_is_kept_and_separated():
    bursts = np.random.default_rng(0).uniform(size=(2, 60)).repeat(9600, 1) ** 3
    sources = bursts * noise(2, bursts.shape[1])
    mix = np.c_[sources.sum(0), np.roll(sources[0], 5) + np.roll(sources[1], -7)]
    y = split(mix, rate=48000)
    top = signal.butter(8, [10000, 19000], "bandpass", fs=48000, output="sos")
    sources, mix, y = (signal.sosfilt(top, each, axis=0) for each in (sources.T, mix, y))
    assert improvement(sources.T, mix, y, 15) > 8
    assert y.std() == pytest.approx(sources.std(), rel=0.3)


def test_it_passes_sound_before_it_has_learned():
    x = noise(RATE // 4, 2)
    y = split(x)
    assert min(si_sdr(x[:, 0], channel) for channel in y.T) > 60
    assert 0.4 < y.std() / x.std() < 0.6


def test_the_output_depends_on_nothing_later_than_the_latency(talk):
    mix, cut = talk[0][: 4 * RATE], 3 * RATE + 17
    changed = np.r_[mix[:cut], noise(len(mix) - cut, 2)]
    safe = cut - streamsep.load("two-talkers", RATE).latency
    np.testing.assert_array_equal(split(mix)[:safe], split(changed)[:safe])


def test_blocks_change_nothing(talk):
    mix = talk[0][: 3 * RATE]
    pieces = in_blocks(streamsep.load("two-talkers", RATE), mix, [1, 700, 64, 33, 5000])
    np.testing.assert_array_equal(pieces, streamsep.load("two-talkers", RATE).process(mix))


def test_the_level_changes_nothing(talk):
    mix, sources, usual = talk
    assert improvement(sources, mix, split(mix * 1e-3), 5) == pytest.approx(usual, abs=0.3)


def oddities(mix):
    time = np.arange(len(mix))[:, None] / RATE
    broken = mix.copy()
    broken[::97], broken[5::1013] = np.nan, np.inf
    return {
        "silence": 0 * mix,
        "first dead": mix * [0, 1],
        "second dead": mix * [1, 0],
        "duplicated": mix[:, [0, 0]],
        "tone": 0.5 * np.sin(2 * np.pi * 440 * time + [0, 1]),
        "dc": 0 * mix + [0.5, -0.3],
        "clipping": np.clip(30 * mix, -1, 1),
        "nan": broken,
        "quiet": mix * 1e-3,
    }


@pytest.mark.parametrize("odd", oddities(np.zeros((1, 2))))
@pytest.mark.parametrize("lead_s", [0, 7])
def test_odd_signals_leave_no_harm(talk, odd, lead_s):
    mix, sources, usual = talk
    x = np.r_[mix[: lead_s * RATE], oddities(mix[: 8 * RATE])[odd], mix].astype(np.float32)
    y = split(x)
    assert np.isfinite(y).all()
    heard = np.nan_to_num(x, posinf=0)
    for start in np.arange(0.25, len(x) / RATE - 1):
        assert levels_db(y, start, start + 0.5).max() < max(
            levels_db(heard, start - 0.25, start + 0.75).max() + 6, -150
        )
    assert improvement(sources, mix, y[-len(mix) :], 5) > usual - 1.5


@pytest.mark.parametrize("preset", ["two-talkers", "array", "band", "headset"])
def test_five_frames(preset):
    y = split(noise(5, 2), preset)
    assert y.shape == (5, 2)
    assert 0 < abs(y).max() < 1


def test_a_lone_talker_is_neither_split_nor_cancelled():
    mix, (source,) = mixed(placed(speech(0, 60), LEFT, 0))
    y = split(mix)
    own = levels_db(y, 3, 60).argmax()
    for start in range(3, 60, 8):
        level = levels_db(y, start, start + 8)
        assert level[own] > level[1 - own] + 15
    assert si_sdr(source[3 * RATE :], y[3 * RATE :, own]) > 12
    assert levels_db(y, 3, 60)[own] == pytest.approx(levels_db(source, 3, 60), abs=1.5)


@pytest.mark.parametrize("second_db", [0, -10])
def test_talkers_keep_their_outputs_through_turns_and_pauses(second_db):
    turns = [[(0, 6), (12, 18), (95, 101)], [(6, 12), (18, 60), (101, 107)]]
    first, second = (speech(k, 107) * during(107, *turns[k]) for k in (0, 1))
    mix, _ = mixed(placed(first, LEFT, 0), placed(second, RIGHT, 1) * 10 ** (second_db / 20))
    y = split(mix, window_s=10)
    own = levels_db(y, 2, 6).argmax()
    for talker, output in enumerate([own, 1 - own]):
        for start, end in turns[talker][1:]:
            for span in [(start + 0.3, start + 2), (start + 2, end)]:
                level = levels_db(y, *span)
                assert level[output] > level[1 - output] + 10, (talker, span)


def test_a_talker_who_moves_is_followed_and_the_other_stays_put():
    mover = speech(1, 32)
    mix, sources = mixed(
        placed(speech(0, 32), LEFT, 0),
        placed(mover * during(32, (0, 16)), RIGHT, 1)
        + placed(mover * during(32, (16, 32)), (0, 0.5), 2),
    )
    y = split(mix)
    assert improvement(sources, mix, y, 21) > 7.5
    assert improvement(sources, mix, split(mix, follow=False), 21) < 5
    homes = [
        np.argmax([si_sdr(sources[0, span], channel[span]) for channel in y.T])
        for span in (slice(5 * RATE, 16 * RATE), slice(21 * RATE, None))
    ]
    assert homes[0] == homes[1]


def test_two_talkers_in_one_place_come_out_as_the_microphone_hears_them():
    mix, _ = mixed(placed(speech(0, 16), LEFT, 0), placed(speech(1, 16), LEFT, 0))
    assert max(si_sdr(mix[2 * RATE :, 0], channel) for channel in split(mix)[2 * RATE :].T) > 12


def test_long_reverberation_is_no_worse_than_the_microphone():
    room = {"decay_s": 0.8, "reverberation": 3}
    mix, sources = mixed(
        placed(speech(0, 16), LEFT, 0, **room), placed(speech(1, 16), RIGHT, 1, **room)
    )
    assert improvement(sources, mix, split(mix), 5) > 0


@pytest.mark.parametrize(("mics", "count"), [(3, 3), (4, 2), (8, 2)])
def test_arrays(mics, count):
    voices = [speech(0, 12), speech(1, 12), speech(0, 24)[: 12 * RATE - 1 : -1]][:count]
    mix, sources = mixed(
        *(
            placed(voice, np.arange(mics) * step, seed)
            for seed, (voice, step) in enumerate(zip(voices, (1.7, -1.5, 0.1), strict=False))
        )
    )
    y = split(mix, "array", sources=count)
    assert y.shape[1] == count
    assert improvement(sources, mix, y, 5) > (9 if count < mics else 5)


def test_a_dead_microphone_in_an_array_does_not_stop_the_rest(talk):
    mix, sources, usual = talk
    y = split(np.c_[mix, 0 * mix[:, 0]], "array", sources=2)
    assert improvement(sources, mix, y, 5) > usual - 1.5


@pytest.mark.parametrize(
    "settings", [{}, {"consistent": True}, {"sidelobe_db": 60, "source_sidelobe_db": 100}], ids=str
)
def test_band_with_each_resolution(talk, settings):
    mix, sources, _ = talk
    assert improvement(sources, mix, split(mix, "band", **settings), 5) > 9


def test_more_sources_than_microphones_are_refused():
    with pytest.raises(streamsep.StreamsepError, match="number of microphones, 2, not 3"):
        split(noise(5, 2), sources=3)


def test_the_knobs_and_meters(talk):
    graph, engine, slot = running()
    engine.process(talk[0])
    meters = slot.node.meters()
    assert sorted(meters["direction_deg"]) == pytest.approx([-40, 25], abs=4)
    assert meters["separation_db"].min() > 6
    assert 12 < meters["history_s"][0] <= 14

    def history_after(name, value):
        graph.set(f"split.{name}", value)
        engine.process(talk[0][:RATE])
        return slot.node.meters()["history_s"][0]

    frozen = history_after("freeze", True)
    assert history_after("window_s", 4) == frozen
    assert history_after("freeze", False) == pytest.approx(4, abs=0.1)
    assert history_after("relearn", True) < 1.1


def test_a_late_learner_does_less_and_says_so(talk):
    mix, sources, usual = talk
    _, engine, slot = running()
    slot.learner.stall()
    engine.process(mix[: 2 * RATE])
    assert slot.node.meters()["effort"][0] < 0.2
    slot.learner.start()
    slot.learner.stop(timeout=60)
    y = engine.process(mix)[slot.node.latency :]
    assert 0.1 < slot.node.meters()["effort"][0] < 1
    assert improvement(sources[:, : len(y)], mix[: len(y)], y, 5) > usual - 2
