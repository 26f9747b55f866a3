"""Where live sound comes from and where it goes, worked out from what the user asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from streamsep.devices.catalogue import choose_device, list_devices
from streamsep.devices.channels import choose_channels
from streamsep.devices.device import JACK, Device, ServerDevice, Side
from streamsep.devices.portaudio import portaudio
from streamsep.errors import Failure, StreamsepError
from streamsep.preset.plan import RATES
from streamsep.preset.spec import Preset

_USUAL_RATE = 48000
_DEVICE_RATES = (48000, 44100, 96000, 88200, 192000, 176400, 32000, 24000, 22050, 16000, 8000)
_VIRTUAL_MIC_MS = 32  # on a call, gaps are noticed long before delay is
_HIGHEST_FILE_RATE = 384000


@dataclass(frozen=True)
class RouteRequest:
    inputs: Sequence[str] = ()  # devices, or one file
    output: str | None = None
    channels: str | None = None
    rate: int | None = None
    buffer_ms: float | None = None
    loop: bool = False
    virtual_mic: bool = False


@dataclass(frozen=True)
class Input:
    device: Device
    rate: int
    channels: Sequence[int]  # those of the device that are in use, counted from 0
    columns: Sequence[int]  # which of the graph's inputs each of them is


@dataclass(frozen=True)
class Route:
    request: RouteRequest
    file: Path | None
    inputs: Sequence[Input]  # none if a file is played
    input_channels: Sequence[int]  # those in use, counted from 0 through one input after another
    sink: Device
    sink_rate: int
    rate: int  # the graph's, on the output's clock

    @property
    def duplex(self) -> bool:
        """Whether one stream can carry both sides."""
        if len(self.inputs) != 1:
            return False
        (input,) = self.inputs
        return input.device.shares_clock(self.sink) and input.rate == self.sink_rate == self.rate

    @property
    def buffer(self) -> float | None:
        """In seconds; None asks for the least that is usual."""
        milliseconds = self.request.buffer_ms or _VIRTUAL_MIC_MS * self.request.virtual_mic
        return milliseconds / 1000 or None

    def __str__(self) -> str:
        sources = " + ".join(str(input.device) for input in self.inputs)
        return f"{self.file.name if self.file else sources} -> {self.sink}"

    def found_again(self) -> "Route":
        """The same devices in the present list, and never others."""
        devices = list_devices()
        inputs = [replace(i, device=same_device(devices, i.device, "input")) for i in self.inputs]
        sink = self.sink if self.request.virtual_mic else same_device(devices, self.sink, "output")
        return _with_rates(replace(self, inputs=inputs, sink=sink))


def find_route(
    request: RouteRequest, presets: Sequence[Preset], devices: list[Device], sink: Device | None
) -> Route:
    """`sink` takes the place of the output that was asked for."""
    file = _file_in(request)
    sources = [] if file else _choose_sources(request, devices)
    sink = sink or choose_device(devices, request.output, "output")
    if sink.system == JACK and sink.rate <= RATES[1] and (request.rate or sink.rate) != sink.rate:
        raise StreamsepError(f"JACK runs at {sink.rate} Hz, so --rate cannot be {request.rate}")
    if file:
        name, widths = file.name, [(_channels_in(file),) * 2]
    else:
        name = " + ".join(map(str, sources))
        widths = [(source.inputs, source.usual_channels("input")) for source in sources]
    chosen = choose_channels(request.channels, name, widths, presets)
    return _with_rates(Route(request, file, _share_out(chosen, sources), chosen, sink, 0, 0))


def same_device(devices: list[Device], lost: Device, side: Side) -> Device:
    alike = [d for d in devices if d.identity == lost.identity and d.channels(side)]
    if isinstance(lost, ServerDevice):  # its streams have all its channels
        alike = [device for device in alike if device.channels(side) >= lost.channels(side)]
    if not alike:
        raise Failure(f"the device '{lost}' is not there")
    return next((device for device in alike if device.name == lost.name), alike[0])


def own_rate(device: Device, side: Side, wanted: int | None = None) -> int:
    """The wanted rate if that side takes it, and else one that it does take. PortAudio tells only
    one rate for both sides."""
    if isinstance(device, ServerDevice):
        return wanted or device.rate
    if device.system == JACK:
        return device.rate
    rates = dict.fromkeys((wanted or device.rate, device.rate, *_DEVICE_RATES))
    return next((r for r in rates if portaudio().accepts(device.number, side, r)), device.rate)


def _with_rates(route: Route) -> Route:
    sink, asked = route.sink, route.request.rate
    sink_rate = own_rate(sink, "output", asked)
    rate = asked or (sink_rate if RATES[0] <= sink_rate <= RATES[1] else _USUAL_RATE)
    if rate != sink_rate and not asked:
        sink_rate = own_rate(sink, "output", rate)
    inputs = []
    for input in route.inputs:
        in_step = len(route.inputs) == 1 and input.device.shares_clock(sink)
        inputs.append(replace(input, rate=own_rate(input.device, "input", rate * in_step)))
    return replace(route, inputs=inputs, sink_rate=sink_rate, rate=rate)


def _file_in(request: RouteRequest) -> Path | None:
    files = [Path(name) for name in request.inputs if Path(name).is_file()]
    if files and len(request.inputs) > 1:
        raise StreamsepError(f"{files[0]} is a file, so it must be the only --input")
    if request.loop and not files:
        raise StreamsepError("--loop repeats a file; name one with --input")
    return files[0] if files else None


def _choose_sources(request: RouteRequest, devices: list[Device]) -> list[Device]:
    sources = [choose_device(devices, wanted, "input") for wanted in request.inputs]
    if twice := [source for source in sources if sources.count(source) > 1]:
        raise StreamsepError(
            f"--input names '{twice[0]}' twice; choose its channels with --input-channels"
        )
    return sources or [choose_device(devices, None, "input")]


def _share_out(chosen: Sequence[int], sources: list[Device]) -> list[Input]:
    inputs, first = [], 0
    for source in sources:
        columns = [k for k, channel in enumerate(chosen) if 0 <= channel - first < source.inputs]
        if not columns:
            span = f"{first + 1}-{first + source.inputs}" if source.inputs > 1 else first + 1
            raise StreamsepError(f"--input-channels leaves out '{source}', which has {span}")
        inputs.append(Input(source, source.rate, [chosen[k] - first for k in columns], columns))
        first += source.inputs
    return inputs


def _channels_in(path: Path) -> int:
    from streamsep.files.reading import open_audio

    with open_audio(path) as audio:
        if not RATES[0] <= audio.samplerate <= _HIGHEST_FILE_RATE:
            raise StreamsepError(
                f"the rate of {path} must be {RATES[0]} to {_HIGHEST_FILE_RATE} Hz, "
                f"not {audio.samplerate}"
            )
        return audio.channels
