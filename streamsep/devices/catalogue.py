"""Which devices there are, and which of them the user means."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from streamsep.devices import pulse
from streamsep.devices.portaudio import portaudio
from streamsep.errors import Failure, StreamsepError, suggest

Side = Literal["input", "output"]

JACK = "JACK"
_SERVER_DEVICES = ("pulse", "pipewire", "default")
_ANY_WIDTH = 32  # ALSA's plugins claim this many channels or more, whatever lies behind them


@dataclass(frozen=True)
class Device:
    number: int
    name: str
    system: str  # ALSA, JACK, Core Audio, ...
    inputs: int
    outputs: int
    rate: int
    default_for: tuple[Side, ...] = ()

    def channels(self, side: Side) -> int:
        return self.inputs if side == "input" else self.outputs

    def usual_channels(self, side: Side) -> int:
        """How many are likely to be real."""
        plugin = self.system == "ALSA" and "(hw:" not in self.name
        return 2 if plugin and self.channels(side) >= _ANY_WIDTH else self.channels(side)

    @property
    def on_sound_server(self) -> bool:
        return self.system == "ALSA" and self.name in _SERVER_DEVICES and bool(pulse.server_info())

    @property
    def identity(self) -> tuple[str, str]:
        """What stays the same when it is plugged in again; ALSA's card numbers do not."""
        return self.system, re.sub(r"\(hw:\d+,", "(hw:", self.name)

    def shares_clock(self, other: "Device") -> bool:
        return self.number == other.number or self.system == other.system == JACK


def list_devices() -> list[Device]:
    devices = [
        Device(
            number,
            found["name"],
            JACK if found["system"].startswith(JACK) else found["system"],
            found["max_input_channels"],
            found["max_output_channels"],
            round(found["default_samplerate"]),
        )
        for number, found in enumerate(portaudio().devices())
    ]
    sides: tuple[Side, Side] = ("input", "output")
    # Whoever runs JACK means to use it. Of a sound server's aliases, only "pulse" can be pinned.
    cards = [device for device in devices if device.identity == (JACK, "system")]
    cards += [device for device in devices if device.identity == ("ALSA", "pulse")]
    for side, usual in zip(sides, portaudio().defaults(), strict=True):
        number = next((card.number for card in cards if card.channels(side)), usual)
        if number >= 0:
            chosen = devices[number]
            devices[number] = replace(chosen, default_for=(*chosen.default_for, side))
    return [
        replace(device, rate=pulse.server_rate() or device.rate)
        if device.on_sound_server
        else device
        for device in devices
    ]


def choose_device(devices: list[Device], wanted: str | None, side: Side) -> Device:
    """By number, by name or part of it, or else the default."""
    able = [device for device in devices if device.channels(side)]
    if not able and wanted is None:
        remedy = " `--input FILE` plays a file instead." * (side == "input")
        raise Failure(
            f"there is no audio {side} device; plug one in, or start JACK or PipeWire.{remedy}"
        )
    if wanted is None:
        return next((device for device in able if side in device.default_for), able[0])
    found = _matching(able, wanted)
    if len(found) == 1:
        return found[0]
    if found:
        listed = ", ".join(f"{device.number} '{device.name}'" for device in found)
        raise StreamsepError(f"'{wanted}' fits several {side} devices: {listed}; give its number")
    if others := _matching(devices, wanted):
        raise StreamsepError(f"the device '{others[0].name}' has no {side} channels")
    kind = "input device or file" if side == "input" else "output device"
    hint = suggest(wanted, [device.name for device in able])
    raise StreamsepError(f"there is no {kind} '{wanted}'; {hint}\n`streamsep devices` lists them.")


def _matching(devices: list[Device], wanted: str) -> list[Device]:
    if wanted.isdecimal():
        return [device for device in devices if str(device.number) == wanted]
    text = wanted.casefold()
    exact = [device for device in devices if device.name.casefold() == text]
    return exact or [device for device in devices if text in device.name.casefold()]


def parse_channels(text: str) -> list[int]:
    """From "3,4" or "1-4", numbers counted from 0."""
    input_channels: list[int] = []
    for part in text.split(","):
        span = re.fullmatch(r"\s*([1-9]\d{0,2})\s*(?:-\s*([1-9]\d{0,2})\s*)?", part)
        if not span or int(span[1]) > int(span[2] or span[1]):
            raise StreamsepError(f"'{text}' is no list of channels; count from 1, as in 3,4 or 1-4")
        input_channels += range(int(span[1]) - 1, int(span[2] or span[1]))
    return input_channels
