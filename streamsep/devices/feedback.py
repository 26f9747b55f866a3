"""Recognises a laptop's microphone that is about to be played through its own speakers."""

import re

from streamsep.devices.device import Device, ServerDevice
from streamsep.devices.route import Route

_BUILT_IN = r"built-?in|internal|macbook|imac|hda intel pch|hd-audio generic|sof-hda|realtek"
_MICROPHONE = re.compile(rf"{_BUILT_IN}|microphone array|digital microphone|\bdmic\b", re.I)
_SPEAKERS = re.compile(rf"{_BUILT_IN}|speaker", re.I)
_PLUGGED_IN = re.compile(r"head(phone|set)|usb|bluez|external|line[ -]?(in|out)|hdmi", re.I)


def may_feed_back(route: Route) -> bool:
    return any(both_built_in(_all_of(i.device), _all_of(route.sink)) for i in route.inputs)


def both_built_in(microphone: str, speakers: str) -> bool:
    """A guess from what the devices call themselves."""
    return bool(
        _MICROPHONE.search(microphone)
        and _SPEAKERS.search(speakers)
        and not _PLUGGED_IN.search(f"{microphone} {speakers}")
    )


def _all_of(device: Device) -> str:
    """A sound server also tells which socket is in use."""
    socket = device.socket if isinstance(device, ServerDevice) else ""
    return f"{device.name} {device.description} {socket}"
