"""The preset `podcast`, on recorded talkers at simulated close microphones."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

import streamsep
from streamsep.preset.description import read_preset
from streamsep.preset.plan import Graph
from tests.support import RATE, aligned, in_blocks, noise, room_response, si_sdr, speech

SECONDS = 8
TIME = np.arange(SECONDS * RATE) / RATE
HOST, GUEST = speech(0, SECONDS) * (TIME < 5), speech(1, SECONDS) * (TIME > 3.5)


def table(*voices):
    """The microphones, and each person as their own hears them. Spill is 11 dB down."""
    heard = np.zeros((len(voices), len(TIME), len(voices)))
    for talker, mic in np.ndindex(len(voices), len(voices)):
        near, seed = talker == mic, 10 * talker + mic
        response = room_response([0], seed, decay_s=0.3, reverberation=0.05 if near else 1)
        response = 0.05 * response if near else 0.01 * np.pad(response, [(35, 0), (0, 0)])
        heard[talker, :, mic] = signal.fftconvolve(voices[talker], response[:, 0])[: len(TIME)]
    mix = heard.sum(0) + noise(len(TIME), len(voices), seed=99, level=2e-4)
    return mix, np.einsum("ktk->tk", heard)


MIX, OWN = table(HOST, GUEST)


def cleaned(mix, rate=RATE, **values):
    return aligned(streamsep.load("podcast", rate, channels=mix.shape[1], settings=values), mix)


def gains_db(output, mix=MIX, own=OWN):
    """Against the person's own sound as it is, so a change of level or tone counts as an error."""
    return 10 * np.log10((mix - own).var(0) / (output - own).var(0))


def decibels(after, before):
    return 10 * np.log10(after.var(0) / before.var(0))


@pytest.mark.parametrize("rate", [8000, 16000, 44100, 96000])
def test_each_output_is_its_own_person_within_8_ms(rate):
    mix, own = (signal.resample_poly(x, rate, RATE) for x in (MIX, OWN))
    assert gains_db(cleaned(mix, rate), mix, own).min() > 8
    assert streamsep.load("podcast", rate, channels=2).latency <= 0.008 * rate


def test_the_first_word_is_kept_and_is_not_on_the_other_output():
    first = TIME < 1
    output = cleaned(MIX)[first]
    assert si_sdr(OWN[first, 0], output[:, 0]) > 18
    assert decibels(output, MIX[first])[1] < -15


def test_people_who_talk_at_once():
    mix, own = table(speech(0, SECONDS), speech(1, SECONDS))
    assert gains_db(cleaned(mix), mix, own).min() > 5


@pytest.mark.parametrize("gain_db", [-12, 12])
def test_unequal_gains(gain_db):
    gains = [1, 10 ** (gain_db / 20)]
    output = cleaned(MIX * gains) / gains
    assert gains_db(output).min() > 3
    assert abs(decibels(output, OWN)).max() < 0.5


@pytest.mark.parametrize("ppm", [100, -300])
def test_microphones_on_separate_clocks(ppm):
    def slipped(sound):
        fine = signal.resample_poly(sound[:, 1], 8, 1)
        late = np.interp(8 * RATE * (TIME * (1 + 1e-6 * ppm) - 0.002), np.arange(len(fine)), fine)
        return np.c_[sound[:, 0], late]

    mix, own = slipped(MIX), slipped(OWN)
    assert gains_db(cleaned(mix), mix, own).min() > 6


def test_six_unused_microphones_are_silenced_and_do_no_harm():
    mix, own = table(HOST, GUEST, *np.zeros((6, len(TIME))))
    output = cleaned(mix)
    assert gains_db(output, mix, own)[:2].min() > 6
    assert decibels(output, mix)[2:].max() < -15


@pytest.mark.parametrize("other", [0, 1e-4], ids=["silent", "hissing"])
@pytest.mark.parametrize("live", [0, 1])
def test_beside_a_dead_microphone_the_person_is_left_alone(other, live):
    mix, own = table(speech(0, SECONDS))
    pair = np.roll(np.c_[mix, noise(len(mix), level=other)], live, 1)
    assert si_sdr(own[:, 0], cleaned(pair)[:, live]) > 25


