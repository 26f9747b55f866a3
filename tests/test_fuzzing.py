"""Whatever a file holds, only our own error comes out. FUZZ_EXAMPLES=20000 digs deeper."""

import contextlib
import os

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

import streamsep
from streamsep.audio.files import read_audio
from streamsep.learn.teach import rehearsal
from streamsep.nodes.registry import builtin_names, node_type
from streamsep.preset.reference import usual_params
from tests.support import noise

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
fuzzing = settings(max_examples=int(os.environ.get("FUZZ_EXAMPLES", "100")))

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


def assert_refused_or_sound(preset):
    with own_errors(), rehearsal():
        processor = streamsep.load(preset, 8000)
        assert np.isfinite(processor.process(noise(300, processor.inputs))).all()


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
