"""What a listener gets from the live presets, on recorded speech in simulated rooms."""

import os

import numpy as np
import pytest
import soundfile
from scipy import signal

import streamsep
from streamsep.preset.description import read_preset
from streamsep.preset.plan import Graph
from tests.ilrma.scenes import LEFT, RIGHT, levels_db, mixed, split
from tests.support import (
    RATE,
    improvement,
    in_blocks,
    noise,
    placed,
    si_sdr,
    speech,
    two_talkers,
)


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


@pytest.mark.parametrize("start_s", [0, 3, 6, 9])
def test_the_first_seconds_are_better_than_the_microphone(talk, start_s):
    span = slice(start_s * RATE, (start_s + 3) * RATE)
    mix, sources = talk[0][span], talk[1][:, span]
    y, two = split(mix), 2 * RATE
    assert improvement(sources[:, :two], mix[:two], y[:two]) > 0
    assert improvement(sources, mix, y, 2) > 4


def test_loud_infrasound_reaches_no_output(talk):
    mix, sources, usual = talk
    rumble = signal.sosfilt(signal.butter(8, 10, fs=RATE, output="sos"), noise(len(mix), 1), axis=0)
    y = split((mix + rumble * mix.std() / rumble.std()).astype(np.float32))
    assert improvement(sources, mix, y, 5) > usual - 4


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


@pytest.mark.parametrize("late", [400, 800])
def test_a_microphone_may_come_alive_anywhere_in_a_frame(talk, late):
    mix, sources, usual = talk
    y = split(np.r_[mix[: 2 * RATE + late] * np.float32([0, 1]), mix])
    assert improvement(sources, mix, y[-len(mix) :], 5) > usual - 1


@pytest.mark.parametrize("gains", [(0.1, 1), (1, 0.1), (10, 1), (1, 0.3)])
def test_it_recovers_when_a_microphones_gain_is_changed(talk, gains):
    mix, sources, usual = talk
    y = split(np.r_[mix[: 12 * RATE] * np.float32(gains), mix])
    assert improvement(sources, mix, y[-len(mix) :], 7) > usual - 2


def oddities(mix):
    time = np.arange(len(mix))[:, None] / RATE
    broken = mix.copy()
    broken[::97], broken[5::1013] = np.nan, np.inf
    return {
        "silence": 0 * mix,
        "first dead": mix * [0, 1],
        "second dead": mix * [1, 0],
        "first only hisses": mix * [0, 1] + noise(len(mix), 2, level=3e-4),
        "second only hisses": mix * [1, 0] + noise(len(mix), 2, level=2e-5),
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
    assert meters["trust"][0] == 1
    assert 12 < meters["history_s"][0] <= 14

    def history_after(name, value):
        graph.set(f"split.{name}", value)
        engine.process(talk[0][:RATE])
        return slot.node.meters()["history_s"][0]

    frozen = history_after("freeze", True)
    assert history_after("window_s", 4) == frozen
    assert history_after("freeze", False) == pytest.approx(4, abs=0.1)
    assert history_after("relearn", True) < 1.1


@pytest.mark.slow
def test_a_move_while_follow_is_off_is_no_news_when_it_is_on_again():
    graph, engine, slot = running()
    graph.set("split.window_s", 8)
    voices = speech(0, 48), speech(1, 48)
    here, there = (
        mixed(placed(voices[0], LEFT, 0), placed(voices[1], place, seed))[0]
        for seed, place in [(1, RIGHT), (2, (0, 0.5))]
    )
    engine.process(here[: 10 * RATE])
    graph.set("split.follow", False)
    engine.process(there[10 * RATE : 40 * RATE])
    graph.set("split.follow", True)
    for second in np.split(there[40 * RATE :], 8):
        engine.process(second)
        assert slot.node.meters()["history_s"][0] > 7.5


@pytest.mark.parametrize(("level", "held_s"), [(1e-4, (0.5, 1.2)), (0.05, (2, 3.1))])
def test_a_quiet_room_is_forgotten_once_someone_speaks(talk, level, held_s):
    _, engine, slot = running()
    engine.process(np.r_[noise(2 * RATE, 2, level=level), talk[0][RATE : 2 * RATE]])
    assert held_s[0] < slot.node.meters()["history_s"][0] < held_s[1]


def test_a_settled_learner_iterates_less_often(talk):
    _, engine, slot = running()
    renewed = []
    for job in np.split(talk[0][: 48 * 4608], 48):
        before = slot.node.meters()["separation_db"].copy()
        engine.process(job)
        renewed.append((slot.node.meters()["separation_db"] != before).any())
    assert np.mean(renewed[4:16]) > 0.9
    assert 0.1 < np.mean(renewed[-12:]) < 0.6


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
