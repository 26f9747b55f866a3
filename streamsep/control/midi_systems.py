"""MIDI ports on each kind of system. One thread makes all calls."""

import ctypes
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from ctypes import POINTER, c_char_p, c_int, c_ulong, c_void_p
from functools import cache
from itertools import takewhile
from typing import Any, TypeVar

from streamsep._native.engine.midi import Receiver
from streamsep.errors import Failure
from streamsep.system.libraries import JACK_LIBRARY, address_of, copy_of_library
from streamsep.system.sound_cards import has_sequencer
from streamsep.workers import relay

_IN, _OUT = "streamsep-midi:in", "streamsep-midi-out:out"
_QUEUE = 1 << 17  # a full queue drops the newest message
_JACK_MIDI = b"8 bit raw midi"
_NO_START_SERVER = _IS_INPUT = 1
_IS_OUTPUT = 2
_JACK_FUNCTIONS = {  # the result, then the arguments
    "jack_client_open": (c_void_p, c_char_p, c_int, c_void_p),
    "jack_client_close": (c_int, c_void_p),
    "jack_port_register": (c_void_p, c_void_p, c_char_p, c_char_p, c_ulong, c_ulong),
    "jack_port_name": (c_char_p, c_void_p),
    "jack_port_connected": (c_int, c_void_p),
    "jack_set_process_callback": (c_int, c_void_p, c_void_p, c_void_p),
    "jack_activate": (c_int, c_void_p),
    "jack_get_ports": (POINTER(c_char_p), c_void_p, c_char_p, c_char_p, c_ulong),
    "jack_free": (None, c_void_p),
    "jack_connect": (c_int, c_void_p, c_char_p, c_char_p),
}


class _SystemPort:
    """ALSA or CoreMIDI, through RtMidi."""

    own_name: str

    def __init__(self) -> None:
        try:
            from streamsep.control import rtmidi
        except ImportError as error:
            raise Failure(f"RtMidi cannot be loaded ({error})") from None
        client, self._port = self.own_name.split(":")
        unwanted = {rtmidi.API_RTMIDI_DUMMY, rtmidi.API_UNIX_JACK}
        if not has_sequencer():  # RtMidi would print about it
            unwanted.add(rtmidi.API_LINUX_ALSA)
        for system in set(rtmidi.get_compiled_api()) - unwanted:
            with suppress(rtmidi.RtMidiError, RuntimeError):  # the second from supriya-midi
                self._midi: Any = (
                    rtmidi.MidiIn(system, client, _QUEUE)
                    if self.own_name == _IN
                    else rtmidi.MidiOut(system, client)
                )
                return
        raise Failure("the system has no sequencer")

    def peers(self) -> list[str]:
        """The ports that it could be connected to."""
        return self._midi.get_ports()

    def open(self, peer: str | None) -> None:
        """Without a peer, others connect to it."""
        if peer is None:
            self._midi.open_virtual_port(self._port)
        else:
            self._midi.open_port(self.peers().index(peer), self._port)

    def close(self) -> None:
        self._midi.delete()


class SystemInput(_SystemPort):
    own_name = _IN

    def announce_to(self, wake: Callable[[], None]) -> bool:
        """It must be polled: RtMidi's callback would run Python on a thread of the system's."""
        return False

    def messages(self) -> Iterator[list[int]]:
        while message := self._midi.get_message():
            yield message[0]


class SystemOutput(_SystemPort):
    own_name = _OUT

    def send(self, message: Sequence[int]) -> None:
        self._midi.send_message(list(message))

    def listeners(self) -> int:
        """RtMidi does not tell."""
        return 1


