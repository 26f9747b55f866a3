import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

import streamsep
from streamsep.errors import StreamsepError
from streamsep.learn.model import Model, save_model
from streamsep.nodes.mmse_stsa import PARAMS
from streamsep.preset.description import read_preset
from streamsep.preset.plan import Graph
from tests.instruments import improvised, write_scales
from tests.support import RATE, aligned, in_blocks, noise, si_sdr, speech

VOICE = 0.05 * speech(1, 8)
MIX = (VOICE[:, None] + noise(len(VOICE), level=0.03)).astype(np.float32)
EARS = np.c_[MIX, 0.5 * VOICE + noise(len(VOICE), seed=1, level=0.03)[:, 0]].astype(np.float32)


def denoiser(rate=RATE, teach=(), **values):
    named = {f"split.{name}": value for name, value in values.items()}
    return streamsep.load("denoise", rate, settings=named, teach=teach)


def gain_db(output, mix=MIX[:, 0], wanted=VOICE, skip=2 * RATE):
    return si_sdr(wanted[skip:], output[skip:]) - si_sdr(wanted[skip:], mix[skip:])


def decibels(after, before):
    return 20 * np.log10(after.std() / before.std())


@pytest.mark.parametrize("rate", [8000, 16000, 44100, 96000])
def test_speech_is_cleaned_at_any_rate_within_32_ms(rate):
    mix, voice = (signal.resample_poly(x, rate, RATE) for x in (MIX, VOICE))
    processor = denoiser(rate)
    assert gain_db(aligned(processor, mix)[:, 0], mix[:, 0], voice, 2 * rate) > 3
    assert processor.latency <= 0.032 * rate


def test_nmf_removes_beeps_that_the_tracker_cannot():
    time = np.arange(len(VOICE))[:, None]
    beeps = 0.1 * np.sin(0.8 * time) * (time % 5000 < 1500)
    mix = VOICE[:, None] + beeps + noise(len(VOICE), level=0.01)
    nmf, tracker = (
        gain_db(aligned(denoiser(noise_from=source), mix)[:, 0], mix[:, 0])
        for source in ("nmf", "tracker")
    )
    assert nmf > tracker + 2


@pytest.mark.parametrize(("source", "least_db"), [("guide", 25), ("nmf", 20)])
@pytest.mark.parametrize("talker", [0, 1])
def test_clean_speech_is_left_alone(talker, source, least_db):
    voice = 0.05 * speech(talker, 10)
    assert si_sdr(voice, aligned(denoiser(noise_from=source), voice[:, None])[:, 0]) > least_db


@pytest.mark.parametrize("source", ["nmf", "guide"])
def test_the_noise_model_does_not_take_over_a_voice_in_time(source):
    voice = 0.05 * np.tile(speech(0, 20), 5)
    mix = voice[:, None] + noise(len(voice), level=0.03)
    output = aligned(denoiser(noise_from=source), mix)[:, 0]
    assert gain_db(output, mix[:, 0], voice, skip=80 * RATE) > 3


def test_the_top_octave_is_kept_and_its_hiss_removed():
    sibilants = noise(5 * 48000) * (np.arange(5 * 48000) % 24000 > 19000)[:, None]
    sibilants = signal.sosfilt(
        signal.butter(8, 9000, "high", fs=48000, output="sos"), sibilants.T
    ).T
    mix = sibilants + noise(len(sibilants), seed=1, level=0.005)
    output = aligned(denoiser(48000), mix)[-24000:]
    assert decibels(output[20000:23000], sibilants[-4000:-1000]) > -1
    assert decibels(output[8000:16000], mix[-16000:-8000]) < -12


@pytest.mark.parametrize("source", ["tracker", "nmf", "guide"])
def test_a_latency_far_below_the_window(source):
    processor = denoiser(noise_from=source, latency_ms=5, iterations=3)
    assert gain_db(aligned(processor, MIX)[:, 0]) > 3
    assert processor.latency <= 0.005 * RATE


@settings(max_examples=15)
@given(
    window_ms=st.floats(22, 48),
    hop_ms=st.floats(1, 30),
    latency_ms=st.floats(2, 60),
    spread=st.booleans(),
    sizes=st.lists(st.integers(1, 700), min_size=1, max_size=4),
)
def test_any_framing_is_exact_and_ignores_blocks(sizes, **framing):
    piece = EARS[:3000]
    np.testing.assert_allclose(aligned(denoiser(strength=0, **framing), piece), piece, atol=1e-5)
    whole = denoiser(**framing).process(piece)
    np.testing.assert_array_equal(in_blocks(denoiser(**framing), piece, sizes), whole)


