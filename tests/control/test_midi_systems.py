"""Both kinds of MIDI input do the same. RtMidi's JACK stands in for a sequencer."""

from contextlib import closing

import pytest

from streamsep.control import rtmidi
from streamsep.control.midi_systems import JackInput, SystemInput
from tests.live.servers import wait_for

JACK = rtmidi.API_UNIX_JACK
PROBE = [0xB0, 1, 1]


@pytest.mark.parametrize("kind", [SystemInput, JackInput])
def test_it_lists_a_source_and_hears_it(jack, monkeypatch, kind):
    monkeypatch.setenv("JACK_DEFAULT_SERVER", jack.name)
    monkeypatch.setattr(rtmidi, "get_compiled_api", lambda: [JACK])
    monkeypatch.setattr(rtmidi, "API_UNIX_JACK", None)
    sent, heard = [[0xB0, 7, 0], [0xC0, 1], [0x9F, 60, 127]], []
    knobs = rtmidi.MidiOut(JACK, "knöbs")
    try:
        knobs.open_virtual_port("out")
        with closing(kind()) as midi:
            wait_for(lambda: midi.sources() == ["knöbs:out"], midi.sources)
            midi.open("knöbs:out")
            # A connection counts from a later period on.
            wait_for(lambda: knobs.send_message(PROBE) or list(midi.messages()), "the connection")
            for message in ([0xF8], [0xF0, 1, 2, 3, 0xF7], *sent):
                knobs.send_message(message)
            wait_for(lambda: heard.extend(midi.messages()) or sent[-1] in heard, "MIDI")
    finally:
        knobs.delete()
    assert [message for message in heard if message != PROBE] == sent
