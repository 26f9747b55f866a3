"""The server dies, or the program does."""

import signal

import numpy as np
import pytest
import soundfile

from tests.live.servers import RunProcess, end, wait_for
from tests.support import noise


def test_sound_midi_and_recording_resume_after_each_restart(own_jack, start, tmp_path):
    jack, x, out = own_jack.start(), noise(4000, 2), tmp_path / "out.wav"
    run = start(jack.env, "passthrough", "--midi", "virtual", "--record", out)
    gain_db = 0
    for loss, (how, rate, value) in enumerate(
        [(signal.SIGKILL, 48000, 0), (signal.SIGTERM, 44100, 127)], 1
    ):
        wait_for(lambda: "streamsep-midi" in jack.ports(), "the MIDI port")
        jack.play(x, [(0, [0xB0, 7, value])])
        gain_db = 6 if value else -60
        jack.stop(how)
        run.says("lost the audio device", loss)
        jack.start(rate)
        run.says(f"resumed at {rate} Hz")
        assert np.allclose(jack.play(x), x * 10 ** (gain_db / 20))
    run.ends(signal.SIGINT)
    assert soundfile.info(out).samplerate == 48000
    assert soundfile.info(tmp_path / "out-2.wav").samplerate == 44100


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP])
def test_it_exits_though_the_server_is_dead_or_frozen(own_jack, start, tmp_path, how):
    jack, out = own_jack.start(), tmp_path / "out.wav"
    run = start(jack.env, "passthrough", "--midi", "virtual", "--record", out)
    wait_for(lambda: soundfile.info(out).frames, "the recording to begin")
    jack.process.send_signal(how)
    try:
        run.says("lost the audio device").ends(signal.SIGTERM)
    finally:
        jack.process.send_signal(signal.SIGCONT)
    assert soundfile.info(out).frames > 0


def test_a_recording_survives_a_kill(own_jack, start, tmp_path):
    jack, out, x = own_jack.start(), tmp_path / "out.wav", noise(4000, 2)
    run = start(jack.env, "passthrough", "--record", out)
    jack.play(x)
    so_far = soundfile.info(out).frames
    wait_for(lambda: soundfile.info(out).frames > so_far + 20000, "the recording to grow")
    run.ends(signal.SIGKILL, -signal.SIGKILL)
    recording = soundfile.read(out, dtype="float32")[0]
    assert np.array_equal(recording[recording[:, 0] != 0], x)


def test_a_server_that_was_only_held_up_keeps_its_stream(own_jack, start):
    jack, x = own_jack.start(), noise(4000, 2)
    run = start(jack.env, "passthrough")
    jack.process.send_signal(signal.SIGSTOP)
    try:
        run.says("lost the audio device")
    finally:
        jack.process.send_signal(signal.SIGCONT)
    run.says("resumed")
    assert "streamsep:in_0" in jack.ports()
    assert np.array_equal(jack.play(x), x)


@pytest.mark.parametrize("patient", [True, False])
def test_a_server_that_is_frozen_at_the_start_is_waited_for(own_jack, tmp_path, patient):
    jack, x = own_jack.start(), noise(4000, 2)
    jack.process.send_signal(signal.SIGSTOP)
    run = RunProcess(["passthrough"], jack.env, tmp_path)
    try:
        run.says("does not answer")
        if patient:
            jack.process.send_signal(signal.SIGCONT)
            run.says("ms algorithm")
            assert np.array_equal(jack.play(x), x)
        run.ends(signal.SIGINT, status=0 if patient else 130)
    finally:
        jack.process.send_signal(signal.SIGCONT)
        end(run.process)
