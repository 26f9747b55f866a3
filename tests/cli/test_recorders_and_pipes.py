"""`render` and `separate` with several recorders, with channels out of step, and on pipes."""

import io
import subprocess
import sys

import numpy as np
import pytest
import soundfile

from tests.offline.recorders import recorded
from tests.support import RATE, improvement, noise, two_talkers

pytestmark = pytest.mark.slow

STREAMSEP = [sys.executable, "-m", "streamsep"]
COMMANDS = [("render", "two-talkers"), ("separate", "ilrma", "--set", "iterations=10")]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name, *channels, rate=RATE):
    soundfile.write(name, np.column_stack(channels), rate, "FLOAT")
    return name


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
def test_what_is_out_of_step_is_named_and_separates_once_aligned(cli, command):
    mix, talkers = two_talkers(10)
    mix[-RATE // 10 :] = talkers[:, -RATE // 10 :] = 0  # a late channel loses its end

    def outcome(*inputs):
        said = cli(*command, *inputs, "out.wav").stderr
        out, rate = soundfile.read("out.wav")
        assert (rate, len(out)) == (RATE, len(mix))
        return said, improvement(talkers, mix, out, skip_s=5)

    said, in_step = outcome(saved("in-step.wav", mix))
    assert "warning" not in said and in_step > 8
    saved("astray.wav", mix[:, 0], recorded(mix[:, 1], 0.06, 100)[: len(mix)])
    said, _ = outcome("astray.wav")
    assert "channel 2 is 60 ms later" in said and "is drifting by " in said and "--align" in said
    saved("b.wav", recorded(mix[:, 1], 0.5, -40, 44100), rate=44100)
    for inputs in (["astray.wav", "--align"], [saved("a.wav", mix[:, 0]), "b.wav"]):
        said, gain = outcome(*inputs)
        assert "ms later than" in said and "ppm" in said and "warning" not in said
        assert gain > in_step - 2


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
def test_a_useless_first_microphone_is_named(cli, command):
    mix = two_talkers(3)[0]
    said = cli(*command, saved("in.wav", noise(len(mix), level=1e-3), mix[:, 0]), "out.wav").stderr
    assert "warning: channel 1 is only noise" in said and "leave it out" in said


def test_a_forgotten_output_does_not_cost_the_last_recording(cli):
    names = [saved(f"{name}.wav", noise(2 * RATE)) for name in "abc"]
    assert "another recording" in cli("render", "passthrough", *names, status=2).stderr
    assert soundfile.info("c.wav").channels == 1


def test_a_mono_output_keeps_an_inverted_voice(cli, write_preset):
    voice = noise(RATE)
    preset = write_preset(nodes={"mono": {"type": "mix", "matrix": [[0.5, 0.5]]}})
    assert "is inverted" in cli("render", preset, saved("in.wav", voice, -voice), "out.wav").stderr
    np.testing.assert_allclose(soundfile.read("out.wav")[0], voice[:, 0], atol=1e-7)


def test_render_answers_on_a_pipe_before_its_input_ends():
    soundfile.write(wav := io.BytesIO(), noise(4096, 2), RATE, "FLOAT", format="WAV")
    command = [*STREAMSEP, "render", "passthrough", "-", "-", "--block", "1024"]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, **pipes) as process:
        process.stdin.write(wav.getvalue()[:-8])
        process.stdin.flush()
        assert process.stdout.read(44 + 8 * 3072)[44:] == noise(3072, 2).tobytes()
        process.stdout.close()
        process.stdin.write(wav.getvalue()[-8:])
        process.stdin.close()
        assert process.stderr.read() == b"streamsep: cannot write to the pipe: Broken pipe\n"
    assert process.returncode == 1


def test_separate_takes_a_pipe_and_a_file_may_be_called_minus(cli):
    with open(saved("in.wav", noise(RATE)), "rb") as wav, open("-", "wb") as out:  # noqa: PTH123
        command = [*STREAMSEP, "separate", "t-nmf", "-", "-", "--set", "iterations=1"]
        subprocess.run(command, stdin=wav, stdout=out, check=True)
        wav.seek(0)
        refusal = cli("render", "passthrough", "-", "in.wav", stdin=wav, status=2)
        assert "also an input" in refusal.stderr
    cli("render", "passthrough", "./-", "out.wav")
    np.testing.assert_allclose(soundfile.read("out.wav")[0].sum(1), noise(RATE)[:, 0], atol=1e-4)
