"""The right device and the right channels, on PipeWire by both routes and on PulseAudio."""

import signal

import pytest
import soundfile

from tests.live.desktops import STEREO, tones_in
from tests.live.servers import RATE, wait_for

QUAD = f"{STEREO},rear-left,rear-right"
SURROUND = f"{STEREO},front-center,lfe,rear-left,rear-right"


@pytest.fixture
def start(start):
    """With a long buffer, since these servers do not wait for a loaded machine."""
    return lambda *arguments: start(*arguments, "--buffer-ms", 100)


@pytest.fixture(autouse=True)
def unplug_everything(desktop):
    yield
    desktop.unplug()


def records(path, tones):
    heard = []

    def as_expected():
        audio = soundfile.read(path, always_2d=True)[0]
        heard[:] = [tones_in(audio[-RATE // 3 :])]
        return heard == [tones]

    wait_for(as_expected, lambda: f"{tones} in the recording, which has {heard}")


def test_devices_lists_sinks_sources_and_monitors(desktop, cli):
    desktop.plug_in("phones", QUAD, 44100)
    desktop.make_default("phones")
    remap = ("module-remap-source", "master=phones.monitor", "source_name=mic", "channels=1")
    module = desktop.pactl("load-module", *remap, "channel_map=mono", "master_channel_map=mono")
    wait_for(lambda: "\tmic\t" in desktop.pactl("list", "short", "sources"), "the source")
    lines = cli("devices", env=desktop.env).stdout.splitlines()
    desktop.pactl("unload-module", module.strip())
    rows = {line.split()[-1]: " ".join(line.split()) for line in lines if line}
    assert "Acme-PHONES" in rows["phones"] and " 0 4 44100 output" in rows["phones"]
    assert "Monitor of Acme-PHONES" in rows["phones.monitor"] and " 4 0 " in rows["phones.monitor"]
    assert " 1 0 " in rows["mic"]


@pytest.mark.parametrize(
    ("layout", "preset", "channels", "recorded", "played"),
    [
        ("mono", "passthrough", None, [1], [1]),
        (STEREO, "passthrough", "1", [1], [1, 1]),
        (QUAD, "two-talkers", None, [1, 2], None),
        ("aux0,aux1,aux2,aux3", "passthrough", "1-4", [1, 2, 3, 4], [1, 2, 3, 4]),
        (SURROUND, "passthrough", "2-5", [2, 3, 4, 5], [2, 3, 4, 5, None, None]),
    ],
    ids=["mono", "stereo", "quad", "aux", "5.1"],
)
def test_channels_are_as_wired(
    desktop, start, tmp_path, layout, preset, channels, recorded, played
):
    desktop.plug_in("card", layout)
    desktop.plug_in("phones", layout)
    arguments = ["--input", "card", "--output", "acme-ph", "--record-inputs", tmp_path / "in.wav"]
    arguments += ["--input-channels", channels] * bool(channels)
    with desktop.playing("card", layout):
        run = start(desktop.env, preset, *arguments)
        records(tmp_path / "in.wav", [[tone] for tone in recorded])
        if played:
            desktop.hears("phones", [[tone] if tone else [] for tone in played], layout)
        run.ends(signal.SIGINT)


def test_a_mono_card_is_one_channel_and_gets_no_warning(desktop, start, tmp_path):
    desktop.plug_in("card", "mono")
    desktop.plug_in("phones")
    path = tmp_path / "in.wav"
    with desktop.playing("card", "mono"):
        devices = ("--input", "card", "--output", "phones")
        run = start(desktop.env, "denoise", *devices, "--record-inputs", path)
        wait_for(lambda: soundfile.info(path).duration > 2, "enough sound to judge")
        run.ends(signal.SIGINT)
    assert soundfile.info(path).channels == 1
    assert "identical" not in run.output


def test_sound_stays_with_the_headphones(desktop, start):
    for name in ("card", "speakers", "phones"):
        desktop.plug_in(name)
    desktop.make_default("phones")
    with desktop.playing("card"):
        run = start(desktop.env, "passthrough", "--input", "card")
        desktop.hears("phones", [[1], [2]])
        with desktop.overhearing("speakers") as leaked:
            desktop.make_default("speakers")
            desktop.hears("phones", [[1], [2]])
            desktop.unplug("phones")
            run.says("lost the audio device")
            desktop.plug_in("phones")
            run.says("resumed")
            desktop.hears("phones", [[1], [2]])
        run.ends(signal.SIGINT)
    assert len(leaked) > RATE and not any(leaked)


def test_of_two_microphones_one_is_unplugged_and_comes_back(desktop, start, tmp_path):
    desktop.plug_in("host", "mono")
    desktop.plug_in("guest", STEREO, 44100)
    desktop.plug_in("phones")
    inputs = ("--input", "host", "--input", "guest", "--input-channels", "3,1")
    with desktop.playing("host", "mono"):
        with desktop.playing("guest", first=2):
            run = start(desktop.env, "passthrough", *inputs, "--output", "phones")
            desktop.hears("phones", [[3], [1]])
        desktop.unplug("guest")
        run.says("lost the input 'Monitor of Acme-GUEST'")
        desktop.hears("phones", [[], [1]])
        desktop.plug_in("guest", STEREO, 44100)
        run.says("'Monitor of Acme-GUEST' is back")
        with desktop.playing("guest", first=4):
            desktop.hears("phones", [[5], [1]])
        run.ends(signal.SIGINT)
    assert "lost the audio device" not in run.output
