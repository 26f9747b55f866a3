"""The nodes t-nmf, t-psdtf and cepstral-nmf, and their presets."""

import mido
import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

import streamsep
from streamsep._native.dsp.fft import fft_size
from streamsep.learn import instruments, teach
from streamsep.learn.cepstral import Cepstra
from streamsep.learn.lines import line_spectra
from streamsep.learn.model import Model, load_model, save_model
from streamsep.learn.nmf import Factorization
from streamsep.preset.description import read_preset
from streamsep.preset.plan import Graph
from tests.instruments import gain, odd_signals, played, tunes, write_scales
from tests.reference import ensemble as reference
from tests.support import aligned, in_blocks, noise, si_sdr

every_preset = pytest.mark.parametrize("preset", ["duet", "duet-psdtf", "duet-timbre"])


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    paths = write_scales(tmp_path_factory.mktemp("scales"))
    trainer = instruments.trainer({"window_ms": 128, "bases": 8})
    for path in paths:
        save_model(teach.train([path], trainer), path.with_suffix(".model"))
    return [path.with_suffix(".model") for path in paths]


def load(preset, taught, rate=16000, **values):
    named = {f"split.{name}": value for name, value in values.items()}
    return streamsep.load(preset, rate, teach=taught, settings=named)


def split(preset, taught, mix, rate=16000, **values):
    return aligned(load(preset, taught, rate, **values), mix.astype(np.float32)[:, None])


@every_preset
@pytest.mark.parametrize("rate", [8000, 16000, 44100, 48000])
def test_channel_k_is_instrument_k_at_any_rate(preset, models, rate):
    sources = tunes(2, rate)
    outputs = split(preset, models[:2], sources.sum(0), rate)
    assert gain(sources, outputs) > 14
    np.testing.assert_allclose(outputs.sum(1), sources.sum(0), atol=1e-5)
    assert load(preset, models[:2], rate).latency <= 0.128 * rate


@every_preset
def test_three_instruments_in_the_order_taught(preset, models):
    sources = tunes(3)
    assert gain(sources[::-1], split(preset, models[::-1], sources.sum(0))) > 11


@every_preset
def test_another_tuning_and_vibrato_are_tolerated(preset, models):
    sources = tunes(cents=20, vibrato_cents=12)
    tolerant = gain(sources, split(preset, models[:2], sources.sum(0)))
    assert tolerant > 13
    assert tolerant > gain(sources, split(preset, models[:2], sources.sum(0), detune_cents=0)) + 2


def test_restoring_phase_beats_masks(models):
    """The partials at 220 and 247 Hz, and those at 660 and 741, are a few bins apart."""
    sources = np.array([played(0, [0], 1, 16000), played(1, [1], 1, 16000)])
    scales = [model.with_suffix(".wav") for model in models[:2]]
    masked, filtered = (
        split(p, scales, sources.sum(0), window_ms=48, bases=8) for p in ("duet", "duet-psdtf")
    )
    assert gain(sources, filtered) > gain(sources, masked) + 1


