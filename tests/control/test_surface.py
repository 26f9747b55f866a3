"""What goes back to a MIDI control surface, with stand-ins for the system's ports."""

import threading
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep.control.messages import KINDS, Control, Decoder, Move, encoded
from streamsep.control.midi import MidiListener
from streamsep.control.ports import InputPort, OutputPort
from tests.live.servers import wait_for

MIDI = [
    {"cc": 7, "param": "a.gain_db", "range": [-120, 7]},
    {"note": 36, "channel": 2, "param": "a.mute"},
    {"cc": 16, "mode": "relative", "param": "b.gain_db", "range": [-120, 7]},
    {"nrpn": 300, "param": "b.mute"},
]
FIRST = [(0xB0, 7, 120), (0x91, 36, 0), (0xB0, 16, 120)]
FIRST += [(0xB0, 99, 2), (0xB0, 98, 44), (0xB0, 6, 0), (0xB0, 38, 0)]


class Desk:
    """Both ports of a surface. With `thru`, it sends back whatever it gets."""

    def __init__(self, thru):
        self.thru, self.coming, self.got, self.threads = thru, [], [], set()

    def called(self, *_):
        self.threads.add(threading.current_thread())
        return self

    open = close = called

    def peers(self):
        return self.called() and ["desk"]

    def announce_to(self, wake):
        return False

    def listeners(self):
        return 1

    def messages(self):
        return [self.coming.pop(0) for _ in range(len(self.called().coming))]

    def send(self, message):
        self.called().got.append(message)
        self.coming += [message] * self.thru


@pytest.fixture(params=[False, True], ids=["plain", "thru"])
def playing(request, open_player, write_preset, monkeypatch):
    desk = Desk(thru=request.param)
    monkeypatch.setattr("streamsep.control.echoes._ECHO_S", 60 if desk.thru else 0)
    for port in (InputPort, OutputPort):
        monkeypatch.setattr(port, "_new", staticmethod(desk.called))
    player = open_player(write_preset(nodes={k: {"type": "gain"} for k in "ab"}, midi=MIDI))
    with closing(MidiListener(["desk"], ["desk"], player, player.reports.append)):
        wait_for(lambda: desk.got == FIRST and not desk.coming, lambda: desk.got)
        desk.got.clear()
        yield desk, player
    assert player.reports == []
    # CoreMIDI tells of new ports only on the thread that called it first.
    assert [thread.name for thread in desk.threads] == ["MIDI"]


def test_changes_go_back_once_and_a_fader_is_not_sent_its_own_move(playing):
    desk, player = playing
    desk.coming += [(0xB0, 7, 100), (0x91, 36, 127), (0xB0, 16, 1)]
    wait_for(lambda: desk.got == [(0x91, 36, 127), (0xB0, 16, 121)], lambda: desk.got)
    player.set("a.gain_db", -3.3)
    wait_for(lambda: desk.got[2:] == [(0xB0, 7, 117)] and not desk.coming, lambda: desk.got)
    player.set("b.mute", True)
    wait_for(lambda: desk.got[5:] == [(0xB0, 6, 127), (0xB0, 38, 127)], lambda: desk.got)
    values = [player.get(address) for address in ("a.gain_db", "a.mute", "b.gain_db")]
    assert values == [-3.3, True, pytest.approx(1)]


@given(st.sampled_from(list(KINDS)), st.integers(0, 16383), st.integers(1, 16), st.floats(0, 1))
def test_what_is_encoded_decodes_to_the_same(kind, number, channel, position):
    move, decoder = Move(Control(kind, number % (KINDS[kind] + 1)), channel, position), Decoder()
    moves = [m for message in encoded(move) for m in decoder.decode(message) if m[:2] == move[:2]]
    assert moves[-1].position == pytest.approx(position, abs=4e-3 if KINDS[kind] == 127 else 1e-4)
