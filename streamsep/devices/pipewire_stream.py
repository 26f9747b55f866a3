"""A stream through PipeWire's ALSA plugin.

PortAudio would open the plugin too, but once the device has gone, version 19.6 loops for ever on
a thread that nothing can end.
"""

import ctypes
import json
import math
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import byref, c_char_p, c_ulong, c_void_p

from streamsep._native.engine.alsa import Loop
from streamsep._native.engine.callback import Callback, Playback
from streamsep.devices.device import PipeWireDevice
from streamsep.devices.pipewire import pipewire_devices
from streamsep.errors import Failure
from streamsep.system.libraries import ALSA_LIBRARY, address_of

_FLOAT32, _INTERLEAVED = 14, 3
_BUFFER_S = 0.021
_PERIODS = 4  # in a buffer, as snd_pcm_set_params divides it
_PATIENCE_S = 1.0
_LAYOUTS = {  # what the plugin calls a stream's channels, by their number
    2: "FL FR",
    3: "FL FR LFE",
    4: "FL FR RL RR",
    5: "FL FR RL RR FC",
    6: "FL FR RL RR FC LFE",
    7: "FL FR RL RR FC SL SR",
    8: "FL FR RL RR FC LFE SL SR",
}


class PipeWireStream:
    """It has all the channels of its device. `buffer` is in seconds."""

    def __init__(
        self, callback: Callback, rate: int, device: PipeWireDevice, buffer: float | None
    ) -> None:
        self._alsa, self._pcm, self._callback = ctypes.CDLL(ALSA_LIBRARY), c_void_p(), callback
        self._alsa.snd_strerror.restype = c_char_p
        if isinstance(callback, Playback):
            callback.wire_outputs(channel_order(device))
        else:
            callback.wire_inputs(channel_order(device))
        with _aimed_at(device):
            frames, period = self._open(device, rate, buffer or _BUFFER_S)
        self._name, self._confirmed, self._linked_after = device.name, False, 2 * frames
        self.latency = (period if device.inputs else frames) / rate
        names = ("start", "wait", "readi" if device.inputs else "writei", "recover")
        functions = (address_of(getattr(self._alsa, f"snd_pcm_{name}")) for name in names)
        self._loop = Loop(callback, period, self._pcm.value or 0, *functions)
        self._thread = threading.Thread(target=self._loop.run, name="audio", daemon=True)
        self._thread.start()

    @property
    def active(self) -> bool:
        """WirePlumber 0.4 gives a stream the default device if its own goes before they are
        linked. So once sound flows, that device must still be there."""
        if not self._confirmed and self._callback.frames > self._linked_after:
            self._confirmed = True
            if self._name not in (device.name for device in pipewire_devices()):
                self._callback.retire()
                self._loop.stop()
        return self._thread.is_alive()

    def close(self) -> None:
        self._callback.retire()
        self._loop.stop()
        self._thread.join(_PATIENCE_S)
        if not self._thread.is_alive():  # else it is stuck, and still uses the device
            self._alsa.snd_pcm_close(self._pcm)

    def _open(self, device: PipeWireDevice, rate: int, buffer: float) -> tuple[int, int]:
        """The frames in the buffer and in a period. PipeWire's own period is a power of two, and
        the plugin loses samples if the two differ."""
        wanted = _PERIODS * 2 ** max(6, round(math.log2(buffer * rate / _PERIODS)))
        alsa, pcm, frames, period = self._alsa, self._pcm, c_ulong(), c_ulong()
        error = alsa.snd_pcm_open(byref(pcm), b"pipewire", bool(device.inputs), 0)
        if not error:
            sound = (_FLOAT32, _INTERLEAVED, len(device.positions), rate)
            error = alsa.snd_pcm_set_params(pcm, *sound, False, round(1e6 * wanted / rate))
            error = error or alsa.snd_pcm_get_params(pcm, byref(frames), byref(period))
            if error:
                alsa.snd_pcm_close(pcm)
        if error:
            raise Failure(alsa.snd_strerror(error).decode(errors="replace"))
        return frames.value, period.value


def channel_order(device: PipeWireDevice) -> list[int]:
    """For each of the device's channels, the stream's channel that gets linked to it: the one of
    the same name, or else the next that is free."""
    count = len(device.positions)
    layout = {name: k for k, name in enumerate(_LAYOUTS.get(count, "").split())}
    named = [layout.pop(position, None) for position in device.positions]
    free = (k for k in range(count) if k not in named)
    return [next(free) if k is None else k for k in named]


@contextmanager
def _aimed_at(device: PipeWireDevice) -> Iterator[None]:
    """A stream that is opened within this block goes to the device, unmixed, and to no
    other once that has gone. The plugin takes such wishes from the environment alone."""
    properties = {
        "application.name": "streamsep",
        "node.name": "streamsep",
        "node.dont-reconnect": True,
        "node.dont-fallback": True,
        "stream.dont-remix": True,
        "stream.capture.sink": device.monitor,
    }
    node = device.name.removesuffix(".monitor") if device.monitor else device.name
    wishes = dict.fromkeys(("PIPEWIRE_PROPS", "PIPEWIRE_ALSA"), json.dumps(properties))
    wishes["PIPEWIRE_NODE"] = node
    before = {name: os.environ[name] for name in wishes if name in os.environ}
    os.environ.update(wishes)
    try:
        yield
    finally:
        for name in wishes:
            del os.environ[name]
        os.environ.update(before)
