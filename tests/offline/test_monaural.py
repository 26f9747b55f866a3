"""The whole-file forms of t-NMF, t-PSDTF and cepstral NMF."""

import itertools

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import streamsep
from streamsep.learn.instruments import analysis_window
from streamsep.stft import Stft
from tests.instruments import chords, gain, improvised, note, odd_signals, tunes, write_scales
from tests.support import aligned, noise

every_method = pytest.mark.parametrize("method", ["t-nmf", "t-psdtf", "cepstral-nmf"])


@pytest.fixture(scope="module")
def scales(tmp_path_factory):
    return write_scales(tmp_path_factory.mktemp("scales"))


def separated(method, sources, rate=16000, teach=(), **settings):
    mix = sources.sum(0) + noise(sources.shape[1], level=3e-4)[:, 0]
    count = None if teach else len(sources)
    outputs = streamsep.separate(method, mix, rate, sources=count, teach=teach, settings=settings)
    np.testing.assert_allclose(outputs.sum(1), mix, atol=1e-5)
    return outputs


def blind_gain(sources, outputs):
    return max(gain(sources, outputs[:, o]) for o in itertools.permutations(range(len(sources))))


@given(st.integers(1, 3000), st.integers(16, 400), st.integers(2, 8))
def test_synthesis_undoes_analysis(length, window, overlap):
    samples = noise(length)
    stft = Stft(analysis_window(window), window // overlap, length)
    spectra = stft.analyse(samples[:, 0])
    np.testing.assert_allclose(stft.synthesise(lambda t: spectra[None, t], 1), samples, atol=1e-6)


def test_t_nmf_finds_notes_whatever_the_seed():
    gains = [blind_gain(chords(), separated("t-nmf", chords(), seed=seed)) for seed in range(5)]
    assert min(gains) > 15
    assert np.ptp(gains) < 0.5


@pytest.mark.parametrize("settings", [{"nu": 1}, {"nu": "inf"}, {"divergence": "kl"}, {"bases": 1}])
def test_every_divergence_finds_notes(settings):
    assert blind_gain(chords(44100), separated("t-nmf", chords(44100), 44100, **settings)) > 15


@pytest.mark.parametrize(("rate", "band_bins"), [(16000, 8), (44100, 8), (8000, 0)])
def test_psdtf_beats_nmf_at_the_same_window(rate, band_bins):
    sources, window_ms = chords(rate), 32 if band_bins else 16
    plain = separated("t-nmf", sources, rate, window_ms=window_ms)
    restored = separated("t-psdtf", sources, rate, window_ms=window_ms, band_bins=band_bins)
    assert blind_gain(sources, restored) > blind_gain(sources, plain) + 1


@every_method
@pytest.mark.parametrize("rate", [16000, 48000])
def test_taught_instruments_come_in_order(method, scales, rate):
    sources = tunes(2, rate, cents=15)
    assert gain(sources, separated(method, sources, rate, scales[:2], bases=8)) > 13


def test_free_bases_take_the_rest(scales):
    assert gain(tunes(), separated("t-nmf", tunes(), teach=scales[:1], bases=8)) > 10


def test_timbres_alone_beat_the_two_stage_baseline(scales):
    sources = improvised([0, 2])

    def mean_gain(iterations):
        settings = {"start": "file", "iterations": iterations, "hop_ms": 64, "teach": scales[::2]}
        runs = [separated("cepstral-nmf", sources, seed=seed, **settings) for seed in range(3)]
        return np.mean([gain(sources, outputs) for outputs in runs])

    assert mean_gain(100) > max(18, mean_gain(0) + 1)


def test_k_means_tells_timbres_apart_untaught():
    sources = improvised([1, 2])
    assert blind_gain(sources, separated("cepstral-nmf", sources, bases=5, window_ms=128)) > 5


@every_method
@pytest.mark.parametrize("taught", [0, 2])
@pytest.mark.filterwarnings("error")
def test_odd_signals(method, scales, taught):
    settings = {"bases": 2, "iterations": 4, "detune_cents": 0}
    for name, odd in {**odd_signals(4000), "empty": np.zeros(0)}.items():
        odd = odd.astype(np.float32)
        outputs = streamsep.separate(method, odd, 16000, teach=scales[:taught], settings=settings)
        peak = np.abs(odd).max(initial=0)
        assert outputs.shape == (len(odd), 2), name
        assert np.abs(outputs).max(initial=0) <= 4 * peak, name
        np.testing.assert_allclose(outputs.sum(1), odd, atol=1e-4 * peak, err_msg=name)


@every_method
def test_neither_cores_nor_level_change_anything(method, monkeypatch):
    mix, settings = np.tile(chords().sum(0), 2), {"iterations": 2, "bases": 2}
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    alone = streamsep.separate(method, mix, 16000, settings=settings)
    monkeypatch.delenv("OMP_NUM_THREADS")
    quiet = streamsep.separate(method, mix / 1024, 16000, settings=settings)
    np.testing.assert_array_equal(1024 * quiet, alone)


@pytest.mark.parametrize("name", ["t-nmf", "t-psdtf", "cepstral-nmf", "duet", "duet-psdtf"])
def test_partials_above_the_fitted_band_go_to_their_instrument(name, tmp_path):
    rate, paths = 44100, [tmp_path / "a.wav", tmp_path / "b.wav"]
    notes = [note(np.ones(30), hz, 1, rate) for hz in (523, 622)]
    for path, sound in zip(paths, notes, strict=True):
        soundfile.write(path, sound, rate, "FLOAT")
    sources = np.array([np.kron(on, n) for on, n in zip([(1, 1), (0, 1)], notes, strict=True)])
    if name.startswith("duet"):
        processor = streamsep.load(name, rate, teach=paths, settings={"split.bases": 2})
        outputs = aligned(processor, sources.sum(0)[:, None])
    else:
        outputs = separated(name, sources, rate, paths, bases=2)
    high = signal.butter(8, 10000, "high", fs=rate, output="sos")
    assert gain(signal.sosfilt(high, sources), signal.sosfilt(high, outputs, axis=0)) > 15