def test_spreading_changes_only_the_latency():
    plain, spread = denoiser(latency_ms=20), denoiser(latency_ms=20, spread=True)
    np.testing.assert_array_equal(aligned(spread, EARS), aligned(plain, EARS))
    assert spread.latency == plain.latency + 0.010 * RATE


@pytest.mark.parametrize("level", [2.0**-14, 2.0**10])
def test_the_level_does_not_matter(level):
    usual = denoiser(prior="adaptive").process(MIX)[:, 0]
    assert si_sdr(usual, denoiser(prior="adaptive").process(level * MIX)[:, 0]) > 50


def test_kept_and_removed_add_up():
    parts = [aligned(denoiser(listen=part), EARS) for part in ("kept", "removed")]
    np.testing.assert_allclose(sum(parts), EARS, atol=1e-5)


def test_the_floor_and_the_strength():
    hiss = noise(4 * RATE)

    def left(**values):
        return decibels(denoiser(**values).process(hiss)[-RATE:], hiss)

    assert left(floor_db=-10) == pytest.approx(-10, abs=1)
    assert left(floor_db=-60) < left(floor_db=-25) - 1
    strong, usual, weak = (denoiser(strength=s).process(MIX).std() for s in (4, 1, 0.1))
    assert strong < usual < weak


def test_freezing_keeps_what_was_learned():
    hiss, left = noise(6 * RATE), {}
    for freeze in (False, True):
        processor = denoiser(noise_from="tracker")
        processor.process(0.1 * hiss[: 2 * RATE])
        processor.set("split.freeze", freeze)
        left[freeze] = decibels(processor.process(hiss)[-RATE:], hiss)
    assert left[False] < -8
    assert left[True] > -2


def test_linked_ears_share_one_gain_and_free_ones_their_own():
    swapped = aligned(denoiser(link=1), EARS[:, ::-1])
    np.testing.assert_allclose(swapped[:, ::-1], aligned(denoiser(link=1), EARS), atol=1e-6)
    panned = aligned(denoiser(link=1, prior_offset=4), MIX * [1, 0.25])
    np.testing.assert_allclose(panned[:, 1], 0.25 * panned[:, 0], atol=1e-6)
    alone = aligned(denoiser(), EARS[:, 1:])[:, 0]
    np.testing.assert_allclose(aligned(denoiser(link=0), EARS)[:, 1], alone, atol=1e-6)


def rho_after(samples, **values):
    preset = read_preset("denoise").adjusted({f"split.{k}": v for k, v in values.items()})
    graph = Graph(preset, RATE, 2)
    graph.new_engine().process(np.ascontiguousarray(samples, np.float32))
    return graph.nodes["split"].slot.node.meters()["rho"]


def test_the_meter_shows_each_prior():
    np.testing.assert_allclose(rho_after(EARS, rho=0.5, prior_offset=2), [0.25, 1], rtol=1e-5)
    sounds = np.c_[VOICE, noise(len(VOICE))]
    peaky, gaussian = rho_after(sounds, prior="adaptive", noise_from="tracker", strength=0)
    assert peaky < 0.6
    assert gaussian == pytest.approx(1, abs=0.25)


TIME = np.arange(3 * RATE)[:, None]
ODD = {
    "silence": np.zeros((20 * RATE, 2)),
    "dither": noise(8 * RATE, 2, level=1e-6),
    "denormal": noise(RATE, 2, level=1e-39),
    "faint": noise(RATE, 2, level=1e-12),
    "dead channel": EARS * [1, 0],
    "duplicate": MIX * [1, 1],
    "tone": 0.5 * np.sin(0.2 * TIME) * [1, 1],
    "dc": np.full((3 * RATE, 2), 0.9),
    "clicks": (TIME % 4001 == 0) * [1.0, -1.0],
    "clipped": np.clip(100 * EARS, -1, 1),
    "huge": 6e4 * np.sign(noise(RATE, 2)),
    "nan": np.where(TIME % 50 == 0, np.nan, EARS[: len(TIME)]),
    "quieter": 1e-3 * EARS,
    "louder": 1e3 * EARS,
    "five frames": EARS[:5],
}


