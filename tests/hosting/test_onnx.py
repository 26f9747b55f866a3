"""Against tiny models that the tests build."""

import os
import subprocess
import sys
import threading
import time

import numpy as np
import onnx
import pytest
from scipy import signal

import streamsep
from streamsep import StreamsepError
from streamsep.hosting.onnx import weights
from streamsep.hosting.onnx.model import Model
from streamsep.preset.description import read_preset
from streamsep.preset.plan import Graph
from tests.hosting.guests import (
    LATE_SAMPLES,
    LATE_SPECTRA,
    NEGATE,
    NEGATE_SPECTRA,
    hosted,
    model_of,
    tones,
    write_model,
)
from tests.support import aligned, in_blocks, noise

RATE = 16000
SQUASH = "(float[1, n, 1, 2] x) => (float[1, n, 1, 2] y) { y = Tanh(x) }"
WEIGHTED = "(float[n] x) => (float[n] y) <float[1] w = {3}> { y = Mul(x, w) }"


@pytest.fixture
def load(tmp_path):
    def loaded(text, rate=RATE, **settings):
        return hosted("onnx", rate, model=write_model(tmp_path / "m.onnx", text), **settings)

    return loaded


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (LATE_SAMPLES, {"latency_ms": 5}),
        (LATE_SAMPLES, {"latency_ms": 5, "hop_ms": 5, "block_frames": 240}),
        (LATE_SPECTRA, {"latency_ms": 8, "window_ms": 16}),
        (LATE_SPECTRA, {"latency_ms": 4, "window_ms": 16, "hop_ms": 4, "window": "sqrt-hann"}),
        (LATE_SPECTRA, {"latency_ms": 8, "window_ms": 16, "link": True}),
    ],
)
@pytest.mark.parametrize("rate", [RATE, 44100])
def test_each_channel_keeps_its_state_and_the_delay_is_as_declared(load, text, settings, rate):
    processor, x = load(text, rate, rate_hz=RATE, **settings), tones(6000, rate, 2)
    y = in_blocks(processor, x, [1, 300, 17])[processor.latency :]
    np.testing.assert_allclose(y, x[: len(y)] / 2, atol=2e-4)


@pytest.mark.parametrize("window", ["hann", "sqrt-hann"])
def test_the_model_gets_unscaled_spectra(load, window):
    x, taper = noise(4096), signal.get_window("hann", 512) ** (1 if window == "hann" else 0.5)
    stft = signal.ShortTimeFFT(taper, 256, RATE, phase_shift=None)
    spectra = stft.stft(x[:, 0])
    expected = stft.istft(np.tanh(spectra.real) + 1j * np.tanh(spectra.imag), k1=len(x))
    y = aligned(load(SQUASH, window_ms=32, hop_ms=16, window=window), x)
    np.testing.assert_allclose(y[:, 0], expected, atol=1e-5)


def test_it_adds_at_most_a_hop_and_5_ms(load):
    assert load(NEGATE_SPECTRA, window_ms=32, hop_ms=8).latency <= (32 + 8 + 5) * 16
    assert load(NEGATE, hop_ms=10).latency <= (10 + 10 + 5) * 16


def test_one_mask_keeps_the_image(load):
    x = noise(4000)
    alone = aligned(load(SQUASH, window_ms=32), x)
    both = aligned(load(SQUASH, window_ms=32, link=True), x * [1, 1])
    np.testing.assert_allclose(both, alone * [1, 1], atol=1e-5)
    for right in (0.25, -1, 0):
        y = aligned(load(SQUASH, window_ms=32, link=True), x * [1, right])
        np.testing.assert_allclose(y[:, 1], right * y[:, 0], atol=1e-5)
        assert 0.5 * x.std() < y[:, 0].std() < 0.9 * x.std()
    apart = aligned(load(SQUASH, window_ms=32), x * [1, 0.25])
    assert abs(apart[:, 1] - 0.25 * apart[:, 0]).max() > 0.01


