"""The receiver of JACK's MIDI, with stand-ins for JACK's two functions."""

from ctypes import CFUNCTYPE, POINTER, Structure, c_char_p, c_int, c_size_t, c_uint32, c_void_p

from streamsep._native.engine.midi import Receiver
from streamsep.system.libraries import address_of

NO_DATA = 61


class Event(Structure):
    _fields_ = (("time", c_uint32), ("size", c_size_t), ("data", c_char_p))


def received(events, buffer=1, capacity=8):
    @CFUNCTYPE(c_int, POINTER(Event), c_void_p, c_uint32)
    def get_event(event, _, index):
        if index >= len(events):
            event[0] = Event(0, 3, None)  # so that reading it would crash
            return NO_DATA
        event[0] = Event(0, len(events[index]), events[index])
        return 0

    get_buffer = CFUNCTYPE(c_void_p, c_void_p, c_uint32)(lambda *_: buffer)
    receiver = Receiver(1, address_of(get_buffer), address_of(get_event), capacity)
    function, data = receiver.addresses
    assert CFUNCTYPE(c_int, c_uint32, c_void_p)(function)(64, data) == 0
    messages = receiver.messages()
    if messages:
        assert receiver.wait()
    receiver.close()
    assert not receiver.wait()
    assert receiver.messages() == []
    return list(map(bytes, messages))


def test_only_channel_messages_pass():
    wanted = [b"\xb0\x07\x00", b"\xc1\x05", b"\x80\x3c\x7f"]
    others = [b"", b"\xf8", b"\xf0\x01\xf7", b"\x01\x02\x03", b"\xb0\x01\x02\x03"]
    assert received([wanted[0], *others, *wanted[1:]]) == wanted


def test_a_buffer_that_is_empty_or_gone_is_not_read():
    assert received([]) == []
    assert received([b"\xb0\x07\x00"], buffer=None) == []


def test_a_full_queue_keeps_the_oldest():
    events = [bytes([0xB0, 7, value]) for value in range(12)]
    assert received(events) == events[:8]
