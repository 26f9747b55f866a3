import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import streamsep
from streamsep.nodes.biquad import SHAPES
from tests.reference import everyday
from tests.support import aligned, noise

RATES = st.sampled_from([8000, 16000, 44100, 48000, 96000])


def node(kind, rate=48000, channels=None, **settings):
    return streamsep.load({"nodes": {"a": {"type": kind, **settings}}}, rate, channels=channels)


@given(st.floats(-120, 40), st.booleans(), st.booleans())
def test_gain(gain_db, mute, invert):
    x = noise(300, 3)
    factor = 10 ** (gain_db / 20) * (not mute) * (-1) ** invert
    y = node("gain", gain_db=gain_db, mute=mute, invert=invert).process(x)
    np.testing.assert_allclose(y, factor * x, rtol=1e-6)


@given(st.integers(1, 5), st.integers(1, 5), st.integers(0, 99))
def test_a_matrix(inputs, outputs, seed):
    x, matrix = noise(300, inputs), noise(outputs, inputs, seed, level=1)
    y = node("mix", matrix=matrix, gain1_db=-20).process(x)
    x[:, 0] /= 10
    np.testing.assert_allclose(y, x @ matrix.T, atol=1e-6)


def test_a_matrix_as_text():
    assert node("mix", matrix="[[1, -0.5]]").process([[1.0, 1.0]]) == 0.5


@given(st.floats(-1, 1))
def test_a_pan_keeps_the_power(pan):
    angle = (pan + 1) * np.pi / 4
    y = node("mix", outputs=2, pan1=pan).process(np.ones(1))
    np.testing.assert_allclose(y, [[np.cos(angle), np.sin(angle)]], atol=1e-6)


@pytest.mark.parametrize(
    ("settings", "gains"),
    [
        ({}, np.eye(3)),
        ({"outputs": 1}, [[1, 1, 1]]),
        ({"outputs": 1, "mute2": True}, [[1, 0, 1]]),
        ({"outputs": 1, "solo1": True, "solo3": True, "mute3": True}, [[1, 0, 0]]),
    ],
)
def test_mute_and_solo(settings, gains):
    np.testing.assert_array_equal(node("mix", **settings).process(np.eye(3)).T, gains)


@given(RATES, st.sampled_from([0, 0.1, 7, 2000]))
def test_delay(rate, delay_ms):
    frames = round(delay_ms * rate / 1000)
    x, processor = noise(frames + 300, 2), node("delay", rate, delay_ms=delay_ms)
    np.testing.assert_array_equal(processor.process(x), everyday.delayed(x, frames))
    assert processor.latency == 0


@pytest.mark.parametrize("shape", SHAPES)
@given(RATES, st.floats(10, 24000), st.floats(0.1, 40), st.floats(-40, 40))
def test_biquad(shape, rate, frequency_hz, q, gain_db):
    settings = {"shape": shape, "frequency_hz": frequency_hz, "q": q, "gain_db": gain_db}
    x = noise(2000, 2)
    expected = everyday.biquad(x, rate, **settings)
    y = node("biquad", rate, **settings).process(x)
    np.testing.assert_allclose(y, expected, atol=1e-4 * max(0.1, abs(expected).max()))


def test_a_biquad_stays_stable_under_wild_changes():
    random, processor = np.random.default_rng(0), node("biquad", shape="lowpass")
    for seed in range(500):
        processor.set("a.frequency_hz", random.choice([10, 24000]))
        processor.set("a.q", random.choice([0.1, 40]))
        assert abs(processor.process(noise(random.integers(1, 600), 1, seed))).max() < 10


@given(RATES, st.floats(-40, 0), st.floats(1, 2000), st.floats(0, 5))
def test_limiter(rate, ceiling_db, release_ms, lookahead_ms):
    x = noise(1500, 2, level=1) * np.hanning(1500)[:, None] ** 4
    processor = node(
        "limiter", rate, ceiling_db=ceiling_db, release_ms=release_ms, lookahead_ms=lookahead_ms
    )
    y = processor.process(x)
    expected = everyday.limiter(x, rate, ceiling_db, release_ms, processor.latency)
    np.testing.assert_allclose(y, expected, atol=1e-5)
    assert abs(y).max() <= np.float32(10 ** (ceiling_db / 20))


def test_a_limiter_leaves_quiet_sound_alone_also_after_a_peak():
    x = noise(9000, 2)
    x[100] = 50
    np.testing.assert_array_equal(aligned(node("limiter", release_ms=2), x)[4000:], x[4000:])


@pytest.mark.parametrize(
    ("kind", "settings", "name", "value"),
    [
        ("gain", {}, "gain_db", -60),
        ("gain", {}, "mute", True),
        ("gain", {}, "invert", True),
        ("gain", {"invert": True}, "bypass", True),
        ("gain", {"invert": True, "bypass": True}, "bypass", False),
        ("mix", {"outputs": 2}, "pan1", 1),
        ("mix", {}, "mute1", True),
        ("delay", {}, "delay_ms", 10),
        ("biquad", {"shape": "lowpass"}, "shape", "highpass"),
        ("biquad", {"shape": "lowshelf"}, "gain_db", -40),
        ("biquad", {"shape": "highpass", "frequency_hz": 10}, "frequency_hz", 500),
        ("limiter", {"ceiling_db": 0}, "ceiling_db", -20),
        ("limiter", {"ceiling_db": -20, "lookahead_ms": 5}, "bypass", True),
    ],
)
def test_a_change_is_heard_and_does_not_click(kind, settings, name, value):
    """The change falls on the crest of a 50 Hz tone, whose own steps are at most 0.0066."""
    tone, processor = np.cos(2 * np.pi * 50 * np.arange(9600) / 48000), node(kind, **settings)
    before = processor.process(tone)[4800:]
    processor.set(f"a.{name}", value)
    after = processor.process(tone)
    assert abs(after[4800:] - before).max() > 0.2
    assert abs(np.diff(np.concatenate([before, after]), axis=0)).max() < 0.025