def test_strength_mixes_in_the_whole_input_and_glides(load):
    x = noise(3000, 2)
    processor = load(NEGATE, 48000, rate_hz=RATE, hop_ms=5, strength=0)
    np.testing.assert_array_equal(aligned(processor, x), x)
    processor.process(np.ones((2000, 2)))
    processor.set("a.strength", 0.75)
    y = processor.process(np.ones((2000, 2)))[:, 0]
    assert y[-1] == pytest.approx(-0.5, abs=1e-4)
    assert abs(np.diff(y)).max() < 0.01


def test_states_of_other_types_and_open_sizes(load):
    text = """(double[b, 1, n] x, int64[b] count) => (double[b, 1, n] y, int64[b] next)
        <int64 one = {1}> { next = Add(count, one) c = Cast<to = 11>(count) y = Add(x, c) }"""
    assert list(aligned(load(text, hop_ms=1), np.zeros((48, 1)))[::16, 0]) == [0, 1, 2]


def test_a_state_that_goes_bad_is_bypassed_reported_and_forgotten(load):
    text = """(float[80] x, float[80] kept) => (float[80] y, float[80] keep)
        { root = Sqrt(x) keep = Add(kept, root) nothing = Sub(keep, keep) y = Sub(nothing, x) }"""
    x = np.ones((8000, 1))
    x[1000] = -1
    with pytest.warns(match=r"the model m\.onnx failed, .*not finite") as caught:
        y = aligned(load(text), x)[:, 0]
    assert (len(caught), y[500], y[1500], y[-1]) == (1, -1, 1, -1)


def test_live_it_runs_on_one_other_thread_and_is_bypassed_while_late(tmp_path, monkeypatch):
    def play(blocks, waiting=True):
        for _ in range(blocks):
            y = engine.process(np.ones((240, 2), np.float32))
            while waiting and learner.working:
                time.sleep(0.001)
        return round(float(y[-1, 0]), 3)

    node = {"type": "onnx", "model": write_model(tmp_path / "m.onnx", NEGATE), "rate_hz": RATE}
    graph = Graph(read_preset({"nodes": {"a": node | {"hop_ms": 10}}}), 48000, 2)
    engine, (learner,), threads, run = graph.new_engine(), graph.learners, set(), Model.run
    monkeypatch.setattr(Model, "run", lambda *a: threads.add(threading.get_ident()) or run(*a))
    try:
        learner.start()
        assert (play(10), learner.late) == (-1, 0)
        assert len(threads) == 1 and threading.get_ident() not in threads
        learner.stall()
        assert play(10, waiting=False) == 1 and learner.late > 0
        assert graph.nodes["a"].slot.node.meters()["bypassed"] == 1
        learner.start()
        assert play(40) == -1
    finally:
        learner.stop()


@pytest.mark.parametrize(
    ("text", "settings", "cause"),
    [
        (LATE_SPECTRA, {"window_ms": 32}, r"makes \[1, 257, 1, 2\].*\n.*x \[1, 129, 1, 2\], kept"),
        (LATE_SPECTRA, {}, r"window_ms if it takes spectra\n.*x \[1, 129, 1, 2\]"),
        (LATE_SAMPLES, {"hop_ms": 10}, r"get 160 samples at 16000 Hz.*\n.*x \[1, 80\]"),
        (LATE_SAMPLES, {"link": True}, "link needs"),
        (LATE_SAMPLES, {"block_frames": 100}, "multiple of the hop, 80"),
        (LATE_SPECTRA, {"window_ms": 16, "hop_ms": 16}, "at most half"),
        (LATE_SPECTRA, {"window_ms": 16, "link": True, "latency_ms": 3}, "whole number of hops"),
        (NEGATE, {}, r"give it hop_ms.*\n.*x \[batch, n\]"),
        (NEGATE, {"window": "hamming"}, "hann"),
        (NEGATE.replace("float", "int32"), {"hop_ms": 1}, "must be floating-point"),
        ("(float[8] x, float[8] s) => (float[8] y) { y = Add(x, s) }", {}, "each input needs"),
        ("(float[n] x) => (float[m] y) { y = Concat<axis = 0>(x, x) }", {"hop_ms": 1}, r"\[32\]"),
        (
            "(float[8] x, float[n] s) => (float[8] y, float[8] t) { y = Neg(x) t = Neg(x) }",
            {},
            r"the state 's' is \[1\], but comes back as \[8\]",
        ),
        ("(float[8] x) => (float[8] y) { y = Unheard(x) }", {}, "onnxruntime cannot load.*Unheard"),
    ],
)
def test_a_model_that_does_not_fit_is_shown(load, text, settings, cause, capfd):
    with pytest.raises(StreamsepError, match=cause):
        load(text, **settings)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("absent", "no such file"),
        ("empty", "not an ONNX model"),
        ("text", "not an ONNX model"),
        (".", "not a file"),
        ([], "give it a model"),
        ("https://example.invalid/m.onnx", "no such file"),
    ],
)
def test_what_is_no_model(tmp_path, write_preset, name, cause):
    (tmp_path / "empty").touch()
    (tmp_path / "text").write_text("version https://git-lfs.github.com/spec/v1")
    with pytest.raises(StreamsepError, match=cause):
        streamsep.load(write_preset(nodes={"a": {"type": "onnx", "model": name}}))


