"""Recognises a laptop's microphone that is about to be played through its own speakers."""

import os
import re
from contextlib import suppress

from streamsep.audio import pulse
from streamsep.audio.devices import Device, Side
from streamsep.errors import Failure

_BUILT_IN = r"built-?in|internal|macbook|imac|hda intel pch|hd-audio generic|sof-hda|realtek"
_MICROPHONE = re.compile(rf"{_BUILT_IN}|microphone array|digital microphone|\bdmic\b", re.I)
_SPEAKERS = re.compile(rf"{_BUILT_IN}|speaker", re.I)
_PLUGGED_IN = re.compile(r"head(phone|set)|usb|bluez|external|line[ -]?(in|out)|hdmi", re.I)


def may_howl(microphone: str, speakers: str) -> bool:
    """A guess from what the devices call themselves."""
    return bool(
        _MICROPHONE.search(microphone)
        and _SPEAKERS.search(speakers)
        and not _PLUGGED_IN.search(f"{microphone} {speakers}")
    )


def description(device: Device, side: Side) -> str:
    """Behind a sound server, the name and the socket in use of the real device."""
    if device.on_sound_server:
        kind = "Source" if side == "input" else "Sink"
        name = os.environ.get(f"PULSE_{kind.upper()}") or pulse.server_info().get(f"Default {kind}")
        with suppress(Failure):
            fields = pulse.endpoints(f"{kind.lower()}s").get(name or "", {})
            return " ".join(fields.get(key, "") for key in ("Name", "Description", "Active Port"))
    return device.name
