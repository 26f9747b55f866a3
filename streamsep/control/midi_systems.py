"""A MIDI input on each kind of system. One thread makes all calls, and polls for messages."""

import ctypes
from collections.abc import Iterable, Iterator
from contextlib import suppress
from ctypes import POINTER, c_char_p, c_int, c_ulong, c_void_p
from functools import cache
from itertools import takewhile

from streamsep._native.engine.midi import Receiver
from streamsep.errors import Failure
from streamsep.system.libraries import JACK_LIBRARY, address_of, copy_of_library

CLIENT, PORT = "streamsep-midi", "in"

_QUEUE = 1 << 17  # a full queue drops the newest message
_JACK_MIDI = b"8 bit raw midi"
_NO_START_SERVER = _IS_INPUT = 1
_IS_OUTPUT = 2
_JACK_FUNCTIONS = {  # the result, then the arguments
    "jack_client_open": (c_void_p, c_char_p, c_int, c_void_p),
    "jack_client_close": (c_int, c_void_p),
    "jack_port_register": (c_void_p, c_void_p, c_char_p, c_char_p, c_ulong, c_ulong),
    "jack_port_name": (c_char_p, c_void_p),
    "jack_set_process_callback": (c_int, c_void_p, c_void_p, c_void_p),
    "jack_activate": (c_int, c_void_p),
    "jack_get_ports": (POINTER(c_char_p), c_void_p, c_char_p, c_char_p, c_ulong),
    "jack_free": (None, c_void_p),
    "jack_connect": (c_int, c_void_p, c_char_p, c_char_p),
}


class SystemInput:
    """ALSA or CoreMIDI, through RtMidi."""

    def __init__(self) -> None:
        try:
            from streamsep.control import rtmidi
        except ImportError as error:
            raise Failure(f"RtMidi cannot be loaded ({error})") from None
        unwanted = {rtmidi.API_RTMIDI_DUMMY, rtmidi.API_UNIX_JACK}
        for system in set(rtmidi.get_compiled_api()) - unwanted:
            with suppress(rtmidi.RtMidiError, RuntimeError):  # the second from supriya-midi
                self._midi = rtmidi.MidiIn(system, CLIENT, _QUEUE)
                return
        raise Failure("the system has no sequencer")

    def sources(self) -> list[str]:
        return self._midi.get_ports()

    def open(self, source: str | None) -> None:
        """Without a source, others connect to it."""
        if source is None:
            self._midi.open_virtual_port(PORT)
        else:
            self._midi.open_port(self.sources().index(source), PORT)

    def messages(self) -> Iterator[list[int]]:
        while message := self._midi.get_message():
            yield message[0]

    def close(self) -> None:
        self._midi.delete()


class JackInput:
    """RtMidi's own would allocate on JACK's thread, and can crash there after an xrun."""

    def __init__(self) -> None:
        self._jack = _jack()
        self._client = self._jack.jack_client_open(CLIENT.encode(), _NO_START_SERVER, None)
        if not self._client:
            raise Failure("no JACK server runs")

    def sources(self) -> list[str]:
        found = self._jack.jack_get_ports(self._client, None, _JACK_MIDI, _IS_OUTPUT)
        if not found:
            return []
        names = [name.decode(errors="surrogateescape") for name in takewhile(bool, found)]
        self._jack.jack_free(found)
        return names

    def open(self, source: str | None) -> None:
        jack, client = self._jack, self._client
        port = jack.jack_port_register(client, PORT.encode(), _JACK_MIDI, _IS_INPUT, 0)
        if not port:
            raise Failure("JACK has no room for a MIDI port")
        buffer, event = map(address_of, (jack.jack_port_get_buffer, jack.jack_midi_event_get))
        self._receiver = Receiver(port, buffer, event, _QUEUE)
        jack.jack_set_process_callback(client, *self._receiver.addresses)
        if jack.jack_activate(client):
            raise Failure("JACK does not start the MIDI port")
        if source is not None and jack.jack_connect(
            client, source.encode(errors="surrogateescape"), jack.jack_port_name(port)
        ):
            raise Failure(f"JACK does not connect the MIDI port '{source}'")

    def messages(self) -> Iterable[list[int]]:
        return self._receiver.messages()

    def close(self) -> None:
        self._jack.jack_client_close(self._client)


Input = SystemInput | JackInput


def new_input() -> Input:
    """Of the first system that works."""
    troubles = []
    for kind in (SystemInput, JackInput):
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