def with_weights_in(location, path, as_constant=False):
    model = model_of(WEIGHTED)
    tensor = model.graph.initializer[0]
    tensor.ClearField("float_data")
    tensor.data_location = onnx.TensorProto.EXTERNAL
    tensor.external_data.add(key="location", value=str(location))
    if as_constant:
        model.graph.node.insert(0, onnx.helper.make_node("Constant", [], ["w"], value=tensor))
        model.graph.ClearField("initializer")
    path.write_bytes(model.SerializeToString())
    return path


@pytest.mark.parametrize("as_constant", [False, True])
def test_a_model_reads_no_file_outside_its_folder(tmp_path, as_constant):
    (folder := tmp_path / "model").mkdir()
    for file in (folder / "inside", tmp_path / "outside"):
        file.write_bytes(np.float32(2).tobytes())
    (folder / "link").symlink_to(tmp_path / "outside")
    for location in ("../outside", tmp_path / "outside", "link"):
        with pytest.raises(StreamsepError, match="outside its folder"):
            hosted("onnx", model=with_weights_in(location, folder / "m.onnx", as_constant))
    model = with_weights_in("inside", folder / "m.onnx", as_constant)
    assert hosted("onnx", model=model, hop_ms=1).process(np.ones(999))[-1] == 2


def test_every_way_from_a_model_to_a_tensor_is_searched():
    def holds_tensors(message, seen=()):
        inner = [f.message_type for f in message.fields if f.message_type not in (None, *seen)]
        found = (holds_tensors(each, (*seen, message)) for each in inner)
        return message.name == "TensorProto" or any(found)

    waiting, checked = [("model", onnx.ModelProto.DESCRIPTOR)], {"tensor"}
    for kind, message in waiting:
        assert (kind == "tensor") == (message.name == "TensorProto")
        if kind not in checked:
            checked.add(kind)
            ways = [f for f in message.fields if f.message_type and holds_tensors(f.message_type)]
            assert {field.number for field in ways} == set(weights._WAYS[kind])
            waiting += [(weights._WAYS[kind][field.number], field.message_type) for field in ways]
    assert checked == set(weights._WAYS)


def test_telemetry_is_off_before_onnxruntime_is_imported_and_its_absence_is_explained(tmp_path):
    """With a stand-in, which is as good as missing."""
    (tmp_path / "onnxruntime.py").write_text(
        "import os\nraise ImportError('telemetry off: ' + os.environ['ORT_DISABLE_TELEMETRY'])"
    )
    write_model(tmp_path / "m.onnx", NEGATE)
    (tmp_path / "p.yaml").write_text("nodes: {a: {type: onnx, model: m.onnx}}")
    done = subprocess.run(
        [sys.executable, "-m", "streamsep", "check", tmp_path / "p.yaml"],
        env=os.environ | {"PYTHONPATH": str(tmp_path), "ORT_DISABLE_TELEMETRY": "0"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2
    assert "(telemetry off: 1); run `pip install onnxruntime`" in done.stderr
