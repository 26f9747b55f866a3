"""PortAudio through sounddevice. Every use of sounddevice's private names is in this file."""

import atexit
import ctypes
import ctypes.util
import importlib.util
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from contextlib import ExitStack, suppress
from functools import cache, partial
from typing import Any

from streamsep.errors import Failure
from streamsep.system.libraries import copy_of_library
from streamsep.system.quiet import warn
from streamsep.workers import finishes_within, in_background

_CLIENT_NAME = b"streamsep"  # PortAudio keeps a pointer to it
_PATIENCE_S = 1.0
_NOTICE_S = 3.0

_asked: dict[Future[Any], float] = {}  # when each call that is awaited was made


class PortAudio:
    """Once a server has died, closing its streams can hang, and so can ending the library. The
    library is then abandoned, and a fresh copy of it takes its place."""

    def __init__(self) -> None:
        self.abandoned: list[Any] = []  # their callbacks may yet be called, so they stay alive
        self._streams: list[tuple[Any, Any]] = []
        self._stuck = False
        try:
            self._sd = self._await(self._load)
        except OSError:
            raise Failure(
                "PortAudio is not installed; on Debian or Ubuntu, "
                "run `sudo apt-get install libportaudio2`"
            ) from None
        except Exception as error:
            raise Failure(f"PortAudio cannot start: {error}") from None

    @property
    def running(self) -> bool:
        return bool(self._sd._initialized) and not self._stuck

    @property
    def version(self) -> str:
        return self._sd.get_portaudio_version()[1].partition(",")[0].removeprefix("PortAudio V")

    def devices(self) -> list[dict[str, Any]]:
        """As they were at the start, or at the last rescan()."""
        systems = self._sd.query_hostapis()
        return [
            {**device, "system": systems[device["hostapi"]]["name"]}
            for device in self._sd.query_devices()
        ]

    def defaults(self) -> Sequence[int]:
        """The numbers of the default input and output, or -1."""
        return self._sd._lib.Pa_GetDefaultInputDevice(), self._sd._lib.Pa_GetDefaultOutputDevice()

    def accepts(self, device: int, side: str, rate: int) -> bool:
        check = getattr(self._sd, f"check_{side}_settings")
        try:
            self._await(partial(check, device, 1, "float32", samplerate=rate))
        except self._sd.PortAudioError:
            return False
        return True

    def open(
        self, callback: Any, rate: int, devices: tuple[int | None, int | None], buffer: float | None
    ) -> Any:
        """A stream that calls a native callback. `buffer` is in seconds; None asks for little."""
        channels = (callback.inputs, callback.outputs)
        kind, sides = "duplex", (devices, channels)
        if None in devices:
            side = int(devices[0] is None)
            kind, sides = ("input", "output")[side], (devices[side], channels[side])  # type: ignore[assignment]
        function, data = (self._sd._ffi.cast("void*", address) for address in callback.addresses)
        opening = partial(
            self._sd._StreamBase,
            kind,
            samplerate=rate,
            blocksize=0,  # under JACK, any other size adds that much delay
            device=sides[0],
            channels=sides[1],
            dtype="float32",
            latency=buffer or "low",
            callback=function,
            userdata=data,
            wrap_callback=None,
        )
        try:
            stream = self._await(opening)
        except self._sd.PortAudioError as error:
            raise Failure(str(error.args[0]).rpartition("_StreamBase: ")[2]) from None
        self._streams.append((stream, callback))
        return stream

    def start(self, stream: Any) -> None:
        try:
            self._await(stream.start)
        except self._sd.PortAudioError as error:
            raise Failure(str(error.args[0])) from None

    def close_streams(self, only: Any = None) -> None:
        streams = [pair for pair in self._streams if only in (None, pair[0])]
        self._streams = [pair for pair in self._streams if pair not in streams]
        for _, callback in streams:
            callback.retire()
        if not finishes_within(lambda: [stream.close() for stream, _ in streams], _PATIENCE_S):
            self._abandon(streams)

    def shut_down(self) -> bool:
        """Say whether that worked. A JACK server stalls on a client that merely vanishes."""
        self.close_streams()
        if self.running and not finishes_within(self._sd._terminate, _PATIENCE_S):
            self._abandon(self._sd._lib)
        return not self._stuck

    def rescan(self) -> None:
        """Close everything, and look for devices again."""
        if not self.shut_down():
            self._load_copy()
        # Not sounddevice's _initialize, which takes standard error away from the whole process.
        if (status := self._await(self._sd._lib.Pa_Initialize)) < 0:
            reason = self._sd._ffi.string(self._sd._lib.Pa_GetErrorText(status)).decode()
            raise Failure(f"PortAudio cannot start: {reason}")
        self._sd._initialized += 1

    def _load(self) -> Any:
        """A sounddevice of our own, so that the program may have one too. Its import starts
        PortAudio with standard error closed, for as long as a frozen server takes to answer. So
        PortAudio, which counts its users, is started before that."""
        if not (spec := importlib.util.find_spec("sounddevice")) or not spec.loader:
            raise ImportError("the Python package sounddevice is missing")
        sounddevice = importlib.util.module_from_spec(spec)
        with ExitStack() as early_start:
            if name := ctypes.util.find_library("portaudio"):
                self._name_jack_client(name)
                if (library := ctypes.CDLL(name)).Pa_Initialize() == 0:
                    early_start.callback(library.Pa_Terminate)
            spec.loader.exec_module(sounddevice)
        atexit.unregister(sounddevice._exit_handler)
        return sounddevice

    def _await(self, action: Callable[[], Any]) -> Any:
        """A frozen server holds up a call for good. This way the user is told, and Ctrl-C works."""
        outcome = in_background(action)
        _asked[outcome] = time.monotonic()
        try:
            if not wait([outcome], _NOTICE_S).done:
                warn("the sound system does not answer; waiting for it")
            return outcome.result()
        finally:
            del _asked[outcome]
            self._stuck |= not outcome.done()

    def _abandon(self, remains: Any) -> None:
        self.abandoned += [remains, self._sd._lib]
        self._stuck = True

    def _name_jack_client(self, path: str) -> None:
        """sounddevice does not wrap this function."""
        with suppress(AttributeError):  # built without JACK
            ctypes.CDLL(path).PaJack_SetClientName(_CLIENT_NAME)

    def _load_copy(self) -> None:
        ffi, first = self._sd._ffi, self.abandoned[1]
        address = int(ffi.cast("size_t", ffi.addressof(first, "Pa_Initialize")))
        with copy_of_library(address) as path:
            self._name_jack_client(path)
            self._sd._lib = ffi.dlopen(path)
        self._sd._initialized, self._stuck = 0, False


def unanswered_s() -> float:
    """For how long a call has been waiting for the sound system; 0 if none is."""
    now = time.monotonic()
    return now - min(_asked.copy().values(), default=now)


@cache
def portaudio() -> PortAudio:
    return PortAudio()
