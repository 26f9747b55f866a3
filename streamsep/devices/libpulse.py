"""The part of libpulse that is used, and a connection to its server."""

import ctypes
import time
from collections.abc import Callable, Mapping
from ctypes import CFUNCTYPE, POINTER, Structure, c_char_p, c_int, c_uint8, c_uint32, c_void_p
from functools import cache
from typing import Any

from streamsep.errors import Failure
from streamsep.system.libraries import PULSE_LIBRARY

UNSET = 0xFFFFFFFF  # an index that is none, or a size that is left to the server
_MOST_CHANNELS = 32
_NO_AUTOSPAWN = 1
_CONTEXT_READY = 4
_PATIENCE_S = 5.0
_WAIT_US = 50_000


class SampleSpec(Structure):
    _fields_ = (("format", c_int), ("rate", c_uint32), ("channels", c_uint8))


class ChannelMap(Structure):
    _fields_ = (("channels", c_uint8), ("positions", c_int * _MOST_CHANNELS))


class BufferAttr(Structure):
    """In bytes."""

    _fields_ = tuple(
        (name, c_uint32) for name in ("maxlength", "tlength", "prebuf", "minreq", "fragsize")
    )


class ServerInfo(Structure):
    _fields_ = (
        *((name, c_char_p) for name in ("user", "host", "version", "name")),
        ("spec", SampleSpec),
        ("default_sink", c_char_p),
        ("default_source", c_char_p),
    )


class DeviceInfo(Structure):
    """How pa_sink_info and pa_source_info both begin."""

    _fields_ = (
        ("name", c_char_p),
        ("index", c_uint32),
        ("description", c_char_p),
        ("spec", SampleSpec),
        ("map", ChannelMap),
        ("owner_module", c_uint32),
        ("volume", c_uint32 * (1 + _MOST_CHANNELS)),
        ("mute", c_int),
        ("partner", c_uint32),  # a sink's monitor, or a monitor's sink
        ("partner_name", c_char_p),
        ("latency", ctypes.c_uint64),
        ("driver", c_char_p),
        ("flags", c_int),
        ("properties", c_void_p),
        ("configured_latency", ctypes.c_uint64),
        ("base_volume", c_uint32),
        ("state", c_int),
        ("volume_steps", c_uint32),
        ("card", c_uint32),
        ("port_count", c_uint32),
        ("ports", c_void_p),
        ("active_port", POINTER(c_char_p)),  # a port's first member is its name
    )


OnServer = CFUNCTYPE(None, c_void_p, POINTER(ServerInfo), c_void_p)
OnDevice = CFUNCTYPE(None, c_void_p, POINTER(DeviceInfo), c_int, c_void_p)

_FUNCTIONS: dict[str, tuple[Any, ...]] = {  # the result, then the arguments
    "pa_mainloop_new": (c_void_p,),
    "pa_mainloop_get_api": (c_void_p, c_void_p),
    "pa_mainloop_prepare": (c_int, c_void_p, c_int),
    "pa_mainloop_poll": (c_int, c_void_p),
    "pa_mainloop_dispatch": (c_int, c_void_p),
    "pa_mainloop_run": (c_int, c_void_p, c_void_p),
    "pa_mainloop_quit": (None, c_void_p, c_int),
    "pa_mainloop_free": (None, c_void_p),
    "pa_context_new": (c_void_p, c_void_p, c_char_p),
    "pa_context_connect": (c_int, c_void_p, c_char_p, c_int, c_void_p),
    "pa_context_get_state": (c_int, c_void_p),
    "pa_context_errno": (c_int, c_void_p),
    "pa_context_get_server_info": (c_void_p, c_void_p, OnServer, c_void_p),
    "pa_context_get_sink_info_list": (c_void_p, c_void_p, OnDevice, c_void_p),
    "pa_context_get_source_info_list": (c_void_p, c_void_p, OnDevice, c_void_p),
    "pa_context_disconnect": (None, c_void_p),
    "pa_context_unref": (None, c_void_p),
    "pa_operation_get_state": (c_int, c_void_p),
    "pa_operation_unref": (None, c_void_p),
    "pa_proplist_new": (c_void_p,),
    "pa_proplist_sets": (c_int, c_void_p, c_char_p, c_char_p),
    "pa_proplist_free": (None, c_void_p),
    "pa_stream_new_with_proplist": (c_void_p, c_void_p, c_char_p, *[c_void_p] * 3),
    "pa_stream_connect_record": (c_int, c_void_p, c_char_p, c_void_p, c_int),
    "pa_stream_connect_playback": (c_int, c_void_p, c_char_p, c_void_p, c_int, c_void_p, c_void_p),
    "pa_stream_set_read_callback": (None, *[c_void_p] * 3),
    "pa_stream_set_write_callback": (None, *[c_void_p] * 3),
    "pa_stream_set_underflow_callback": (None, *[c_void_p] * 3),
    "pa_stream_get_state": (c_int, c_void_p),
    "pa_stream_get_buffer_attr": (POINTER(BufferAttr), c_void_p),
    "pa_stream_cork": (c_void_p, c_void_p, c_int, c_void_p, c_void_p),
    "pa_stream_unref": (None, c_void_p),
    "pa_strerror": (c_char_p, c_int),
}


