"""Whatever a file holds, only our own error comes out. FUZZ_EXAMPLES=20000 digs deeper."""

import contextlib
import os
from dataclasses import replace
from functools import cache

import mido
import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

import streamsep
from streamsep.cli.describing import usual_params
from streamsep.control.automation import read_automation
from streamsep.control.mapper import Mapper
from streamsep.control.mapping import OPTIONS, read_bindings
from streamsep.control.messages import Decoder
from streamsep.files.reading import read_audio
from streamsep.hosting.registry import builtin_names, node_type
from streamsep.learn.lesson import synthetic_lesson
from streamsep.learn.model import save_model
from streamsep.learn.teach import stand_ins_allowed
from streamsep.preset.description import read_preset
from streamsep.preset.plan import Graph
from tests.support import noise

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
fuzzing = settings(max_examples=int(os.environ.get("FUZZ_EXAMPLES", "100")))
briefly = settings(max_examples=fuzzing.max_examples // 3)

PRESET = b"""\
version: 1
description: "A chain"
inputs: [1, 2]
nodes:
  low: &filter {type: biquad, shape: lowpass, frequency_hz: 1e3}
  high: {<<: *filter, from: input.1, shape: highpass}
  inner: {type: include, preset: passthrough, level.gain_db: -3}
  sum:
    type: mix
    from: [low.1, inner]
    matrix: [[1, -0.5]]
  top: {type: limiter, lookahead_ms: 2, bypass: no}
outputs: [top, input]
"""
TOKENS = [
    *(bytes([byte]) for byte in b"\0\t\n\r !\"#%&'*,-.0:>?@[\\]`{|}~\x85\xff"),
    *b'!!binary !!set <<: *filter &filter --- ... .nan 1e999 "\\U99999999" "\\ud800" "\\0"'.split(),
    b"\xef\xbb\xbf",
    b"%YAML 9.9\n",
    b"9" * 5000,
]
WORDS = ["a", "b", "a.1", "b.2", "input", "input.9", "", ".", "/", "~", "\0", "\ud800", "a" * 5000]
WORDS += ["amp_mono", "passthrough", "level.mute", "type", "from", "bypass", "²", "inf"]
SCALARS = st.sampled_from(WORDS) | st.integers(-2, 9) | st.floats() | st.booleans() | st.none()
VALUES = st.recursive(
    SCALARS,
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner, max_size=3)
    ),
    max_leaves=6,
)


@st.composite
def mutations(draw, content, within=None):
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, min(len(content), within or len(content))))
        new = draw(st.sampled_from(TOKENS) | st.binary(max_size=4))
        gone = draw(st.sampled_from([0, len(new), len(new), 3, 20, len(content)]))
        content = content[:at] + new + content[at + gone :]
    return content


@st.composite
def nodes(draw):
    kind = node_type(draw(st.sampled_from(builtin_names())))
    keys = [param.name for param in usual_params(kind)] + [*kind.ports, "from", "level.mute"]
    return {"type": kind.name, **draw(st.dictionaries(st.sampled_from(keys), VALUES, max_size=2))}


def own_errors():
    return contextlib.suppress(streamsep.StreamsepError)


def assert_refused_or_sound(preset, frames=300):
    with own_errors(), stand_ins_allowed():
        processor = streamsep.load(preset, 8000)
        assert np.isfinite(processor.process(noise(frames, processor.inputs))).all()


@pytest.fixture
def file(tmp_path):
    return tmp_path / "fuzzed"


@fuzzing
@given(mutations(PRESET) | st.binary(max_size=30))
def test_preset_text(file, content):
    file.write_bytes(content)
    assert_refused_or_sound(file)


@fuzzing
@given(
    st.dictionaries(st.sampled_from("ab"), nodes(), min_size=1),
    st.dictionaries(st.sampled_from(["version", "inputs", "outputs", "nodes"]), VALUES, max_size=1),
)
def test_preset_structure(some_nodes, keys):
    assert_refused_or_sound({"nodes": some_nodes, **keys})


@fuzzing
@given(st.sampled_from(["WAV", "RF64", "AIFF", "FLAC"]), st.data())
def test_sound_file_headers(file, kind, data):
    soundfile.write(file, noise(200, 2), 8000, "PCM_16", format=kind)
    file.write_bytes(data.draw(mutations(file.read_bytes(), within=100)))
    with own_errors():
        assert read_audio(file)[0].ndim == 2