# The guide's sense of the level needs longer to come back from over 60 dB away.
SLOW_TO_PASS = {"dither": 1, "faint": 1, "louder": 1, "huge": 2}


@pytest.mark.parametrize("name", ODD)
def test_odd_signals_pass_and_leave_no_mark(name):
    graph = Graph(read_preset("denoise").adjusted({"split.prior": "adaptive"}), RATE, 2)
    engine, odd = graph.new_engine(), np.float32(ODD[name])
    quiet = np.zeros((2 * graph.latency, 2), np.float32)

    def hear(samples):
        return engine.process(np.vstack([quiet, samples, quiet]))[3 * graph.latency :]

    usual = gain_db(hear(EARS)[: len(EARS), 0], skip=4 * RATE)
    assert np.linalg.norm(hear(odd)) <= 1.1 * np.linalg.norm(np.nan_to_num(odd))
    for _ in range(SLOW_TO_PASS.get(name, 0)):
        hear(EARS)
    assert gain_db(hear(EARS)[: len(EARS), 0], skip=4 * RATE) > usual - 1
    assert graph.nodes["split"].slot.faults == 0


def values_of(param):
    if param.kind == "number":
        return st.sampled_from(param.range) | st.floats(*param.range)
    return st.sampled_from(param.choices or (False, True))


@settings(max_examples=25)
@given(st.fixed_dictionaries({p.name: values_of(p) for p in PARAMS if p.live}))
def test_no_live_setting_makes_it_louder_or_mute(values):
    graph = Graph(read_preset("denoise"), RATE, 2)
    engine = graph.new_engine()
    engine.process(EARS[:8000])
    for name, value in values.items():
        graph.set(f"split.{name}", value)
    assert engine.process(EARS[8000:24000]).std() <= 1.1 * EARS[8000:24000].std()
    assert graph.nodes["split"].slot.faults == 0


def test_a_taught_instrument_is_kept_at_both_ears(tmp_path, cli):
    scale, model = write_scales(tmp_path, 22050)[0], tmp_path / "a.model"
    cli("train", "binaural-instrument", scale, "-o", model)
    wanted, other = improvised([0, 1], 6)
    mix = np.outer(wanted + other, [1, 0.5])
    by_model, by_audio = (
        aligned(streamsep.load("binaural-instrument", RATE, teach=[path]), mix)
        for path in (model, scale)
    )
    np.testing.assert_array_equal(by_model, by_audio)
    assert min(gain_db(by_model[:, ear], mix[:, ear], wanted) for ear in (0, 1)) > 6


def test_an_instrument_must_be_taught():
    with pytest.raises(StreamsepError, match="--teach"):
        streamsep.load("binaural-instrument", RATE)


@pytest.mark.parametrize(
    ("node", "complaint"),
    [
        ({"noise_from": "port"}, "nothing is wired"),
        ({"from": "input.1", "noise": "input"}, "has 2 channels"),
        ({"noise_from": "tracker", "teach": "a.model"}, "only NMF can be taught"),
    ],
)
def test_settings_that_do_not_go_together(node, complaint):
    with pytest.raises(StreamsepError, match=complaint):
        streamsep.load({"inputs": 2, "nodes": {"a": {"type": "mmse-stsa", **node}}})


@pytest.mark.parametrize(
    ("bases", "bin_hz"),
    [
        (-np.ones((2, 257)), 31.25),
        (np.zeros((2, 257)), 31.25),
        (np.ones((2, 257), complex), 31.25),
        (np.ones((2, 1)), 31.25),
        (np.ones(257), 31.25),
        (np.ones((2, 257)), 0),
    ],
)
def test_unusable_dictionaries_are_refused(tmp_path, bases, bin_hz):
    model = Model("target", {"bin_hz": bin_hz, "window_ms": 32}, {"bases": bases})
    save_model(model, tmp_path / "a.model")
    with pytest.raises(StreamsepError, match="damaged"):
        denoiser(teach=[tmp_path / "a.model"])


def test_training_never_writes_over_its_audio(tmp_path, cli):
    soundfile.write(tmp_path / "a.wav", VOICE, RATE)
    refusal = cli("train", "denoise", tmp_path, "-o", tmp_path / "a.wav", status=2)
    assert "also an input" in refusal.stderr
    refusal = cli("train", "passthrough", tmp_path, "-o", tmp_path / "a.model", status=2)
    assert "no node that can be taught" in refusal.stderr
