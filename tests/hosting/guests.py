"""Other people's plugins and models, small enough for the tests to build."""

import shutil
import subprocess
from pathlib import Path

import numpy as np

import streamsep

HERE = Path(__file__).parent
DEMANDING = "urn:test:demanding"
AMP = "http://plugin.org.uk/swh-plugins/amp"

# Models, in ONNX's own text. These two return half of what they got one step earlier.
LATE_SAMPLES = """(float[1, 80] x, float[1, 80] kept) => (float[1, 80] y, float[1, 80] keep)
    <float half = {0.5}> { y = Mul(kept, half) keep = Identity(x) }"""
LATE_SPECTRA = LATE_SAMPLES.replace("[1, 80]", "[1, 129, 1, 2]")
NEGATE = "(float[batch, n] x) => (float[batch, n] y) { y = Neg(x) }"
NEGATE_SPECTRA = NEGATE.replace("[batch, n]", "[1, bins, 1, 2]")


def hosted(kind, rate=48000, channels=None, **settings):
    return streamsep.load({"nodes": {"a": {"type": kind, **settings}}}, rate, channels=channels)


def tones(frames, rate, channels=1):
    """They swell from silence, and stay below 3 kHz, so that any rate carries them."""
    time = np.arange(frames)[:, None] / rate
    pitches = np.array([[210], [1130], [2900]]) - 37 * np.arange(channels)
    return np.hanning(frames)[:, None] * sum(0.2 * np.sin(2 * np.pi * f * time) for f in pitches)


def _compile(source, target):
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", target], check=True)


def build_fussy(folder):
    _compile(HERE / "fussy.c", folder / "fussy.so")
    return folder


def build_demanding(folder):
    bundle = shutil.copytree(HERE / "demanding.lv2", folder / "demanding.lv2")
    _compile(bundle / "demanding.c", bundle / "demanding.so")
    (bundle / "one.txt").write_text("1")
    (bundle / "three.txt").write_text("3")
    return bundle


def model_of(text):
    import onnx.parser  # which takes seconds

    return onnx.parser.parse_model(f'<ir_version: 8, opset_import: ["": 15]> model {text}')


def write_model(path, text):
    path.write_bytes(model_of(text).SerializeToString())
    return path
