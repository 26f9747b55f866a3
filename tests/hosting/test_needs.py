"""rate_hz, block_frames, latency_ms and glide, on every kind of hosted node."""

from dataclasses import replace

import jsonschema
import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import streamsep
from streamsep import StreamsepError
from streamsep.cli.schema import preset_schema
from streamsep.hosting.registry import node_type
from streamsep.plugin import Param, on_samples, on_spectra
from tests.hosting.guests import AMP, build_fussy, hosted, tones
from tests.support import aligned, in_blocks, noise
from tests.test_manual import blocks

RATES = st.sampled_from([8000, 11025, 16000, 44100, 48000, 47999, 96000])
SIZES = st.lists(st.integers(1, 700), min_size=1, max_size=4)


def as_package(name):
    """A built-in kernel, declared as a compiled plugin would be."""
    return replace(node_type(name), name=f"their-{name}")


@on_samples(Param("gain", 1.0, ""))
def scale(samples, gain):
    return gain * samples


# Each passes its input. The setting after it turns that down by 20 dB.
KINDS = {
    "ladspa": ({"kind": "ladspa", "plugin": "amp_mono"}, ("a.gain", 0.1)),
    "lv2": ({"kind": "lv2", "plugin": AMP}, ("a.gain", -20)),
    "compiled": ({"kind": as_package("gain")}, ("a.gain_db", -20)),
    "numpy": ({"kind": scale}, ("a.gain", 0.1)),
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return build_fussy(tmp_path_factory.mktemp("ladspa"))


@pytest.fixture
def fussy(built, monkeypatch):
    monkeypatch.setenv("LADSPA_PATH", str(built))


@settings(max_examples=25, phases=[Phase.generate])  # shrinking a failure would take minutes
@given(st.sampled_from(list(KINDS)), RATES, RATES | st.just(192000), st.integers(0, 256), SIZES)
def test_the_delay_is_as_declared_and_the_same_in_any_blocks(kind, rate, own_rate, block, sizes):
    block = block and max(block, 64 * (kind == "numpy"))
    node = KINDS[kind][0] | {"rate": rate, "rate_hz": own_rate, "block_frames": block}
    x, whole = tones(3000, rate, 2), hosted(**node)
    x = np.pad(x, [(0, whole.latency), (0, 0)])
    y = whole.process(x)
    np.testing.assert_allclose(y[whole.latency :], x[:3000], atol=3e-4)
    np.testing.assert_array_equal(in_blocks(hosted(**node), x, sizes), y)


def test_blocks_alone_change_no_bit_and_cost_the_least_delay():
    processor, x = hosted("ladspa", plugin="amp_mono", block_frames=8192), noise(20000, 2)
    np.testing.assert_array_equal(aligned(processor, x), x)
    assert processor.latency == 8191


def test_what_the_lower_rate_cannot_carry_does_not_alias():
    x = np.hanning(9000) * np.sin(2 * np.pi * 8600 * np.arange(9000) / 48000)
    processor = hosted("ladspa", plugin="amp_mono", rate_hz=16000)
    assert abs(processor.process(x)).max() < 1e-3
    assert processor.latency <= 3 * 48


def test_the_node_and_its_ranges_get_its_own_rate_and_blocks():
    seen = set()

    @on_samples()
    def look(samples, rate):
        seen.add((rate, len(samples)))
        return samples

    hosted(look, rate_hz=16000, block_frames=500).process(noise(9000))
    assert seen == {(16000, 500)}
    with pytest.raises(StreamsepError, match="from 0 to 8000"):
        hosted("ladspa", plugin="lpf", rate_hz=16000, cutoff_frequency_hz=9000)


@pytest.mark.parametrize("rate_hz", [0, 32000])
@pytest.mark.parametrize("bypass", [False, True])
def test_an_unreported_latency_is_compensated(rate_hz, bypass):
    late = {"type": as_package("delay"), "delay_ms": 10, "latency_ms": 10, "rate_hz": rate_hz}
    nodes = {
        "late": late | {"bypass": bypass},
        "less": {"type": "mix", "from": ["late", "input"], "matrix": [[1, -1]]},
    }
    assert abs(streamsep.load({"nodes": nodes}).process(tones(9000, 48000))).max() < 3e-4


def test_a_numpy_node_that_fails_plays_its_input_as_late_as_it_was_said_to_be():
    processor = hosted(on_samples()(lambda samples: None), latency_ms=10)
    with pytest.warns(match="bypassed"):
        np.testing.assert_array_equal(aligned(processor, noise(3000))[200:], noise(3000)[200:])
    assert processor.latency == (43 + 10) * 48


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("glide", [True, False])
def test_without_the_glide_a_change_is_one_step(kind, glide):
    processor = hosted(**KINDS[kind][0], glide=glide, block_frames=64)
    processor.process(np.ones(900))
    processor.set(*KINDS[kind][1])
    levels = np.unique(processor.process(np.ones(2000)).round(4))
    assert (levels[0], levels[-1]) == pytest.approx((0.1, 1), abs=0.15 * glide + 1e-4)
    assert (len(levels) > 2) == glide


def test_a_node_s_own_parameter_keeps_its_name():
    @on_samples(Param("rate_hz", 5.0, "", range=(0, 20)))
    def tremolo(samples, rate_hz, rate):
        seen.add((rate_hz, rate))
        return samples

    seen = set()
    hosted(tremolo, rate_hz=0.5).process(noise(2000))
    hosted(tremolo, host_rate_hz=8000).process(noise(2000))
    assert seen == {(0.5, 48000), (5, 8000)}


@pytest.mark.parametrize(
    ("node", "cause"),
    [
        ({"kind": scale, "rate_hz": 16}, "at least 8000"),
        ({"kind": scale, "block_frames": 1.5}, "whole number"),
        ({"kind": scale, "latency_ms": -1}, "from 0 to 10000 ms"),
        ({"kind": "gain", "rate_hz": 16000}, "unknown key 'rate_hz'"),
        ({"kind": as_package("gain"), "block_frames": 480}, "takes at most 256"),
        ({"kind": as_package("ilrma"), "channels": 2, "block_frames": 251}, "must divide the"),
        (
            {"kind": on_spectra()(lambda bins: bins), "block_frames": 500},
            "multiple of the hop, 480",
        ),
    ],
)
def test_faults_in_the_preset(node, cause):
    with pytest.raises(StreamsepError, match=cause):
        hosted(**node)


@pytest.mark.parametrize(
    ("node", "valid"),
    [
        ({"type": "lv2", "plugin": AMP, "gain": -6, "sidechain": "input.2", "glide": False}, True),
        ({"type": "ladspa", "plugin": "tremolo", "rate_hz": 0.5}, True),
        ({"type": "onnx", "model": "m.onnx", "rate_hz": 16000, "window": "sqrt-hann"}, True),
        ({"type": "onnx", "model": "m.onnx", "rate_hz": 0.5}, False),
        ({"type": "onnx", "model": "m.onnx", "strenght": 1}, False),
    ],
)
def test_the_schema_knows_them(node, valid):
    validator = jsonschema.Draft7Validator(preset_schema([node_type(node["type"])]))
    assert validator.is_valid({"nodes": {"a": node}}) == valid


def test_needs_are_fixed_at_the_start():
    with pytest.raises(StreamsepError, match="fixed at the start"):
        hosted(scale).set("a.rate_hz", 16000)


@pytest.mark.parametrize("rate", [16000, 44100, 48000])
@pytest.mark.parametrize("label", ["deep_filter_mono", "noise_suppressor_mono"])
def test_the_manual_s_denoisers_stay_in_step_while_a_knob_turns(fussy, write_preset, label, rate):
    (text,) = (block for block in blocks("plugins.md", "yaml") if label in block)
    processor, x = streamsep.load(write_preset(text), rate), tones(rate, rate)
    y = []
    for number, part in enumerate(np.array_split(x, 200)):
        if label == "deep_filter_mono":
            processor.set("clean.attenuation_limit_db", number / 2)
        y.append(processor.process(part))
    y = np.concatenate(y)[processor.latency :]
    np.testing.assert_allclose(y, x[: len(y)], atol=3e-4)


@pytest.mark.parametrize("label", ["deep_filter_mono", "noise_suppressor_mono"])
def test_without_their_needs_they_do_not(fussy, label):
    with pytest.raises(StreamsepError, match="refuses to run at 44100 Hz; rate_hz"):
        hosted("ladspa", 44100, plugin=label)
    x = tones(9000, 48000)
    assert abs(aligned(hosted("ladspa", plugin=label, latency_ms=20), x) - x).max() > 0.1