class _JackPort:
    """RtMidi's own would allocate on JACK's thread, and can crash there after an xrun. Its output
    would wait for ever on a server that has died."""

    own_name: str

    def __init__(self) -> None:
        client, self._short_name = self.own_name.encode().split(b":")
        self._jack = _jack()
        self._client = self._jack.jack_client_open(client, _NO_START_SERVER, None)
        if not self._client:
            raise Failure("no JACK server runs")

    def close(self) -> None:
        self._jack.jack_client_close(self._client)

    def _names(self, direction: int) -> list[str]:
        found = self._jack.jack_get_ports(self._client, None, _JACK_MIDI, direction)
        if not found:
            return []
        names = [name.decode(errors="surrogateescape") for name in takewhile(bool, found)]
        self._jack.jack_free(found)
        return names

    def _register(self, direction: int, *functions: str) -> list[int]:
        """The addresses of a new port, and of the functions that its callback needs."""
        jack, name = self._jack, self._short_name
        self._port = jack.jack_port_register(self._client, name, _JACK_MIDI, direction, 0)
        if not self._port:
            raise Failure("JACK has no room for a MIDI port")
        functions = ("jack_port_get_buffer", *functions)
        return [self._port, *(address_of(getattr(jack, function)) for function in functions)]

    def _start(self, callback: tuple[int, int], peer: str | None, direction: int) -> None:
        self._jack.jack_set_process_callback(self._client, *callback)
        if self._jack.jack_activate(self._client):
            raise Failure("JACK does not start the MIDI port")
        if peer is None:
            return
        ends = [self._jack.jack_port_name(self._port), peer.encode(errors="surrogateescape")]
        if self._jack.jack_connect(
            self._client, *(ends if direction == _IS_OUTPUT else ends[::-1])
        ):
            raise Failure(f"JACK does not connect the MIDI port '{peer}'")


class JackInput(_JackPort):
    own_name = _IN
    _receiver: Receiver | None = None

    def peers(self) -> list[str]:
        return self._names(_IS_OUTPUT)

    def open(self, peer: str | None) -> None:
        port, buffer, event = self._register(_IS_INPUT, "jack_midi_event_get")
        self._receiver = Receiver(port, buffer, event, _QUEUE)
        self._start(self._receiver.addresses, peer, _IS_INPUT)

    def announce_to(self, wake: Callable[[], None]) -> bool:
        """Once it is open: have `wake` called when messages have come, and say whether it will."""
        assert self._receiver
        relay("MIDI arrivals", self._receiver.wait, wake)
        return True

    def messages(self) -> Iterable[list[int]]:
        return self._receiver.messages() if self._receiver else []

    def close(self) -> None:
        if self._receiver:
            self._receiver.close()
        super().close()


class JackOutput(_JackPort):
    own_name = _OUT

    def peers(self) -> list[str]:
        return self._names(_IS_INPUT)

    def open(self, peer: str | None) -> None:
        from streamsep._native.engine.midi_sender import Sender

        functions = "jack_midi_clear_buffer", "jack_midi_event_reserve"
        port, buffer, clear, reserve = self._register(_IS_OUTPUT, *functions)
        self._sender = Sender(port, buffer, clear, reserve, _QUEUE)
        self._start(self._sender.addresses, peer, _IS_OUTPUT)

    def send(self, message: Sequence[int]) -> None:
        self._sender.send(*message)

    def listeners(self) -> int:
        return self._jack.jack_port_connected(self._port)


Input = SystemInput | JackInput
Output = SystemOutput | JackOutput
_Kind = TypeVar("_Kind")


def new_input() -> Input:
    kinds: list[Callable[[], Input]] = [SystemInput, JackInput]
    return _first_that_works(kinds)


def new_output() -> Output:
    kinds: list[Callable[[], Output]] = [SystemOutput, JackOutput]
    return _first_that_works(kinds)


def _first_that_works(kinds: Sequence[Callable[[], _Kind]]) -> _Kind:
    troubles = []
    for kind in kinds:
        try:
            return kind()
        except Failure as error:
            troubles.append(str(error))
    raise Failure(f"no MIDI system works: {', and '.join(troubles)}")


@cache
def _jack() -> ctypes.CDLL:
    """A copy apart from PortAudio's: after a server has died, the first new client would free all
    the old ones, whoever still holds them."""
    try:
        with copy_of_library(address_of(ctypes.CDLL(JACK_LIBRARY).jack_client_open)) as path:
            jack = ctypes.CDLL(path)
    except OSError as error:
        raise Failure(f"JACK cannot be loaded ({error})") from None
    for name, (result, *arguments) in _JACK_FUNCTIONS.items():
        function = getattr(jack, name)
        function.restype, function.argtypes = result, arguments
    return jack
