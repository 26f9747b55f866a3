"""What `render` does with the files that it reads and writes."""

import os
import resource
import signal
import subprocess
import sys

import numpy as np
import pytest
import soundfile

from tests.support import noise


@pytest.fixture
def source(tmp_path):
    path = tmp_path / "prise née [1].wav"
    soundfile.write(path, noise(9000, 2), 44100, "FLOAT")
    return path


@pytest.mark.parametrize(("frames", "block"), [(0, 64), (5, 64), (9000, 1), (9000, 5000)])
def test_the_output_is_float_and_lines_up_with_the_input(cli, write_preset, source, frames, block):
    soundfile.write(source, noise(frames, 2), 44100, "FLOAT")
    preset = write_preset(nodes={"a": {"type": "limiter", "lookahead_ms": 10}})
    target = source.with_name("out.wav")
    assert not cli("render", preset, source, target, "--block", block).stderr
    assert (soundfile.info(target).subtype, soundfile.info(target).samplerate) == ("FLOAT", 44100)
    np.testing.assert_array_equal(soundfile.read(target, dtype="float32")[0], noise(frames, 2))


def test_bits_and_stems(cli, source):
    cli("render", "passthrough", source, source.with_name("out.flac"), "--bits", 16, "--stems")
    second = source.with_name("out-2.flac")
    assert soundfile.info(second).subtype == "PCM_16"
    np.testing.assert_allclose(soundfile.read(second)[0], noise(9000, 2)[:, 1], atol=2**-15)


def test_a_truncated_input_is_rendered_with_a_warning(cli, source):
    os.truncate(source, source.stat().st_size - 8 * 4000)
    done = cli("render", "passthrough", source, source.with_name("out.wav"))
    assert "warning" in done.stderr and "truncated" in done.stderr
    assert soundfile.info(source.with_name("out.wav")).frames == 5000


def test_wrong_channels_are_placed_and_nothing_is_written(cli, write_preset, source):
    preset = write_preset("version: 1\ninputs: 3")
    error = cli("render", preset, source, source.with_name("out.wav"), status=2).stderr
    assert f"{preset}:2: " in error and "takes 3 input channels, but gets 2" in error
    assert set(source.parent.iterdir()) == {preset, source}


def test_the_input_is_never_overwritten(cli, source):
    before = source.read_bytes()
    assert "also an input" in cli("render", "passthrough", source, source, status=2).stderr
    assert source.read_bytes() == before


@pytest.mark.parametrize("name", ["out.wav", "out.flac", "out.ogg", "out.mp3"])
def test_a_full_disk_keeps_the_earlier_file(cli, source, name):
    def fill_up_soon():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    target = source.with_name(name)
    target.write_text("earlier")
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    arguments = ["render", "passthrough", source, target]
    assert "too large" in cli(*arguments, status=1, preexec_fn=fill_up_soon, env=environment).stderr
    assert target.read_text() == "earlier"
    assert set(source.parent.iterdir()) == {source, target}


INTERRUPTED = """
import os, sys
from streamsep.files.writing import Target
from streamsep.cli.main import main

def write(self, block, write=Target.write, number=int(sys.argv.pop())):
    write(self, block)
    os.kill(os.getpid(), number)

Target.write = write
main()
"""


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"])
def test_a_signal_in_the_middle_leaves_only_the_earlier_file(source, name):
    if name == "SIGKILL" and sys.platform != "linux":
        pytest.skip("only Linux has files without a name")
    target, number = source.with_name("out.wav"), getattr(signal, name)
    target.write_text("earlier")
    arguments = ["render", "passthrough", source, target, "--block", "1000", str(int(number))]
    done = subprocess.run(
        [sys.executable, "-c", INTERRUPTED, *arguments],
        capture_output=True,
        text=True,
        preexec_fn=lambda: [
            signal.signal(ignored, signal.SIG_DFL) for ignored in (signal.SIGINT, signal.SIGHUP)
        ],
    )
    assert done.returncode in (128 + number, -number)
    assert "Traceback" not in done.stderr
    assert target.read_text() == "earlier"
    assert set(source.parent.iterdir()) == {source, target}
