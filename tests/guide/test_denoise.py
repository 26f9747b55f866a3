"""What the voice guide adds to `denoise`. tests/nodes has the rest of that node."""

import numpy as np
import pytest
from scipy import signal

import streamsep
from tests.support import RATE, aligned, noise, si_sdr, speech

SECONDS = 8
TIME = np.arange(SECONDS * RATE) / RATE
VOICE = 0.05 * speech(1, SECONDS)
HISS = noise(len(TIME), level=1)[:, 0]


def cleaned(mix, rate=RATE, **values):
    settings = {f"split.{name}": value for name, value in values.items()}
    return aligned(streamsep.load("denoise", rate, channels=1, settings=settings), mix[:, None])[
        :, 0
    ]


def gain_db(voice, rest, **values):
    return si_sdr(voice, cleaned(voice + rest, **values)) - si_sdr(voice, voice + rest)


def decibels(after, before):
    return 20 * np.log10(after.std() / before.std())


def struck(sound, per_second, frames=SECONDS * RATE):
    random = np.random.default_rng(3)
    hits = (random.random(frames) < per_second * SECONDS / frames) * random.uniform(0.3, 1, frames)
    played = signal.fftconvolve(hits, sound)[:frames]
    return 0.03 * played / played.std()


KEY = HISS[:800] * np.exp(-TIME[:800] / 0.004)
PLATE = np.sin(np.outer(TIME, [9100, 17300, 26900, 38000])).sum(1) * np.exp(-TIME / 0.06)


@pytest.mark.parametrize("sound", [KEY, PLATE], ids=["typing", "clatter"])
def test_sudden_noises_go(sound):
    assert gain_db(VOICE, struck(sound, 5)) > 6


def sung(pitch_hz):
    """The vowel of "father", with a little vibrato."""
    pitch_hz = pitch_hz * (1 + 0.01 * np.sin(35 * TIME))
    phase = 2 * np.pi * np.cumsum(pitch_hz) / RATE
    orders = np.arange(1, int(7000 / pitch_hz.max()))
    voice = np.sin(np.outer(phase, orders)) @ (1 / orders) + 0.02 * HISS
    for hertz in (750, 1200, 2800):
        voice = signal.lfilter([1], [1, -1.94 * np.cos(2 * np.pi * hertz / RATE), 0.94], voice)
    voice *= np.clip((TIME - 0.5) / 0.1, 0, 1)
    return 0.05 * voice / voice.std()


@pytest.mark.parametrize(
    "pitch_hz",
    [130, 440, 220 * 2 ** (np.array([0, 2, 4, 5, 7, 4, 2, 0]).repeat(RATE) / 12)],
    ids=["low", "high", "melody"],
)
def test_a_singer_is_kept(pitch_hz):
    assert gain_db(sung(pitch_hz), 0.005 * np.roll(HISS, RATE)) > 0


def test_a_whisper_is_kept():
    spectra = signal.stft(VOICE, nperseg=128)[2]
    turned = spectra * np.exp(2j * np.pi * np.random.default_rng(0).random(spectra.shape))
    whisper = signal.sosfilt(
        signal.butter(2, 600, "high", fs=RATE, output="sos"), signal.istft(turned)[1]
    )
    assert gain_db(whisper, 0.2 * whisper.std() * HISS) > 1


@pytest.mark.parametrize("mute", [0, 3e-5], ids=["silent", "hissing"])
def test_noise_is_down_at_once_after_a_mute(mute):
    rain = 0.016 * signal.lfilter([0.6], [1, -0.7], HISS)
    mix = np.r_[VOICE + rain, mute * HISS, rain]
    soon = slice(2 * len(TIME) + RATE // 4, 2 * len(TIME) + RATE)
    assert decibels(cleaned(mix)[soon], mix[soon]) < -12


def test_rumble_stays_in_a_clean_recording_and_goes_from_a_noisy_one():
    lows = signal.butter(4, 40, fs=RATE, output="sos")
    rumble = signal.sosfilt(lows, HISS) / 5
    for hiss, change_db in (0, (-1, 0)), (0.02, (-60, -6)):
        mix = VOICE + rumble + hiss * np.roll(HISS, RATE)
        left = decibels(*(signal.sosfilt(lows, x) for x in (cleaned(mix), mix)))
        assert change_db[0] < left <= change_db[1] + 0.01


def test_clicks_go_above_8_khz_too():
    key = noise(2400)[:, 0] * np.exp(-np.arange(2400) / 200)
    typed = struck(key, 5, 3 * len(TIME))
    mix = signal.resample_poly(VOICE, 3, 1) + typed
    highs = signal.butter(8, 9000, "high", fs=48000, output="sos")
    assert decibels(*(signal.sosfilt(highs, x) for x in (cleaned(mix, 48000), mix))) < -12


def test_ten_milliseconds_do_nearly_as_well():
    rest = struck(KEY, 5) + 0.02 * HISS
    assert gain_db(VOICE, rest, latency_ms=10) > gain_db(VOICE, rest) - 2


@pytest.mark.filterwarnings("ignore:the model speech was trained")
@pytest.mark.parametrize("window_ms", [16, 64])
def test_in_frames_that_the_guide_does_not_know_the_nmf_works_alone(window_ms):
    mix = (VOICE + 0.02 * HISS)[:RATE]
    unguided = cleaned(mix, window_ms=window_ms, noise_from="nmf")
    np.testing.assert_array_equal(cleaned(mix, window_ms=window_ms), unguided)
