"""The devices of a PipeWire that has no pipewire-pulse, as pw-dump lists them."""

import json
import re
from collections.abc import Iterator
from typing import Any

from streamsep.devices.commands import output_of
from streamsep.devices.device import PipeWireDevice, Side
from streamsep.errors import Failure

SYSTEM = "PipeWire ALSA"
_USUAL_RATE = 48000


def _objects() -> list[dict[str, Any]]:
    """None at all if it does not run."""
    try:
        # What changes during the dump follows as further lists.
        return json.JSONDecoder(strict=False).raw_decode(output_of("pw-dump", "--no-colors"))[0]
    except (Failure, ValueError):
        return []


def pipewire_devices() -> list[PipeWireDevice]:
    objects = _objects()
    entries = (entry for found in objects for entry in found.get("metadata") or ())
    settings = {entry["key"]: entry["value"] for entry in entries}
    devices = [
        device
        for found in objects
        if found.get("type", "").endswith(":Node") and found.get("info")
        for device in _devices_of(found["info"]["props"], settings)
    ]
    return sorted(devices, key=lambda device: device.outputs > 0)


def _devices_of(node: dict[str, Any], settings: dict[str, Any]) -> Iterator[PipeWireDevice]:
    kind, name = node.get("media.class", ""), str(node.get("node.name"))
    description = str(node.get("node.description", name))
    positions = tuple(re.findall(r"\w+", str(node.get("audio.position", "FL,FR"))))
    rate = int(node.get("audio.rate") or settings.get("clock.rate") or _USUAL_RATE)

    def device(side: Side, monitor: bool = False) -> PipeWireDevice:
        default = settings.get(f"default.audio.{'source' if side == 'input' else 'sink'}") or {}
        return PipeWireDevice(
            name=name + ".monitor" * monitor,
            description="Monitor of " * monitor + description,
            system=SYSTEM,
            inputs=len(positions) * (side == "input"),
            outputs=len(positions) * (side == "output"),
            rate=rate,
            default_for=(side,) * (name == default.get("name")),
            monitor=monitor,
            positions=positions,
        )

    if kind in ("Audio/Source", "Audio/Source/Virtual", "Audio/Duplex"):
        yield device("input")
    if kind in ("Audio/Sink", "Audio/Duplex"):
        yield device("output")
    if kind == "Audio/Sink":
        yield device("input", monitor=True)