class NoServer(Failure):
    """There is none to talk to, as opposed to one that fails."""


@cache
def libpulse() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(PULSE_LIBRARY)
    except OSError:
        raise NoServer("libpulse is not installed") from None
    for name, (result, *arguments) in _FUNCTIONS.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


class Client:
    """A context with a main loop of its own, which one thread at a time may turn."""

    def __init__(self) -> None:
        self._pa = pa = libpulse()
        self.loop = pa.pa_mainloop_new()
        self.context = pa.pa_context_new(pa.pa_mainloop_get_api(self.loop), b"streamsep")
        try:
            if pa.pa_context_connect(self.context, None, _NO_AUTOSPAWN, None) >= 0:
                self.turn_until(lambda: pa.pa_context_get_state(self.context) >= _CONTEXT_READY)
            if pa.pa_context_get_state(self.context) != _CONTEXT_READY:
                raise NoServer("neither PulseAudio nor pipewire-pulse runs")
        except BaseException:
            self.close()
            raise

    def turn_until(self, done: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _PATIENCE_S
        while not done():
            if time.monotonic() > deadline:
                raise Failure("the sound server does not answer")
            self._pa.pa_mainloop_prepare(self.loop, _WAIT_US)
            self._pa.pa_mainloop_poll(self.loop)
            self._pa.pa_mainloop_dispatch(self.loop)

    def ask(self, question: str, on_answer: Any) -> None:
        """Call pa_context_get_QUESTION, and wait for all of the answer."""
        asking = getattr(self._pa, f"pa_context_get_{question}")
        if not (operation := asking(self.context, on_answer, None)):
            raise self.failure()
        try:
            self.turn_until(lambda: self._pa.pa_operation_get_state(operation) != 0)
        finally:
            self._pa.pa_operation_unref(operation)

    def new_stream(self, spec: SampleSpec, layout: ChannelMap, tags: Mapping[str, str]) -> int:
        properties = self._pa.pa_proplist_new()
        for key, value in tags.items():
            self._pa.pa_proplist_sets(properties, key.encode(), value.encode())
        stream = self._pa.pa_stream_new_with_proplist(
            self.context, b"streamsep", ctypes.byref(spec), ctypes.byref(layout), properties
        )
        self._pa.pa_proplist_free(properties)
        if not stream:
            raise self.failure()
        return stream

    def failure(self) -> Failure:
        reason = self._pa.pa_strerror(self._pa.pa_context_errno(self.context))
        return Failure(f"the sound server says: {reason.decode(errors='replace')}")

    def close(self) -> None:
        self._pa.pa_context_disconnect(self.context)
        self._pa.pa_context_unref(self.context)
        self._pa.pa_mainloop_free(self.loop)
