"""The devices of PulseAudio, and of PipeWire in its guise, and streams on them.

ALSA's pulse plugin would serve too, but it can neither forbid the server to move a stream nor
take a card's own layout of channels.
"""

import os
import secrets
import threading
from contextlib import closing
from ctypes import byref
from typing import Any

from streamsep._native.engine.callback import Callback, Playback
from streamsep._native.engine.pulse import Pump
from streamsep.devices.device import SIDES, Ends, PulseDevice, Side
from streamsep.devices.libpulse import (
    UNSET,
    BufferAttr,
    ChannelMap,
    Client,
    DeviceInfo,
    OnDevice,
    OnServer,
    SampleSpec,
    libpulse,
)
from streamsep.system.libraries import address_of

_FLOAT32, _SAMPLE_BYTES = 5, 4  # little-endian
_STREAM_CREATING, _STREAM_READY = 1, 2
_START_CORKED, _DONT_MOVE, _ADJUST_LATENCY, _EARLY_REQUESTS = 0x1, 0x200, 0x2000, 0x4000
_BUFFER_S = 0.016
_PERIODS = 3  # in a buffer
_PATIENCE_S = 1.0


def pulse_devices() -> list[PulseDevice]:
    """Raises NoServer if there is none."""
    server: dict[str, str] = {}
    devices: list[PulseDevice] = []

    def on_server(_: Any, info: Any, __: Any) -> None:
        if info:
            server["system"] = "PipeWire" if b"PipeWire" in info[0].name else "PulseAudio"
            server["input"] = os.getenv("PULSE_SOURCE") or os.fsdecode(info[0].default_source or "")
            server["output"] = os.getenv("PULSE_SINK") or os.fsdecode(info[0].default_sink or "")

    def on_device(side: Side) -> Any:
        def add(_: Any, info: Any, ended: int, __: Any) -> None:
            if server and not ended:
                devices.append(_device(info[0], side, server["system"], server[side]))

        return OnDevice(add)

    with closing(Client()) as client:
        client.ask("server_info", OnServer(on_server))
        client.ask("source_info_list", on_device("input"))
        client.ask("sink_info_list", on_device("output"))
    return devices


def _device(info: DeviceInfo, side: Side, system: str, default: str) -> PulseDevice:
    name, channels = os.fsdecode(info.name), info.map.channels
    monitor = side == "input" and info.partner != UNSET
    if system == "PipeWire":
        clock = system  # it keeps the devices of a node.group in step
    elif info.card != UNSET:
        clock = f"card {info.card}"
    else:
        clock = os.fsdecode(info.partner_name) if monitor else name
    return PulseDevice(
        name=name,
        description=(info.description or b"").decode(errors="replace"),
        system=system,
        inputs=channels * (side == "input"),
        outputs=channels * (side == "output"),
        rate=info.spec.rate,
        default_for=(side,) * (name == default),
        monitor=monitor,
        muted=bool(info.mute),
        socket=os.fsdecode(info.active_port[0]) if info.active_port else "",
        positions=tuple(info.map.positions[:channels]),
        clock=clock,
    )


class PulseStream:
    """Each side has all the channels of its device, in the device's own layout, so the server has
    nothing to mix. If the device goes, the stream ends. `buffer` is in seconds."""

    def __init__(self, callback: Callback, rate: int, ends: Ends, buffer: float | None) -> None:
        self._pa, self._callback, self._rate = libpulse(), callback, rate
        self._client = Client()
        self._streams: dict[Side, int] = {}
        self._thread = threading.Thread(target=self._serve, name="audio", daemon=True)
        self._tags = {"node.group": f"streamsep-{secrets.token_hex(4)}"}
        self._period = max(1, round((buffer or _BUFFER_S) * rate / _PERIODS))
        self.latency = 0.0
        try:
            for side, device in zip(SIDES, ends, strict=True):
                if isinstance(device, PulseDevice):
                    self._connect(side, device)
            self._attach_pump()
        except BaseException:
            self.close()
            raise
        self._thread.start()

    @property
    def active(self) -> bool:
        return all(self._state(stream) == _STREAM_READY for stream in self._streams.values())

    def close(self) -> None:
        self._callback.retire()
        if self._thread.is_alive():
            self._pa.pa_mainloop_quit(self._client.loop, 0)
            self._thread.join(_PATIENCE_S)
        if not self._thread.is_alive():  # else a node is stuck, and its thread keeps all this
            for stream in self._streams.values():
                self._pa.pa_stream_unref(stream)
            self._client.close()

    def _serve(self) -> None:
        for stream in self._streams.values():
            if operation := self._pa.pa_stream_cork(stream, False, None, None):
                self._pa.pa_operation_unref(operation)
        if "input" not in self._streams:
            self._pump.prime()
        self._pa.pa_mainloop_run(self._client.loop, None)  # without the GIL, until close()

    def _state(self, stream: int) -> int:
        return self._pa.pa_stream_get_state(stream)

    def _connect(self, side: Side, device: PulseDevice) -> None:
        pa, channels = self._pa, device.channels(side)
        spec, layout = SampleSpec(_FLOAT32, self._rate, channels), ChannelMap(channels)
        layout.positions[:channels] = device.positions
        stream = self._streams[side] = self._client.new_stream(spec, layout, self._tags)
        period = self._period * channels * _SAMPLE_BYTES
        sizes = BufferAttr(UNSET, _PERIODS * period, (_PERIODS - 1) * period, period, period)
        name, flags = os.fsencode(device.name), _START_CORKED | _DONT_MOVE
        if side == "input":
            self._callback.wire_inputs(range(channels))
            pa.pa_stream_connect_record(stream, name, byref(sizes), flags | _ADJUST_LATENCY)
        else:
            assert isinstance(self._callback, Playback)
            self._callback.wire_outputs(range(channels))
            flags |= _EARLY_REQUESTS
            pa.pa_stream_connect_playback(stream, name, byref(sizes), flags, None, None)
        self._client.turn_until(lambda: self._state(stream) != _STREAM_CREATING)
        if self._state(stream) != _STREAM_READY:
            raise self._client.failure()
        granted = pa.pa_stream_get_buffer_attr(stream)[0]
        queued = granted.fragsize if side == "input" else granted.tlength + granted.minreq
        self.latency += queued / (channels * _SAMPLE_BYTES * self._rate)

    def _attach_pump(self) -> None:
        pa, recording, playing = self._pa, self._streams.get("input"), self._streams.get("output")
        names = ("peek", "drop", "writable_size", "write")
        functions = (address_of(getattr(pa, f"pa_stream_{name}")) for name in names)
        self._pump = Pump(self._callback, self._rate, playing or 0, *functions)
        on_readable, on_writable, on_underflow, data = self._pump.addresses
        if recording:
            pa.pa_stream_set_read_callback(recording, on_readable, data)
        else:
            pa.pa_stream_set_write_callback(playing, on_writable, data)
        if playing:
            pa.pa_stream_set_underflow_callback(playing, on_underflow, data)