ADDRESSES = ["a.shape", "a.q", "a.gain_db", "a.bypass", "b.pan1", "b.gain9_db", "b.matrix", "c.q"]
SENSIBLE = st.sampled_from([0, 1, 7, -1, 0.5, 40, True, "peak", "log", *OPTIONS["mode"].choices])
MAPPINGS = st.builds(
    lambda control, address, more: {control: 1, "param": address, **more},
    st.sampled_from(["cc", "cc14", "nrpn", "note", "bend"]),
    st.sampled_from(ADDRESSES),
    st.dictionaries(
        st.sampled_from([*OPTIONS, "param", "range"]),
        SENSIBLE | st.lists(SENSIBLE, min_size=2, max_size=2) | VALUES,
        max_size=2,
    ),
)
MOVES = [
    [0xB0, 1, 0],
    [0xB0, 1, 127],
    [0xB0, 33, 127],
    [0x90, 1, 99],
    [0x80, 1, 0],
    [0xE0, 127, 127],
]


@fuzzing
@given(st.lists(MAPPINGS, min_size=1, max_size=2) | VALUES)
def test_midi_mappings(midi):
    """One that is accepted must also work."""
    preset = {"nodes": {"a": {"type": "biquad"}, "b": {"type": "mix"}}, "midi": midi}
    graph, bindings, decoder = Graph(read_preset(preset), 8000, 1), [], Decoder()
    with own_errors():
        bindings = read_bindings(graph)
    mapper = Mapper(bindings, graph)
    for message in MOVES:
        for move in decoder.decode(message):
            mapper.apply(move)
    assert np.isfinite(graph.new_engine().process(noise(300))).all()


@fuzzing
@given(st.data())
def test_midi_files(file, data):
    track = [mido.MetaMessage("set_tempo"), mido.Message("control_change", control=7, time=99)]
    mido.MidiFile(tracks=[mido.MidiTrack(track * 2)]).save(file)
    file.write_bytes(data.draw(mutations(file.read_bytes())))
    graph = Graph(read_preset("passthrough"), 8000, 1)
    with own_errors():
        assert all(cue.frame >= 0 for cue in read_automation(file, graph, read_bindings(graph)))


TAUGHT = st.sampled_from([name for name in builtin_names() if node_type(name).trainer])
DEFORMITIES = [
    lambda array: array[:1],
    lambda array: array[..., :1],
    lambda array: array[..., 1:],
    lambda array: array[:0],
    lambda array: array[None],
    lambda array: array.T,
    lambda array: array.ravel(),
    lambda array: -array,
    lambda array: 0 * array,
    lambda array: 1j * array,
    lambda array: array * np.float64(1e300),
    lambda array: array * np.float64(1e-300),
    lambda array: np.ones(array.shape, np.int8),
]


@cache
def sound_model(name):
    kind = node_type(name)
    trainer = kind.trainer({param.name: param.default for param in kind.params})
    return trainer.train(synthetic_lesson(0), lambda share: None)


@briefly
@given(TAUGHT, st.data())
def test_model_bytes(file, name, data):
    save_model(sound_model(name), file)
    content = file.read_bytes()
    directory = content.index(b"PK\1\2")
    head, tail = content[:directory], content[directory:]
    changed = mutations(content, within=300) | mutations(tail).map(lambda tail: head + tail)
    file.write_bytes(data.draw(changed))
    assert_refused_or_sound({"nodes": {"a": {"type": name, "teach": [file, file]}}})


@briefly
@given(TAUGHT, st.data())
def test_model_contents(file, name, data):
    """A well-formed file, with an array or a setting that no training would give."""
    model = sound_model(name)
    key = data.draw(st.sampled_from([*model.arrays, *model.meta]))
    if key in model.arrays:
        array = data.draw(st.sampled_from(DEFORMITIES))(model.arrays[key])
        model = replace(model, arrays={**model.arrays, key: array})
    else:
        value = data.draw(st.sampled_from([1e-300, 1e-9, 0.5, 1, 3, 1e5, 1e9, 1e29]) | VALUES)
        model = replace(model, meta={**model.meta, key: value})
    save_model(model, file)
    assert_refused_or_sound({"nodes": {"a": {"type": name, "teach": [file, file]}}}, 3000)
