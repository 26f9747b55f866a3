"""The guide's kernels against NumPy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view

from streamsep._native.dsp.convolver import Convolver
from streamsep._native.dsp.network import Network
from streamsep._native.dsp.stft import Stft, dual_window, low_delay_windows
from streamsep._native.guide.compass import Compass, ear_delays_s
from streamsep._native.guide.ears import EarsGuide
from streamsep._native.guide.spill import SpillGuide
from streamsep._native.guide.voice import VoiceGuide
from streamsep._native.ilrma.guided import GuidedIlrma
from streamsep.learn import bands
from streamsep.nodes._ilrma_tuning import tuning
from streamsep.nodes.spill import TUNING
from streamsep.stft import cut_frames
from tests.guide.scenes import span, talkers
from tests.reference import guide as reference
from tests.reference import spill, voice
from tests.support import RATE, noise, placed, si_sdr, speech


@settings(max_examples=15)
@given(
    seed=st.integers(0, 99),
    count=st.sampled_from([8, 24, 32, 48]),
    inputs=st.integers(1, 30),
    narrow=st.sampled_from([4, 8, 20]),
    level=st.sampled_from([1, 30]),
)
def test_a_network_of_any_size_matches_numpy(guide_handles, seed, count, inputs, narrow, level):
    arrays = reference.random_arrays(seed, count, inputs, 2, 4, narrow=narrow)
    features, told = noise(6, inputs * count, seed, level).reshape(6, inputs, count), [0.5, -1]
    network = Network(arrays, count)
    decisions = [guide_handles.decide(network, frame, told) for frame in features]
    np.testing.assert_allclose(decisions, reference.network(arrays, features, told), atol=2e-4)


@pytest.mark.parametrize("layer", ["tune", "squeeze", "gather", "whole", "narrow", "decide"])
def test_layers_that_do_not_fit_are_refused(layer):
    arrays = reference.random_arrays(0, 8, 3, 2, 4)
    arrays[layer] = arrays[layer][:-4]
    with pytest.raises(ValueError, match="does not fit"):
        Network(arrays, 8)


@pytest.mark.parametrize(
    ("rate", "span_ms", "look_deg", "width_deg"),
    [(16000, 8, 0, 60), (8000, 5, -40, 30), (44100, 6, 75, 120)],
)
def test_the_ears_guide_matches_numpy(guide_handles, rate, span_ms, look_deg, width_deg):
    arrays, length = reference.random_arrays(1, bands.BANDS, 29, 5, 12), span_ms * rate // 1000
    guide = EarsGuide(rate, length, Network(arrays, bands.BANDS))
    sound = noise(40 * guide.hop, 4) * np.linspace(0.1, 1, 40 * guide.hop)[:, None] ** 2
    hops = (sound + sound[:, :1]).T.reshape(4, 40, -1).transpose(1, 0, 2)
    spectra = np.stack([guide_handles.keep(guide, hop, look_deg, width_deg) for hop in hops], 1)
    hertz = np.arange(guide.bins) * rate / guide.size
    low = hertz <= bands.TOP_HZ
    x, y, kept = np.split(spectra[..., low], 3)
    timing = guide.hop / rate, look_deg, width_deg, 2 - length / guide.hop
    wanted = reference.kept_spectra(arrays, x, y, hertz[low], *timing)
    np.testing.assert_allclose(kept, wanted, atol=2e-3 * abs(wanted).max())
    above = spectra[4:, :, ~low] / spectra[:2, :, ~low]
    np.testing.assert_allclose(
        above, np.broadcast_to(above.real[:1, :, :1], above.shape), atol=1e-5
    )


def test_the_compass_matches_numpy_and_finds_the_talkers(guide_handles):
    arrays = reference.random_arrays(1, bands.BANDS, 29, 5, 12)
    guide = EarsGuide(RATE, 128, Network(arrays, bands.BANDS))
    compass, spectra, votes = Compass(guide, RATE), [], []
    for hop in sum(talkers())[span(1, 5)].reshape(-1, guide.hop, 2):
        spectra.append(guide_handles.keep(guide, [*hop.T, *hop.T], 0, 60)[:2])
        now, found = guide_handles.survey(compass)
        votes.append(now)
    x, hertz = np.stack(spectra[:240], 1)[..., 5:72], np.arange(5, 72) * RATE / guide.size
    wanted = reference.compass_votes(x, ear_delays_s(hertz), hertz, guide.hop / RATE)
    np.testing.assert_allclose(votes[:240], wanted, atol=1e-3)
    np.testing.assert_allclose(found, [0, 60], atol=10)


@pytest.mark.parametrize(("band", "fits"), [(2, True), (0.42, True), (0.2, False)])
def test_the_filter_may_leave_out_what_its_tail_lacks(guide_handles, band, fits):
    hop, taps = 192, 1500
    tail = np.fft.irfft(np.fft.rfft(noise(taps, seed=1)[:, 0])[: taps // 6], taps)
    h = tail * np.hanning(taps) + np.pad(noise(hop, seed=2)[:, 0], (0, taps - hop))
    convolver, x = Convolver(1, 1, taps, hop, 1), noise(20, hop)
    convolver.narrow_tail(hop, band)
    wanted = np.convolve(x.ravel(), h)[: x.size]
    assert (si_sdr(wanted, guide_handles.convolve(convolver, h, x)) > 20) == fits


def test_guided_ilrma_matches_numpy(guide_handles):
    window = np.hanning(513)[:-1]
    ilrma = GuidedIlrma(RATE, window, 60, tuning())
    images = [placed(speech(k, 2), (0, 4 * k), k)[-ilrma.length :].T for k in range(2)]
    heard, kept = sum(images) + noise(2, ilrma.length, level=1e-3), images[0] + 0.1 * images[1]
    response = guide_handles.learn(ilrma, heard, kept)
    x, s = (np.fft.rfft(cut_frames(z, 512, 128) * window)[..., :256] for z in (heard, kept))
    x[..., :8] = 0
    wanted = reference.guided_response(x + 1e-12 * s, s)
    np.testing.assert_allclose(response[8:], wanted[8:], atol=0.02, rtol=0.02)


@pytest.mark.parametrize(("rate", "hop_ms"), [(16000, 16), (8000, 5), (44100, 14)])
def test_the_voice_guide_matches_numpy(guide_handles, rate, hop_ms):
    arrays, window = (
        reference.random_arrays(2, 32, 32, 1, 8),
        np.hanning(rate * 32 // 1000 + 2)[1:-1],
    )
    stft = Stft(1, 1, window, rate * hop_ms // 1000)
    guide = VoiceGuide(rate, stft, Network(arrays, 32))
    sound = speech(0, 2) + noise(2 * RATE)[:, 0]
    spectra = np.fft.rfft(sliding_window_view(sound, len(window))[:: stft.hop] * window, stft.size)
    hertz = np.arange(stft.bins) * rate / stft.size
    low = hertz <= bands.TOP_HZ
    odds = np.array([guide_handles.weigh(guide, frame) for frame in spectra])
    wanted = voice.log_odds(arrays, spectra[:, low], hertz[low], stft.hop / rate)
    np.testing.assert_allclose(odds[:, low], wanted, atol=0.01)
    assert (odds[:, ~low] == odds[:, -1:]).all()


@pytest.mark.parametrize(("rate", "mics"), [(16000, 2), (8000, 3)])
def test_the_spill_guide_and_its_canceller_match_numpy(rate, mics):
    arrays = reference.random_arrays(3, bands.BANDS, 16, 1, 4)
    guide = SpillGuide(rate, [Network(arrays, bands.BANDS) for _ in range(mics)], TUNING)
    hop, own = guide.hop, noise(80 * guide.hop, mics) * np.linspace(0.1, 1, 80 * guide.hop)[:, None]
    sound = np.ascontiguousarray((own + 0.4 * np.roll(own, (20, 1), (0, 1))).T, np.float32)
    analysis, shape = low_delay_windows(guide.window, 2 * hop)
    pieces = sliding_window_view(np.pad(sound, [(0, 0), (guide.window - hop, 0)]), guide.window, 1)
    frames = np.fft.rfft(pieces[:, ::hop] * analysis).swapaxes(0, 1)
    hertz = np.arange(guide.bins - 1) * rate / guide.size
    kept = np.array(list(spill.kept_spectra(arrays, frames[..., :-1], hertz, hop / rate, TUNING)))
    newest = np.fft.irfft(kept, guide.size)[..., -2 * hop :] * dual_window(analysis, hop, shape)
    wanted = newest[:-1, :, hop:] + newest[1:, :, :hop]
    miss = guide.trace(sound)[2][1:, :, 0] - wanted
    # The bin at half the sample rate, which the reference lacks, is all that differs.
    assert abs(np.fft.rfft(miss * np.hanning(hop))[..., : hop // 3]).max() < 0.01 * wanted.std()
