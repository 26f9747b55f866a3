"""`streamsep run` against a real JACK server."""

import os
import re
import resource
import signal
import time

import numpy as np
import pytest
import soundfile

from tests.live.desktops import tones_in
from tests.live.servers import RATE, wait_for, without_servers
from tests.support import noise

# `run`, in a process that holds the GIL from SIGUSR1 until a byte comes through a pipe.
HOLDING_THE_GIL = """
import ctypes, os, signal
from streamsep.cli.main import main

def hold(*_):
    pipe, libc = os.open(os.environ["PIPE"], os.O_RDWR), ctypes.PyDLL(None)
    libc.write(1, b"holding", 7)
    libc.read(pipe, ctypes.create_string_buffer(1), 1)
    print("released", flush=True)

signal.signal(signal.SIGUSR1, hold)
main()
"""


def recorded_part(path, samples):
    """The stretch of a recording that begins at its first sound."""
    recording, rate = soundfile.read(path, dtype="float32", always_2d=True)
    assert rate == RATE
    return recording[np.flatnonzero(recording[:, 0])[0] :][: len(samples)]


def test_passthrough_is_exact_and_so_are_its_recordings(jack, start, tmp_path):
    out, raw, x = tmp_path / "out.wav", tmp_path / "in.wav", noise(RATE, 2)
    out.write_bytes(b"last night")
    run = start(jack.env, "passthrough", "--record", out, "--record-inputs", raw)
    assert np.array_equal(jack.play(x), x)
    run.ends(signal.SIGINT)
    assert np.array_equal(recorded_part(out, x), x)
    assert np.array_equal(recorded_part(raw, x), x)
    assert (tmp_path / "out-2.wav").read_bytes() == b"last night"
    assert "dead" not in run.output and "identical" not in run.output


