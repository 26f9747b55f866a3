"""The open streams of a route."""

import time
from enum import IntEnum
from typing import Any

from streamsep._native.engine.bridge import Bridge
from streamsep._native.engine.callback import Capture, Playback
from streamsep._native.engine.engine import Engine
from streamsep._native.engine.feed import Feed
from streamsep._native.engine.ring import Ring
from streamsep.devices.catalogue import JACK, Device
from streamsep.devices.portaudio import portaudio
from streamsep.devices.route import Route
from streamsep.errors import Failure

_STALL_S = 1.5
_LONGEST_LOOK_S = 0.3  # a longer wait between looks means that we were the ones held up


class State(IntEnum):
    FLOWING = 0
    HELD_UP = 1
    DEAD = 2


class _Stream:
    def __init__(
        self, callback: Any, rate: int, source: Device | None, sink: Device | None, route: Route
    ) -> None:
        numbers = (source.number if source else None, sink.number if sink else None)
        self.callback = callback
        self._stream = portaudio().open(callback, rate, numbers, route.buffer)
        self._on_jack = any(end and end.system == JACK for end in (source, sink))
        self._frames, self._stalled, self._looked = 0, 0.0, time.monotonic()

    @property
    def latency(self) -> float:
        stated = self._stream.latency
        sides = stated if isinstance(stated, tuple) else (stated,)
        # Under JACK, PortAudio takes a period off what each port declares.
        return sum(sides) + len(sides) * self.callback.period * self._on_jack

    def state(self) -> State:
        now, frames = time.monotonic(), self.callback.frames
        self._stalled += min(now - self._looked, _LONGEST_LOOK_S)
        if frames != self._frames:
            self._stalled = 0
        self._frames, self._looked = frames, now
        if not self._stream.active:
            return State.DEAD
        if self._stalled < _STALL_S:
            return State.FLOWING
        # Other servers may just stop calling when they die, but JACK says so. Until then it is only
        # held up, and a new stream would lack the connections that the user has made.
        return State.HELD_UP if self._on_jack else State.DEAD


class Connection:
    """One duplex stream where input and output share a clock; else two, with a bridge between
    them. The feed of a file needs only an output."""

    def __init__(
        self, route: Route, engine: Engine, speakers: int, tap: Ring, feed: Feed | None
    ) -> None:
        self._streams: list[_Stream] = []
        self._bridge: Bridge | None = None
        source, sink = route.source, route.sink
        duplex = source if isinstance(source, Device) and source.shares_clock(sink) else None
        try:
            if isinstance(source, Device) and not duplex:
                feed = self._bridge = Bridge(len(route.input_channels), source.rate, route.rate)
                capture = Capture(feed, route.input_channels)
                self._streams.append(_Stream(capture, source.rate, source, None, route))
            input_channels = route.input_channels if duplex else ()
            self.playback = Playback(engine, speakers, tap, input_channels, feed)
            self._streams.append(_Stream(self.playback, route.rate, duplex, sink, route))
            portaudio().start()
        except Failure as error:
            portaudio().close_streams()
            raise Failure(f"cannot open {route} at {route.rate} Hz: {error}") from None

    @property
    def latency(self) -> float:
        """Seconds that the devices say they add, and the bridge's delay."""
        stated = sum(stream.latency for stream in self._streams)
        return stated + (self._bridge.delay if self._bridge else 0)

    @property
    def started(self) -> bool:
        """Whether sound has begun to pass, so that the latency is known."""
        return self.playback.frames > 0 and (self._bridge is None or self._bridge.delay > 0)

    @property
    def xruns(self) -> int:
        gaps = self._bridge.dropouts if self._bridge else 0
        return gaps + sum(stream.callback.xruns for stream in self._streams)

    def state(self) -> State:
        """Ask several times a second."""
        return max(stream.state() for stream in self._streams)
