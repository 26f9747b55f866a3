"""Recognises a laptop's microphone that is about to be played through its own speakers."""

import re
from contextlib import suppress

from streamsep.devices import pulse
from streamsep.devices.catalogue import Device
from streamsep.devices.route import Route
from streamsep.errors import Failure

_BUILT_IN = r"built-?in|internal|macbook|imac|hda intel pch|hd-audio generic|sof-hda|realtek"
_MICROPHONE = re.compile(rf"{_BUILT_IN}|microphone array|digital microphone|\bdmic\b", re.I)
_SPEAKERS = re.compile(rf"{_BUILT_IN}|speaker", re.I)
_PLUGGED_IN = re.compile(r"head(phone|set)|usb|bluez|external|line[ -]?(in|out)|hdmi", re.I)


def may_feed_back(route: Route) -> bool:
    return isinstance(route.source, Device) and both_built_in(*_descriptions(route))


def both_built_in(microphone: str, speakers: str) -> bool:
    """A guess from what the devices call themselves."""
    return bool(
        _MICROPHONE.search(microphone)
        and _SPEAKERS.search(speakers)
        and not _PLUGGED_IN.search(f"{microphone} {speakers}")
    )


def _descriptions(route: Route) -> tuple[str, str]:
    """Of the input and the output. A sound server also tells which socket is in use."""
    names = {"source": route.source.name, "sink": route.sink.name}
    for kind, name in route.pinned.items():
        with suppress(Failure):
            fields = pulse.endpoints(f"{kind}s").get(name, {})
            names[kind] = " ".join(
                [name, fields.get("Description", ""), fields.get("Active Port", "")]
            )
    return names["source"], names["sink"]