def test_audio_flows_while_python_holds_the_gil(jack, start, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    run = start(jack.env | {"PIPE": str(pipe)}, "passthrough", program=("-c", HOLDING_THE_GIL))
    run.process.send_signal(signal.SIGUSR1)
    run.says("holding")
    x = noise(2 * RATE, 2)
    try:
        assert np.array_equal(jack.play(x), x)
        assert "released" not in run.output
    finally:
        pipe.write_bytes(b".")
    run.says("released").ends(signal.SIGTERM)
    assert "lost" not in run.output


def test_the_ceiling_holds_and_bad_samples_are_reported(jack, start):
    run = start(jack.env, "passthrough", "--set", "level.gain_db=30", "--ceiling-db", "-6")
    x = noise(RATE // 2, 2)
    x[1000, 0], x[2000, 1] = np.nan, np.inf
    assert np.abs(jack.play(x)).max() == pytest.approx(10 ** (-6 / 20))
    run.says("samples that are NaN")


def test_a_node_that_overflows_is_silenced_and_named(jack, start, write_preset):
    louder = {f"gain{k}": {"type": "gain", "gain_db": 40} for k in range(1, 21)}
    run = start(jack.env, write_preset(nodes=louder))
    assert not jack.play(np.ones((1024, 2))).any()
    run.says("the node 'gain20' put out NaN or infinity")


def test_a_chosen_channel_reaches_both_ears_and_records_as_mono(jack, start, tmp_path):
    out, x = tmp_path / "out.wav", noise(RATE // 4, 2)
    run = start(jack.env, "passthrough", "--input", "syst", "--input-channels", 2, "--record", out)
    assert np.array_equal(jack.play(x), x[:, [1, 1]])
    run.ends(signal.SIGTERM)
    assert np.array_equal(recorded_part(out, x), x[:, 1:])


def test_identical_and_dead_inputs_get_a_warning(jack, start):
    run, x = start(jack.env, "passthrough"), noise(4 * RATE)
    jack.play(np.vstack([x * [1, 1], x * [1, 0]]))
    run.says("input 2 is identical to input 1").says("input 2 is dead")


def test_a_file_plays_through_the_graph_to_its_end(jack, cli, tmp_path):
    source, out, x = tmp_path / "a song.wav", tmp_path / "out.wav", noise(RATE // 2, 2)
    soundfile.write(source, x, RATE, "FLOAT")
    cli("run", "passthrough", "--input", source, "--record", out, env=jack.env)
    assert np.array_equal(soundfile.read(out, dtype="float32")[0][: len(x)], x)


def test_a_file_at_another_rate_keeps_its_pitch_and_loops(jack, start, tmp_path):
    source = tmp_path / "tone.flac"
    soundfile.write(source, 0.5 * np.sin(2 * np.pi * 1000 * np.arange(1600) / 16000), 16000)
    start(jack.env, "passthrough", "--input", source, "--loop")
    spectrum = np.abs(np.fft.rfft(jack.play(np.zeros((RATE, 1)))[:, 1])) * 2 / RATE
    assert spectrum[1000] == pytest.approx(0.5, abs=1e-3)
    assert np.delete(spectrum, 1000).max() < 1e-4


def test_a_server_at_192_khz_is_resampled_both_ways(own_jack, start):
    jack = own_jack.start(192000, 2048)
    start(jack.env, "passthrough").says("48000 Hz, with the output at 192000 Hz")
    tones = 0.25 * np.sin(2 * np.pi * np.outer(np.arange(96000), [1000, 2000]) / 192000)
    wait_for(lambda: tones_in(jack.play(tones), 192000) == [[2], [4]], "the tones")


def test_seconds_ends_the_run(jack, cli):
    began = time.monotonic()
    done = cli("run", "passthrough", "--no-ui", "--seconds", 0.5, env=jack.env, timeout=40)
    assert time.monotonic() - began > 0.5
    assert "system -> system, 48000 Hz, latency 0.0 ms algorithm" in done.stdout
    # It may have to wait for the server, or lack the right to priority. No library may print.
    assert all(re.search("not answer|no real-time", line) for line in done.stderr.splitlines())


def test_a_full_disk_ends_the_recording_but_not_the_sound(jack, start, tmp_path):
    out, x = tmp_path / "out.wav", noise(RATE // 4, 2)
    run = start(
        jack.env,
        *("passthrough", "--record", out),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_001, 200_001)),
    )
    run.says("ended after")
    assert np.array_equal(jack.play(x), x)
    run.ends(signal.SIGINT, status=1)
    assert 0 < out.stat().st_size - 8 * soundfile.info(out).frames < 100


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--input", "sistem"], "did you mean 'system'?"),
        (["--output", "99"], "there is no output device '99'"),
        (["--input-channels", "1,3"], "has no input channel 3"),
        (["--input", "system", "--input", "sys"], "names 'system' twice"),
        (["--input", "system", "--input", __file__], "must be the only --input"),
        (["--input-channels", "0"], "count from 1"),
        (["--rate", "44100"], "JACK runs at 48000 Hz"),
        (["--record", "take.mp3"], "end it in .wav"),
        (["--ceiling-db", "nan"], "it is not a number"),
        (["--osc", "many"], "--osc takes a port"),
    ],
)
def test_a_bad_request_is_explained(jack, cli, arguments, message):
    assert message in cli("run", "passthrough", *arguments, env=jack.env, status=2).stderr


def test_too_few_channels(jack, cli, write_preset):
    done = cli("run", write_preset(inputs=4), env=jack.env, status=2)
    assert "needs 4 input channels, but 'system' has only 2" in done.stderr


def test_devices_lists_the_server_as_the_default(jack, cli):
    (line,) = [line for line in cli("devices", env=jack.env).stdout.splitlines() if "JACK" in line]
    assert line.split()[1:] == ["system", "JACK", "2", "2", "48000", "input,", "output"]


@pytest.mark.skipif(os.access("/dev/snd", os.F_OK), reason="this machine has a sound card")
def test_no_device(cli, tmp_path):
    env = without_servers(tmp_path)
    assert "No audio devices" in cli("devices", env=env).stdout
    (line,) = cli("run", "passthrough", env=env, status=1).stderr.splitlines()
    assert "there is no audio input device" in line


def test_no_portaudio(cli, tmp_path):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    env = without_servers(tmp_path) | {"PYTHONPATH": str(tmp_path)}
    assert "install libportaudio2" in cli("run", "passthrough", env=env, status=1).stderr
