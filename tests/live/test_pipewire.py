"""The virtual microphone, and routes that only PipeWire can stand in for."""

import signal

import numpy as np
import pytest
import soundfile

from tests.live.desktops import with_pipewire_alsa
from tests.live.servers import RATE, wait_for, without_servers


def tone(rate, seconds):
    return 0.5 * np.sin(2 * np.pi * 1000 * np.arange(int(rate * seconds)) / rate)


def holds_the_tone(heard):
    """Whether half of its 20 ms stretches are pure. PipeWire does not wait for a loaded machine."""
    stretches = heard[: len(heard) // 960 * 960].T.reshape(-1, 960)
    amplitude = np.abs(np.fft.rfft(stretches))[:, 20] / 480
    pure = np.isclose(amplitude, 0.5, atol=0.005) & np.isclose(stretches.var(1), 0.125, atol=0.003)
    return pure.mean() > 0.5


@pytest.fixture
def tone_file(tmp_path):
    soundfile.write(tmp_path / "tone.wav", tone(RATE, 1), RATE, "FLOAT")
    return tmp_path / "tone.wav"


@pytest.mark.parametrize(("how", "status"), [(signal.SIGTERM, 0), (signal.SIGKILL, -9)])
def test_another_program_records_from_the_virtual_microphone(
    desktop, start, tone_file, how, status
):
    run = start(desktop.env, "passthrough", "--input", tone_file, "--loop", "--virtual-mic")
    run.says("record from 'streamsep_mic'")
    wait_for(lambda: holds_the_tone(desktop.record("streamsep_mic", 0.5)), "the tone")
    run.ends(how, status)
    wait_for(lambda: "streamsep" not in desktop.pactl("list", "short"), "the clean-up")


def test_the_virtual_microphone_returns_with_the_server(pipewire, start, tone_file):
    run = start(pipewire.env, "passthrough", "--input", tone_file, "--loop", "--virtual-mic")
    pipewire.stop()
    run.says("lost the audio device")
    pipewire.start()
    run.says("resumed")
    wait_for(lambda: holds_the_tone(pipewire.record("streamsep_mic", 0.5)), "the tone")
    run.ends(signal.SIGINT)


def test_jack_at_one_rate_into_pipewire_at_another(pipewire, own_jack, start, tmp_path):
    jack, out = own_jack.start(44100), tmp_path / "out.wav"
    env = pipewire.env | {"JACK_DEFAULT_SERVER": jack.name}
    run = start(env, "passthrough", "--input", "system", "--virtual-mic", "--record", out)
    run.says("system -> streamsep-output, 48000 Hz")

    def the_tone_comes_through():
        begin = soundfile.info(out).frames
        jack.play(np.tile(tone(44100, 1.5)[:, None], 2))
        heard = soundfile.read(out, start=begin)[0]
        sounding = np.flatnonzero(np.abs(heard[:, 0]) > 0.1)
        return len(sounding) > RATE / 2 and holds_the_tone(heard[sounding[0] : sounding[-1]])

    wait_for(the_tone_comes_through, "the tone")
    run.ends(signal.SIGINT)


def test_a_laptop_microphone_into_its_speakers_gets_a_warning(pipewire, start):
    module = pipewire.pactl("load-module", "module-null-sink", "sink_name=Built-in").strip()
    env = pipewire.env | {"PULSE_SINK": "Built-in", "PULSE_SOURCE": "Built-in.monitor"}
    start(env, "passthrough").says("will feed back").ends(signal.SIGINT)
    pipewire.pactl("unload-module", module)


def test_without_a_server(cli, tmp_path):
    done = cli("run", "passthrough", "--virtual-mic", env=without_servers(tmp_path), status=1)
    assert "needs PipeWire or PulseAudio" in done.stderr


def test_an_alsa_device_with_one_rate_for_each_side(pipewire, start):
    env = with_pipewire_alsa(
        pipewire,
        """pcm.lopsided {
            type asym
            capture.pcm { type pipewire rate 16000 capture_node mic }
            playback.pcm { type pipewire rate 48000 playback_node phones }
        }""",
    )
    pipewire.plug_in("card")
    pipewire.plug_in("phones")
    remap = ("module-remap-source", "master=card.monitor", "source_name=mic")
    module = pipewire.pactl("load-module", *remap).strip()
    devices = ("--input", "lopsided", "--output", "lopsided")
    with pipewire.playing("card"):
        run = start(env, "passthrough", *devices, "--buffer-ms", "200")
        run.says("48000 Hz")
        pipewire.hears("phones", [[1], [2]])
        run.ends(signal.SIGINT)
    pipewire.pactl("unload-module", module)
    pipewire.unplug()


def test_alsas_name_for_the_server_means_its_default_and_stays_with_that(
    pipewire, start, tone_file
):
    pipewire.plug_in("speakers")
    pipewire.plug_in("phones")
    pipewire.make_default("phones")
    arguments = ("passthrough", "--input", tone_file, "--loop", "--output", "pipewire")
    run = start(with_pipewire_alsa(pipewire), *arguments).says("-> Acme-PHONES")
    wait_for(lambda: pipewire.record("phones.monitor", 0.3).any(), "sound in the headphones")
    with pipewire.overhearing("speakers") as leaked:
        pipewire.unplug("phones")
        run.says("lost the audio device").ends(signal.SIGINT)
    assert not any(leaked)
    pipewire.unplug()