def as_reference(models, rate, free=0):
    window = instruments.analysis_window(round(0.064 * rate))
    size = fft_size(len(window))
    dictionary = instruments.assemble([load_model(m) for m in models], rate, len(window), 12, free)
    mix = tunes(3, rate).sum(0)[: rate // 2] + noise(rate // 2, level=0.003)[:, 0]
    hop = len(window) // 4
    synthesis = instruments.analysis_window(len(window) - min(len(window) // 8, hop // 2))
    return mix, (window, synthesis, hop, size), dictionary


def assert_close(outputs, expected):
    assert np.abs(outputs - expected).max() < 2e-3 * np.abs(expected).max()


@pytest.mark.parametrize(("rate", "nu", "free"), [(16000, 1, 0), (22050, 30, 0), (22050, 2, 5)])
def test_t_nmf_follows_the_equations(models, rate, nu, free):
    mix, framing, dictionary = as_reference(models[:2], rate, free)
    hop_s = framing[2] / rate
    node = reference.TNmf(dictionary, hop_s, 6, nu, 3, 0.3, np.exp(-hop_s))
    values = {"window_ms": 64, "detune_cents": 12, "iterations": 6, "nu": nu, "t_steps": 3}
    rest = {"free_bases": free, "rest_penalty": 0.3, "adapt_s": 1}
    outputs = split("duet", models[:2], mix, rate, **values, **rest)
    assert_close(outputs, reference.streamed(mix, *framing, node))


@pytest.mark.parametrize(("rate", "nu"), [(8000, 1), (11025, 30)])
def test_t_psdtf_follows_the_equations(models, rate, nu):
    mix, framing, dictionary = as_reference(models[:2], rate)
    window, _, hop, size = framing
    lines = line_spectra(dictionary, window, size, 12)
    node = reference.TPsdtf(dictionary, lines, window, size, hop / rate, 6, nu, 2)
    values = {"window_ms": 64, "detune_cents": 12, "iterations": 6, "nu": nu}
    outputs = split("duet-psdtf", models[:2], mix, rate, **values)
    assert_close(outputs, reference.streamed(mix, *framing, node))


def test_the_cepstral_learner_refits_the_window(models):
    mix, framing, dictionary = as_reference(models[:2], 16000)
    mix, node, heard = np.tile(mix, 4), reference.TNmf(dictionary, 0.016, 6, 2, 0), []
    cepstra, taught = Cepstra(dictionary.fitted, 16000 / framing[3]), dictionary.in_band()
    period = 64  # hops in a job's period; every other one is in its window

    def learned(window, frames):
        unheard = [[0 * part for part in window[0]]] * (frames - len(window))
        x, h = (np.array(part) for part in zip(*window, *unheard, strict=True))
        fit, even = Factorization(x / x.mean(), taught, h / x.mean()), x.size / len(taught)
        targets = cepstra.centroids(dictionary)[dictionary.owners]
        for _ in range(2):
            cepstra.step(fit, targets, 0.01 * even, taught, 0.5 * even)
            fit.bases /= fit.bases.sum(1, keepdims=True)
        return fit.bases

    def transform(spectrum):
        if len(heard) == 2 * period - 1:  # a period's last frame is fitted just after its end
            node.w[:] = learned(heard[1 : period - 1 : 2], period // 2)
        sources = node(spectrum)
        heard.append((np.abs(spectrum[: dictionary.fitted]), node.level * node.h))
        return sources

    mix = np.resize(mix, 3 * period * framing[2] - 2048)
    values = {"window_ms": 64, "detune_cents": 12, "iterations": 6, "timbre": 0.01, "anchor": 0.5}
    outputs = split("duet-timbre", models[:2], mix, history_s=1.024, update_s=1.024, **values)
    assert_close(outputs, reference.streamed(mix, *framing, transform))
    assert np.abs(node.w - taught).max() > 0.01


def test_frozen_bases_are_the_plain_kl_fit(models):
    mix = tunes().sum(0)
    plain = split("duet", models[:2], mix, divergence="kl")
    np.testing.assert_array_equal(split("duet-timbre", models[:2], mix, freeze=True), plain)
    assert np.abs(split("duet-timbre", models[:2], mix) - plain).max() > 1e-3


@pytest.mark.parametrize("preset", ["duet", "duet-psdtf"])
def test_nu_is_live_up_to_infinity(preset, models):
    mix = tunes().sum(0)[:16000, None]

    def with_nu(nu):
        processor = load(preset, models[:2])
        processor.set("split.nu", nu)
        return processor.process(mix)

    np.testing.assert_allclose(with_nu("inf"), with_nu(1e9), atol=1e-5)
    assert np.abs(with_nu("inf") - with_nu(1)).max() > 1e-3


def test_free_bases_take_the_rest(models):
    sources = np.tile(tunes(), 2)
    outputs = split("duet", models[:1], sources.sum(0))
    assert gain(sources[:, 48000:], outputs[48000:]) > 10
    assert si_sdr(sources[0], split("duet", models[:1], sources[0])[:, 0]) > 20


@every_preset
def test_the_meter_names_who_is_sounding(preset, models):
    graph = Graph(read_preset(preset).adjusted({}, models[:2]), 16000, 1)
    engine, node = graph.new_engine(), graph.nodes["split"].slot.node
    for k in (0, 1):
        engine.process(played(k, [1], 0.6, 16000)[:8000, None])
        assert node.meters()["sounding"][k] > 0.95
    engine.process(np.zeros((4000, 1), np.float32))
    assert not node.meters()["sounding"].any()


@every_preset
def test_a_controller_solos_an_instrument(preset, models, cli, tmp_path):
    sources, moves = tunes(), mido.MidiFile()
    moves.add_track().append(mido.Message("control_change", control=27, value=127, time=960))  # 1 s
    moves.save(tmp_path / "solo.mid")
    soundfile.write(tmp_path / "mix.wav", sources.sum(0), 16000)
    options = "--teach", models[0], "--teach", models[1], "--automation", tmp_path / "solo.mid"
    cli("render", preset, tmp_path / "mix.wav", tmp_path / "part.wav", "--stems", *options)
    first, second = (soundfile.read(tmp_path / f"part-{k}.wav")[0] for k in (1, 2))
    assert si_sdr(sources[0, :12000], first[:12000]) > 10
    assert not first[20000:].any()
    assert si_sdr(sources[1], second) > 10


def test_sources_are_muted_soloed_and_remixed(models):
    mix = tunes().sum(0)[:16000, None]
    whole = load("duet", models[:2]).process(mix)
    for address, value, expected in [
        ("mix.mute1", True, whole * [0, 1]),
        ("mix.solo1", True, whole * [1, 0]),
        ("mix.gain2_db", -20, whole * [1, 0.1]),
        ("mix.pan2", -1, whole @ [[1, 0], [1, 0]]),
    ]:
        processor = load("duet", models[:2])
        processor.set(address, value)
        np.testing.assert_allclose(processor.process(mix), expected, atol=1e-6)


@every_preset
@settings(max_examples=4)
@given(st.lists(st.integers(1, 3000), min_size=2, max_size=6, unique=True))
def test_block_sizes_change_nothing(preset, models, sizes):
    mix = tunes().sum(0)[:, None]
    one, other = (load(preset, models[:2]) for _ in range(2))
    np.testing.assert_array_equal(in_blocks(one, mix, sizes), other.process(mix))


@every_preset
def test_changes_within_a_frames_work_ignore_blocks_too(preset, models):
    pieces = np.array_split(tunes().sum(0)[:16000, None], 23)
    one, other = (load(preset, models[:2]) for _ in range(2))
    for number, piece in enumerate(pieces):
        for processor in (one, other):
            processor.set("split.iterations", 1 + 7 * (number % 4))
            processor.set("split.monophony", number % 3)
        np.testing.assert_array_equal(in_blocks(one, piece, [1, 37]), other.process(piece))


@every_preset
def test_level_changes_nothing(preset, models):
    mix = tunes().sum(0)
    quiet = split(preset, models[:2], mix / 1024)
    np.testing.assert_allclose(1024 * quiet, split(preset, models[:2], mix), atol=1e-5)


@pytest.mark.parametrize(
    ("preset", "values"),
    [("duet", {}), ("duet", {"free_bases": 8}), ("duet-psdtf", {}), ("duet-timbre", {})],
)
def test_odd_signals_are_survived_and_forgotten(preset, values, models):
    odd, sources = np.concatenate([*odd_signals().values(), np.zeros(4096)]), np.tile(tunes(), 4)
    outputs = split(preset, models[:2], np.concatenate([odd, sources.sum(0)]), **values)
    for start in range(0, len(odd), 4000):
        here, peak = (
            slice(start, start + 4000),
            np.abs(odd[max(0, start - 2048) : start + 6048]).max(),
        )
        if here.stop < len(odd) - 2048:
            assert np.abs(outputs[here]).max() <= 4 * peak
            np.testing.assert_allclose(outputs[here].sum(1), odd[here], atol=1e-4 * peak)
    fresh = split(preset, models[:2], sources.sum(0), **values)
    last = sources[:, -48000:]
    assert gain(last, outputs[-48000:]) > gain(last, fresh[-48000:]) - 1


@every_preset
@pytest.mark.parametrize(("rate", "window_ms"), [(8000, 8), (96000, 8), (96000, 512)])
def test_extreme_windows(preset, models, rate, window_ms):
    mix = noise(rate)[:, 0]
    outputs = split(preset, models[:2], mix, rate, window_ms=window_ms, detune_cents=0)
    np.testing.assert_allclose(outputs.sum(1), mix, atol=1e-4)


def test_a_hop_too_short_for_any_slack(models):
    mix = noise(500)[:, 0]
    outputs = split("duet", models[:2], mix, 8000, window_ms=8, hop_ms=0.125)
    np.testing.assert_allclose(outputs.sum(1), mix, atol=1e-4)


def test_bad_requests_are_named(models, tmp_path):
    with pytest.raises(streamsep.StreamsepError, match="--teach"):
        load("duet", [])
    with pytest.raises(streamsep.StreamsepError, match="only one instrument"):
        load("duet-psdtf", models[:1])
    with pytest.raises(streamsep.StreamsepError, match="hop_ms"):
        load("duet", models, hop_ms=100)
    with pytest.raises(streamsep.StreamsepError, match="MB is the most"):
        load("duet", models, 96000, window_ms=512, bases=256, detune_cents=100)
    save_model(Model("nmf", {"bin_hz": 8}, {"bases": -np.ones((2, 99))}), tmp_path / "bad.model")
    with pytest.raises(streamsep.StreamsepError, match="damaged"):
        load("duet", [models[0], tmp_path / "bad.model"])
