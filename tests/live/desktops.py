"""A desktop's sound server in a private folder, with null sinks for cards.

A card's monitor stands for its inputs. Tone k has k times 500 Hz.
"""

import subprocess
import tempfile
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pytest

from tests.live.servers import RATE, end, start_quietly, wait_for, without_servers

UNPACKED = Path(__file__).parents[2] / "build/unpacked"
STEREO = "front-left,front-right"
TONE_HZ, TONE_LEVEL = 500, 0.25


def unpacked(pattern):
    if not UNPACKED.exists():
        pytest.skip("`tools/system-packages test` has not unpacked PulseAudio and pipewire-alsa")
    return next(UNPACKED.glob(pattern))


def tones_in(audio, rate=RATE):
    """For each channel, its tones; negative if one is there but not at its level. It goes by the
    median of 20 ms stretches, since these servers do not wait for a loaded machine."""
    size = rate // 50
    stretches = audio[: len(audio) // size * size].reshape(-1, size, audio.shape[1])
    if len(stretches) < 10:
        return None
    levels = np.median(np.abs(np.fft.rfft(stretches, axis=1)), axis=0) * 2 / size / TONE_LEVEL
    return [
        [k if abs(level - 1) < 0.03 else -k for k, level in enumerate(channel, 1) if level > 0.02]
        for channel in levels[TONE_HZ // 50 :: TONE_HZ // 50][:8].T
    ]


class Desktop:
    """`env` is for streamsep. The tests' own tools always go through the PulseAudio protocol."""

    _sink_options = ()

    def __init__(self):
        self._folder = tempfile.TemporaryDirectory()  # short, as the name of a socket must be
        self.folder = Path(self._folder.name)
        self.env = self._own_env = without_servers(self.folder)
        self._processes, self._modules = [], {}

    def start(self):
        bus = self.env["DBUS_SYSTEM_BUS_ADDRESS"]
        self._start("bus", "dbus-daemon", "--session", f"--address={bus}")
        return self

    def stop(self):
        while self._processes:
            end(self._processes.pop())

    def close(self):
        self.stop()
        self._folder.cleanup()

    def pactl(self, *arguments):
        command = ["pactl", *arguments]
        return subprocess.run(command, env=self._own_env, capture_output=True, text=True).stdout

    def plug_in(self, name, layout=STEREO, rate=RATE):
        self._modules[name] = self.pactl(
            *("load-module", "module-null-sink", f"sink_name={name}", f"rate={rate}"),
            *(f"channels={layout.count(',') + 1}", f"channel_map={layout}", "format=float32le"),
            f"sink_properties=device.description=Acme-{name.upper()}",
            *self._sink_options,
        ).strip()
        wait_for(lambda: f"\t{name}\t" in self.pactl("list", "short", "sinks"), name)

    def unplug(self, *names):
        for name in names or list(self._modules):
            self.pactl("unload-module", self._modules.pop(name))

    def make_default(self, sink):
        self.pactl("set-default-sink", sink)
        wait_for(lambda: self.pactl("get-default-sink").strip() == sink, "the new default")

    def record(self, source, seconds, layout=STEREO):
        channels = layout.count(",") + 1
        with self._pacat("--record", source, layout, stdout=subprocess.PIPE) as recorder:
            data = recorder.stdout.read(4 * channels * int(seconds * RATE))
            recorder.kill()
        return np.frombuffer(data, np.float32).reshape(-1, channels)

    def hears(self, sink, tones, layout=STEREO):
        heard = []

        def as_expected():
            heard[:] = [tones_in(self.record(f"{sink}.monitor", 0.3, layout))]
            return heard == [tones]

        wait_for(as_expected, lambda: f"{tones} at {sink}, which has {heard}")

    @contextmanager
    def overhearing(self, sink):
        """Gives the bytes of all that the sink plays within the block, once that has ended."""
        heard, path = bytearray(), self.folder / "overheard"
        with path.open("wb") as file:
            recorder = self._pacat("--record", f"{sink}.monitor", STEREO, stdout=file)
        try:
            wait_for(lambda: path.stat().st_size, "the recorder")
            yield heard
        finally:
            end(recorder)
            heard += path.read_bytes()

    @contextmanager
    def playing(self, sink, layout=STEREO, first=1, sound=None):
        """A tone on each channel, counting up from the first; or else this sound, in a loop."""
        if sound is None:
            hertz = TONE_HZ * (first + np.arange(layout.count(",") + 1))
            sound = TONE_LEVEL * np.sin(2 * np.pi * np.outer(np.arange(RATE // 10), hertz) / RATE)
        player = self._pacat("--playback", sink, layout, stdin=subprocess.PIPE)

        def feed():
            with suppress(BrokenPipeError), player.stdin:
                while True:
                    player.stdin.write(sound.astype(np.float32).tobytes())

        feeder = threading.Thread(target=feed)
        feeder.start()
        try:
            yield
        finally:
            end(player)
            feeder.join()

    def _pacat(self, direction, device, layout, **pipes):
        command = ["pacat", direction, "--raw", "-d", device, "--format=float32le"]
        command += [f"--rate={RATE}", f"--channels={layout.count(',') + 1}"]
        command += [f"--channel-map={layout}", "--latency-msec=100"]
        return subprocess.Popen(command, env=self._own_env, stderr=subprocess.DEVNULL, **pipes)

    def _start(self, address, *command, **env):
        self._processes.append(start_quietly(*command, env=self._own_env | env))
        wait_for((self.folder / address).exists, command[0])


class PipeWire(Desktop):
    """With pipewire-pulse, and ALSA's pulse plugin."""

    def start(self):
        super().start()
        self._start("pipewire-0", "pipewire")
        self._start("pipewire-0", "wireplumber")
        self._start("pulse/native", "pipewire-pulse")
        wait_for(lambda: self.pactl("list", "short", "sinks"), "PipeWire's session manager")
        return self


class PipeWireAlsa(PipeWire):
    """With PipeWire's own ALSA plugin alone: streamsep finds no pipewire-pulse."""

    def __init__(self):
        unpacked("**/*pcm_pipewire.so")
        super().__init__()
        self.env = with_pipewire_alsa(self) | {"PULSE_SERVER": f"unix:{self.folder}/none"}


class PulseAudio(Desktop):
    _sink_options = ("norewinds=1",)  # else an idle one takes two seconds to wake

    def start(self):
        program, core = unpacked("usr/bin/pulseaudio"), unpacked("**/libpulsecore-*.so")
        modules = unpacked("**/module-null-sink.so").parent
        self._start(
            *("pulse/native", program, "-n", "--exit-idle-time=-1", "--realtime=no"),
            *("--high-priority=no", f"--dl-search-path={modules}"),
            "--load=module-native-protocol-unix",
            LD_LIBRARY_PATH=f"{core.parent}:{modules}",
        )
        wait_for(lambda: self.pactl("info"), "PulseAudio")
        self.plug_in("spare")
        del self._modules["spare"]
        return self


def with_pipewire_alsa(desktop, more=""):
    """An environment in which ALSA has PipeWire's plugin, and no other."""
    settings = Path(tempfile.mkstemp(".conf", dir=desktop.folder)[1])
    settings.write_text(f"""
        pcm_type.pipewire.lib "{unpacked("**/*pcm_pipewire.so")}"
        pcm.pipewire.type pipewire
        pcm.default.type pipewire
        {more}""")
    return desktop.env | {"ALSA_CONFIG_PATH": str(settings)}
