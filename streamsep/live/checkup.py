"""Checks what a run depends on, apart from the devices themselves."""

import shutil
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from streamsep.control.midi_systems import JackInput, new_input
from streamsep.devices.catalogue import list_devices, on_server
from streamsep.devices.device import JACK
from streamsep.devices.portaudio import portaudio
from streamsep.errors import Failure
from streamsep.system.priority import make_real_time
from streamsep.workers import in_background


@dataclass(frozen=True)
class Finding:
    subject: str
    ok: bool
    text: str  # if it is not ok, with the remedy


def check_set_up() -> Iterator[Finding]:
    checks: dict[str, Callable[[], str]] = {
        "PortAudio": lambda: f"version {portaudio().version}",
        "libsndfile": _libsndfile,
        "ffmpeg": _ffmpeg,
        "sound server": _sound_server,
        "priority": _priority,
        "MIDI": _midi,
    }
    for subject, check in checks.items():
        try:
            yield Finding(subject, True, check())
        except Failure as error:
            yield Finding(subject, False, str(error))


def _libsndfile() -> str:
    try:
        import soundfile
    except OSError:
        raise Failure("no file can be read or written; install libsndfile1") from None
    return f"version {soundfile.__libsndfile_version__}"


def _ffmpeg() -> str:
    if path := shutil.which("ffmpeg"):
        return path
    raise Failure("M4A and video files cannot be read; install ffmpeg")


def _sound_server() -> str:
    devices = list_devices()
    jack = [device for device in devices if device.system == JACK]
    servers = [
        f"{found[0].system} at {found[0].rate} Hz" for found in (jack, on_server(devices)) if found
    ]
    if not devices:
        raise Failure("none, and no sound card; plug one in, or start JACK or PipeWire")
    return ", ".join(servers) or f"none; the devices are {devices[0].system}'s own"


def _priority() -> str:
    """On a thread that ends at once."""
    try:
        granter = in_background(lambda: make_real_time(threading.get_native_id())).result()
    except Failure as error:
        raise Failure(f"not real-time, so a busy machine may cause gaps: {error}") from None
    return f"real-time, by {granter}"


def _midi() -> str:
    try:
        midi = new_input()
    except Failure as error:
        raise Failure(f"{error}; run `sudo modprobe snd-seq`, or start JACK") from None
    system, count = JACK if isinstance(midi, JackInput) else "RtMidi", len(midi.peers())
    midi.close()
    return f"through {system}, with {count} input{'s' * (count != 1)}"
