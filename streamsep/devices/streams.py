"""One stream on any kind of device, and whether sound still passes through it."""

import time
from enum import IntEnum

from streamsep._native.engine.callback import Callback
from streamsep.devices.device import JACK, Ends, PipeWireDevice, PulseDevice
from streamsep.devices.pipewire_stream import PipeWireStream
from streamsep.devices.portaudio import portaudio
from streamsep.devices.pulse import PulseStream

_STALL_S = 1.5
_FIRST_CALL_S = 5.0  # a device may have to wake up
_LONGEST_LOOK_S = 0.3  # a longer wait between looks means that we were the ones held up


class State(IntEnum):
    FLOWING = 0
    HELD_UP = 1
    DEAD = 2


class Stream:
    """It runs from when it is made. `buffer` is in seconds; None asks for little."""

    def __init__(self, callback: Callback, rate: int, ends: Ends, buffer: float | None) -> None:
        self.callback = callback
        self._stream = _open(callback, rate, ends, buffer)
        self._on_jack = any(end and end.system == JACK for end in ends)
        self._stated, self._sides = self._stream.latency, sum(map(bool, ends))
        self._frames, self._stalled, self._looked = 0, 0.0, time.monotonic()

    @property
    def latency(self) -> float:
        # Under JACK, PortAudio takes a period off what each port declares.
        return self._stated + self._sides * self.callback.period * self._on_jack

    def state(self) -> State:
        """Ask several times a second."""
        now, frames = time.monotonic(), self.callback.frames
        self._stalled += min(now - self._looked, _LONGEST_LOOK_S)
        if frames != self._frames:
            self._stalled = 0
        self._frames, self._looked = frames, now
        if not self._stream.active:
            return State.DEAD
        if self._stalled < (_STALL_S if frames else _FIRST_CALL_S):
            return State.FLOWING
        # Other servers may just stop calling when they die, but JACK says so. Until then it is only
        # held up, and a new stream would lack the connections that the user has made.
        return State.HELD_UP if self._on_jack else State.DEAD

    def close(self) -> None:
        self._stream.close()


class _PortAudioStream:
    def __init__(self, callback: Callback, rate: int, ends: Ends, buffer: float | None) -> None:
        source, sink = (end.number if end else None for end in ends)
        self._stream = portaudio().open(callback, rate, (source, sink), buffer)
        try:
            portaudio().start(self._stream)
        except BaseException:
            self.close()
            raise
        stated = self._stream.latency
        self.latency: float = sum(stated) if isinstance(stated, tuple) else stated

    @property
    def active(self) -> bool:
        return self._stream.active

    def close(self) -> None:
        portaudio().close_streams(self._stream)


def _open(
    callback: Callback, rate: int, ends: Ends, buffer: float | None
) -> PulseStream | PipeWireStream | _PortAudioStream:
    device = ends[0] or ends[1]
    if isinstance(device, PulseDevice):
        return PulseStream(callback, rate, ends, buffer)
    if isinstance(device, PipeWireDevice):
        return PipeWireStream(callback, rate, device, buffer)
    return _PortAudioStream(callback, rate, ends, buffer)
