"""The open streams of a route."""

from contextlib import suppress

from streamsep._native.engine.bridge import Bridge, Merge
from streamsep._native.engine.callback import Capture, Playback
from streamsep._native.engine.engine import Engine
from streamsep._native.engine.feed import Source
from streamsep._native.engine.ring import Ring
from streamsep.devices.catalogue import list_devices
from streamsep.devices.device import Device, ServerDevice
from streamsep.devices.route import Input, Route, same_device
from streamsep.devices.streams import State, Stream
from streamsep.errors import Failure
from streamsep.system.sound_cards import card_has_changed


class BridgedInput:
    """An input with a clock of its own. `stream` is None while it is unplugged."""

    def __init__(self, input: Input, rate: int, buffer: float | None) -> None:
        self._input, self._buffer = input, buffer
        self.device = input.device
        self.bridge = Bridge(len(input.channels), input.rate, rate)
        self.stream: Stream | None = None
        self._earlier_xruns = 0

    @property
    def xruns(self) -> int:
        stream = self.stream
        return self._earlier_xruns + self.bridge.dropouts + (stream.callback.xruns if stream else 0)

    def open(self) -> None:
        capture = Capture(self.bridge, self._input.channels)
        self.stream = Stream(capture, self._input.rate, (self.device, None), self._buffer)

    def state(self) -> State:
        return self.stream.state() if self.stream else State.DEAD

    def reopen(self) -> None:
        """If the device is back. PortAudio cannot look for it without closing all its streams, so
        raw hardware is found only in its old place."""
        with suppress(Failure):
            if isinstance(self.device, ServerDevice):
                self.device = same_device(list_devices(), self.device, "input")
            if not card_has_changed(self.device.name):
                self.open()

    def close(self) -> None:
        stream, self.stream = self.stream, None
        if stream:
            self._earlier_xruns += stream.callback.xruns
            stream.close()
            self.bridge.unplug()


class Connection:
    """One duplex stream where input and output share a clock; else one for each device, with a
    bridge from each input. The feed of a file needs only an output."""

    def __init__(
        self, route: Route, engine: Engine, speakers: int, tap: Ring, feed: Source | None
    ) -> None:
        bridged = () if route.duplex else route.inputs
        self.inputs = [BridgedInput(input, route.rate, route.buffer) for input in bridged]
        bridges = [input.bridge for input in self.inputs]
        if len(bridges) > 1:
            feed = Merge(bridges, [input.columns for input in bridged])
        elif bridges:
            (feed,) = bridges
        source: Device | None = route.inputs[0].device if route.duplex else None
        picks = route.inputs[0].channels if route.duplex else ()
        self.playback = Playback(engine, speakers, tap, picks, feed, route.sink_rate)
        self._output: Stream | None = None
        device, rate = route.sink, route.sink_rate
        try:
            for input, wanted in zip(self.inputs, bridged, strict=True):
                device, rate = wanted.device, wanted.rate
                input.open()
            device, rate = route.sink, route.sink_rate
            self._output = Stream(self.playback, rate, (source, device), route.buffer)
        except Failure as error:
            self.close()
            raise Failure(
                f"cannot open {route if source else device} at {rate} Hz: {error}"
            ) from None

    @property
    def streams(self) -> list[Stream]:
        return self._input_streams() + ([output] if (output := self._output) else [])

    @property
    def latency(self) -> float:
        """Seconds that the devices say they add, and the bridges' delay."""
        stated = max((stream.latency for stream in self._input_streams()), default=0)
        bridged = max((input.bridge.delay for input in self.inputs), default=0)
        return stated + bridged + (output.latency if (output := self._output) else 0)

    @property
    def started(self) -> bool:
        """Whether sound has begun to pass, so that the latency is known."""
        return self.playback.frames > 0 and all(input.bridge.delay > 0 for input in self.inputs)

    @property
    def xruns(self) -> int:
        return self.playback.xruns + sum(input.xruns for input in self.inputs)

    def state(self) -> State:
        """Ask several times a second. An input that has died is closed, and it flows without."""
        output = self._output.state() if self._output else State.DEAD
        states = [input.state() for input in self.inputs]
        state = max(output, min(states, default=output))
        for input, its_state in zip(self.inputs, states, strict=True):
            if its_state == State.DEAD and state == State.FLOWING:
                input.close()
        return state

    def close(self) -> None:
        output, self._output = self._output, None
        if output:
            output.close()
        for input in self.inputs:
            input.close()

    def _input_streams(self) -> list[Stream]:
        return [stream for input in self.inputs if (stream := input.stream)]