def hummed(pitch_hz):
    phase = 2 * np.pi * np.cumsum(pitch_hz) / RATE
    return sum(np.sin(order * phase) / order**2 for order in range(1, 9))


@pytest.mark.parametrize("pitch_hz", [130, 210])
def test_a_quiet_mm_under_someone_else_survives(pitch_hz):
    """At half the level of the talk, from a guest who has said nothing else."""
    during = abs(TIME % 3 - 2.5) < 0.2
    mm = hummed(pitch_hz - 25 * (TIME % 3 - 2.5)) * np.convolve(during, np.hanning(800), "same")
    mix, own = table(speech(0, SECONDS), 0.5 * mm / mm[during].std())
    output = cleaned(mix)[during]
    assert decibels(output, own[during])[1] > -3
    assert gains_db(output, mix[during], own[during])[1] > 3


def test_laughter_over_someone_else_survives():
    bursts = np.sin(np.pi * 5 * TIME) ** 4 * (abs(TIME - 4) < 1)
    mix, own = table(
        speech(0, SECONDS),
        bursts * (2 * hummed(330 - 60 * (5 * TIME % 1)) + noise(len(TIME), level=0.7)[:, 0]),
    )
    output = cleaned(mix)
    assert abs(decibels(output, own)[1]) < 1
    assert gains_db(output, mix, own)[1] > 6


def test_the_highs_of_a_talker_stay_and_those_of_the_spill_go():
    mix = MIX[TIME < 3].repeat(3, 0)  # which mirrors the sibilants to above 8 kHz
    highs = signal.butter(8, [8500, 11000], "bandpass", fs=48000, output="sos")
    own, other = decibels(*(signal.sosfilt(highs, x, axis=0) for x in (cleaned(mix, 48000), mix)))
    assert own > -1
    assert other < -12


def test_the_floor_leaves_some_of_the_microphone():
    np.testing.assert_allclose(cleaned(MIX[:8000], **{"split.floor_db": 0}), MIX[:8000], atol=1e-6)
    alone = TIME < 3
    output = cleaned(MIX[alone], **{"split.floor_db": -10})
    assert decibels(output, MIX[alone])[1] == pytest.approx(-10, abs=1.5)


def test_a_mixdown_has_everyone_once():
    piece = MIX[3 * RATE : 5 * RATE]
    assert si_sdr(cleaned(piece).sum(1), cleaned(piece, **{"mix.outputs": 1})[:, 0]) > 60


@settings(max_examples=8)
@given(st.lists(st.integers(1, 700), min_size=1, max_size=4), st.integers(-12, 8))
def test_blocks_and_the_overall_level_do_not_matter(sizes, octaves):
    piece = np.float32(MIX[RATE : RATE + 4000])
    whole = streamsep.load("podcast", RATE, channels=2).process(piece)
    cut = in_blocks(streamsep.load("podcast", RATE, channels=2), piece * 2.0**octaves, sizes)
    np.testing.assert_allclose(cut / 2.0**octaves, whole, atol=0.01 * whole.std())


ODD = {
    "silence": np.zeros((4 * RATE, 2)),
    "faint": noise(RATE, 2, level=1e-12),
    "duplicate": MIX[:, :1] * [1, 1],
    "inverted": MIX[:, :1] * [1, -1],
    "tone": 0.5 * np.sin(2000 * TIME)[:, None] * [1, 0.9],
    "dc": np.full((3 * RATE, 2), 0.9),
    "clipped": np.clip(100 * MIX, -1, 1),
    "huge": 6e4 * np.sign(noise(RATE, 2)),
}


@pytest.mark.parametrize("name", ODD)
def test_it_gets_over_odd_signals(name):
    graph = Graph(read_preset("podcast"), RATE, 2)
    engine, odd = graph.new_engine(), np.float32(ODD[name])
    assert np.linalg.norm(engine.process(odd)) <= 1.5 * np.linalg.norm(odd)
    for _ in range(3 if name == "huge" else 1):  # a peak is remembered for up to 24 s
        engine.process(np.float32(MIX))
    output = engine.process(np.float32(np.pad(MIX, [(0, graph.latency), (0, 0)])))
    assert gains_db(output[graph.latency :]).min() > 5
    assert graph.nodes["split"].slot.faults == 0
