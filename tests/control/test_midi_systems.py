"""Both kinds of MIDI port do the same. RtMidi's JACK stands in for a sequencer."""

import threading
from contextlib import closing

import pytest

from streamsep.control import rtmidi
from streamsep.control.midi_systems import JackInput, JackOutput, SystemInput, SystemOutput
from tests.live.servers import wait_for

JACK = rtmidi.API_UNIX_JACK
PROBE = [0xB0, 1, 1]


@pytest.fixture(autouse=True)
def on_jack(jack, monkeypatch):
    monkeypatch.setenv("JACK_DEFAULT_SERVER", jack.name)
    monkeypatch.setattr(rtmidi, "get_compiled_api", lambda: [JACK])
    monkeypatch.setattr(rtmidi, "API_UNIX_JACK", None)


@pytest.mark.parametrize("kind", [SystemInput, JackInput])
def test_it_lists_a_source_and_hears_it(kind):
    sent, heard = [[0xB0, 7, 0], [0xC0, 1], [0x9F, 60, 127]], []
    knobs = rtmidi.MidiOut(JACK, "knöbs")
    try:
        knobs.open_virtual_port("out")
        with closing(kind()) as midi:
            wait_for(lambda: midi.peers() == ["knöbs:out"], midi.peers)
            midi.open("knöbs:out")
            # A connection counts from a later period on.
            wait_for(lambda: knobs.send_message(PROBE) or list(midi.messages()), "the connection")
            for message in ([0xF8], [0xF0, 1, 2, 3, 0xF7], *sent):
                knobs.send_message(message)
            wait_for(lambda: heard.extend(midi.messages()) or sent[-1] in heard, "MIDI")
    finally:
        knobs.delete()
    assert [message for message in heard if message != PROBE] == sent


def test_jack_tells_when_messages_have_come():
    arrived = threading.Event()
    with closing(JackInput()) as lights, closing(JackOutput()) as midi:
        lights.open(None)
        assert lights.announce_to(arrived.set)
        midi.open(lights.own_name)
        assert not arrived.wait(0.1)
        wait_for(lambda: midi.send(PROBE) or arrived.is_set(), "the call")
        assert PROBE in lights.messages()
    wait_for(lambda: all(t.name != "MIDI arrivals" for t in threading.enumerate()), "its end")


@pytest.mark.parametrize("kind", [SystemOutput, JackOutput])
def test_it_lists_a_destination_and_reaches_it(kind):
    sent, heard = [[0xB0, 7, value] for value in range(128)], []
    with closing(JackInput()) as lights, closing(kind()) as midi:
        lights.open(None)
        wait_for(lambda: midi.peers() == [lights.own_name], midi.peers)
        midi.open(lights.own_name)
        wait_for(lambda: midi.send(PROBE) or lights.messages(), "the connection")
        for message in sent:
            midi.send(message)
        wait_for(lambda: heard.extend(lights.messages()) or sent[-1] in heard, "MIDI")
    assert [message for message in heard if message != PROBE] == sent
