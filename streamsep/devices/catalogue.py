"""Which devices there are, and which of them the user means."""

from collections.abc import Sequence
from dataclasses import replace

from streamsep.devices.device import JACK, SIDES, Device, ServerDevice, Side
from streamsep.devices.libpulse import NoServer
from streamsep.devices.pipewire import pipewire_devices
from streamsep.devices.portaudio import portaudio
from streamsep.devices.pulse import pulse_devices
from streamsep.errors import Failure, StreamsepError, suggest

_SERVER_ALIASES = ("pulse", "pipewire", "default")


def list_devices() -> list[Device]:
    """PortAudio's, as they were at its last scan, then the sound server's as they are now."""
    defaults = dict(zip(SIDES, portaudio().defaults(), strict=True))
    devices = [
        Device(
            name=found["name"],
            system=JACK if found["system"].startswith(JACK) else found["system"],
            inputs=found["max_input_channels"],
            outputs=found["max_output_channels"],
            rate=round(found["default_samplerate"]),
            default_for=tuple(side for side in SIDES if defaults[side] == number),
        )
        for number, found in enumerate(portaudio().devices())
    ]
    devices += _server_devices(devices)
    return [replace(device, number=number) for number, device in enumerate(devices)]


def _server_devices(others: list[Device]) -> Sequence[ServerDevice]:
    try:
        return pulse_devices()
    except NoServer:
        has_plugin = any(device.identity == ("ALSA", "pipewire") for device in others)
        return pipewire_devices() if has_plugin else []


def on_server(devices: list[Device]) -> list[Device]:
    return [device for device in devices if isinstance(device, ServerDevice)]


def is_alias(device: Device, devices: list[Device]) -> bool:
    """Whether it is one of ALSA's names for whatever the sound server's default is."""
    return device.system == "ALSA" and device.name in _SERVER_ALIASES and bool(on_server(devices))


def default_device(devices: list[Device], side: Side) -> Device | None:
    """Whoever runs JACK means to use it. Otherwise a sound server holds the hardware."""
    able = [device for device in devices if device.channels(side)]
    jack = [device for device in able if device.identity == (JACK, "system")]
    among = jack or on_server(able) or [d for d in able if not is_alias(d, devices)]
    return min(among, key=lambda device: side not in device.default_for, default=None)


def choose_device(devices: list[Device], wanted: str | None, side: Side) -> Device:
    """By number, by name or description or part of either, or else the default."""
    if wanted is None:
        if device := default_device(devices, side):
            return device
        remedy = " Or give --input a file to play." * (side == "input")
        raise Failure(
            f"there is no audio {side} device; plug one in, or start JACK or PipeWire.{remedy}"
        )
    able = [device for device in devices if device.channels(side)]
    found = _matching(able, wanted)
    if len(found) == 1:
        alias = is_alias(found[0], devices)
        return choose_device(on_server(devices), None, side) if alias else found[0]
    if found:
        listed = ", ".join(f"{device.number} '{device}'" for device in found)
        raise StreamsepError(f"'{wanted}' fits several {side} devices: {listed}; give its number")
    if others := _matching(devices, wanted):
        raise StreamsepError(f"the device '{others[0]}' has no {side} channels")
    kind = "input device or file" if side == "input" else "output device"
    hint = suggest(wanted, [str(device) for device in able if not is_alias(device, devices)])
    raise StreamsepError(f"there is no {kind} '{wanted}'; {hint}\n`streamsep devices` lists them.")


def _matching(devices: list[Device], wanted: str) -> list[Device]:
    """Whole names beat parts. Then the server's devices beat the hardware that it holds, and that
    beats the server's monitors."""
    if wanted.isdecimal():
        return [device for device in devices if str(device.number) == wanted]
    text = wanted.casefold()
    ranked: dict[tuple[bool, int], list[Device]] = {}
    for device in devices:
        names = device.name.casefold(), str(device).casefold()
        if any(text in name for name in names):
            kind = (2 if device.monitor else 0) if isinstance(device, ServerDevice) else 1
            ranked.setdefault((text not in names, kind), []).append(device)
    return ranked[min(ranked)] if ranked else []
