"""Where live sound comes from and where it goes, worked out from what the user asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from streamsep.devices import pulse
from streamsep.devices.catalogue import (
    JACK,
    Device,
    Side,
    choose_device,
    list_devices,
    parse_channels,
)
from streamsep.errors import Failure, StreamsepError
from streamsep.preset.plan import RATES
from streamsep.preset.spec import Preset

_USUAL_RATE = 48000
_VIRTUAL_MIC_MS = 16  # on a call, gaps are noticed long before delay is
_HIGHEST_FILE_RATE = 384000


@dataclass(frozen=True)
class RouteRequest:
    input: str | None = None  # a device or a file
    output: str | None = None
    channels: str | None = None
    rate: int | None = None
    buffer_ms: float | None = None
    loop: bool = False
    virtual_mic: bool = False


@dataclass(frozen=True)
class Route:
    request: RouteRequest
    source: Device | Path
    input_channels: Sequence[int]  # those of the source that are in use, counted from 0
    sink: Device
    pinned: Mapping[str, str]  # the real "source" and "sink" behind a sound server

    @property
    def rate(self) -> int:
        """The graph runs on the output's clock."""
        own = self.sink.rate if RATES[0] <= self.sink.rate <= RATES[1] else _USUAL_RATE
        return self.request.rate or own

    @property
    def buffer(self) -> float | None:
        """In seconds; None asks for the least that is usual."""
        milliseconds = self.request.buffer_ms or _VIRTUAL_MIC_MS * self.request.virtual_mic
        return milliseconds / 1000 or None

    def __str__(self) -> str:
        return f"{self.source.name} -> {self.sink.name}"

    def found_again(self) -> "Route":
        """The same devices in the present list, and never others."""
        for kind, name in self.pinned.items():
            if name not in pulse.endpoints(f"{kind}s"):
                raise Failure(f"the device '{name}' is not there")
        devices = list_devices()
        source = self.source
        if isinstance(source, Device):
            source = _same(devices, source, "input")
        return replace(self, source=source, sink=_same(devices, self.sink, "output"))


def find_route(request: RouteRequest, presets: Sequence[Preset]) -> Route:
    asked = parse_channels(request.channels) if request.channels else None
    devices = list_devices()
    source: Device | Path
    if request.input and Path(request.input).is_file():
        source = Path(request.input)
        channels = usual = _channels_in(source)
    elif request.loop:
        raise StreamsepError("--loop repeats a file; name one with --input")
    else:
        source = choose_device(devices, request.input, "input")
        channels, usual = source.inputs, source.usual_channels("input")
    sink = _sink(request, devices)
    if sink.system == JACK and (request.rate or sink.rate) != sink.rate:
        raise StreamsepError(f"JACK runs at {sink.rate} Hz, so --rate cannot be {request.rate}")
    input_channels = _choose_channels(asked, source.name, channels, usual, presets)
    pinned = _pin(source, None if request.virtual_mic else sink)
    return Route(request, source, input_channels, sink, pinned)


def _channels_in(path: Path) -> int:
    from streamsep.files.reading import open_audio

    with open_audio(path) as audio:
        if not RATES[0] <= audio.samplerate <= _HIGHEST_FILE_RATE:
            raise StreamsepError(
                f"the rate of {path} must be {RATES[0]} to {_HIGHEST_FILE_RATE} Hz, "
                f"not {audio.samplerate}"
            )
        return audio.channels


def _pin(source: Device | Path, sink: Device | None) -> dict[str, str]:
    return {
        kind: name
        for kind, end in (("source", source), ("sink", sink))
        if isinstance(end, Device) and end.on_sound_server and (name := pulse.pin(kind))
    }


def _sink(request: RouteRequest, devices: list[Device]) -> Device:
    if not request.virtual_mic:
        return choose_device(devices, request.output, "output")
    from streamsep.devices.virtual_mic import server_device

    return server_device(devices)


def _choose_channels(
    asked: list[int] | None, source: str, channels: int, usual: int, presets: Sequence[Preset]
) -> list[int]:
    neediest = max(presets, key=lambda preset: preset.inputs[0])
    least, most = neediest.inputs[0], max(preset.inputs[1] for preset in presets)
    needs = f"the preset '{neediest.name}' needs {least} input channels"
    if asked is None:
        if channels < least:
            raise StreamsepError(
                f"{needs}, but '{source}' has only {channels}; choose another with --input"
            )
        return list(range(max(least, min(usual, most))))
    if max(asked) >= channels:
        raise StreamsepError(f"'{source}' has no input channel {max(asked) + 1}, only {channels}")
    if len(asked) < least:
        raise StreamsepError(f"{needs}, but --input-channels names {len(asked)}")
    if len(asked) > most:
        raise StreamsepError(f"--input-channels names {len(asked)}, but the preset takes {most}")
    return asked


def _same(devices: list[Device], lost: Device, side: Side) -> Device:
    alike = [d for d in devices if d.identity == lost.identity and d.channels(side)]
    if not alike:
        raise Failure(f"the device '{lost.name}' is not there")
    return next((device for device in alike if device.name == lost.name), alike[0])
