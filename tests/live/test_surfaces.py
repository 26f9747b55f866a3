"""`--midi-out` on a real JACK server, and `--osc-reply` on loopback."""

import socket
from contextlib import closing

from pythonosc.osc_message import OscMessage
from pythonosc.udp_client import SimpleUDPClient

from streamsep.control.midi_systems import JackInput, JackOutput
from tests.live.servers import free_port, wait_for


def levels_at(tablet):
    while True:
        if (message := OscMessage(tablet.recv(999))).address == "/a/gain_db":
            yield from message.params


def test_each_surface_shows_what_the_other_does(jack, start, write_preset, monkeypatch):
    monkeypatch.setenv("JACK_DEFAULT_SERVER", jack.name)
    midi = [{"cc": 7, "param": "a.gain_db", "range": [-120, 7]}]
    preset, port, heard = write_preset(nodes={"a": {"type": "gain"}}, midi=midi), free_port(), []
    with socket.socket(type=socket.SOCK_DGRAM) as tablet:
        tablet.bind(("127.0.0.1", 0))
        tablet.settimeout(30)
        osc = ["--osc", port, "--osc-reply", tablet.getsockname()[1]]
        start(jack.env, preset, "--midi", "virtual", "--midi-out", "virtual", *osc)
        with closing(JackOutput()) as fader, closing(JackInput()) as motor:

            def motor_has(*values):
                heard.extend(motor.messages())
                return heard == [[0xB0, 7, value] for value in values]

            motor.open("streamsep-midi-out:out")
            fader.open("streamsep-midi:in")
            wait_for(lambda: motor_has(120), lambda: heard)
            assert next(levels := levels_at(tablet)) == 0
            SimpleUDPClient("127.0.0.1", port).send_message("/a/gain_d?", -20.0)
            wait_for(lambda: motor_has(120, 100), lambda: heard)
            assert next(levels) == -20
            fader.send([0xB0, 7, 127])
            assert next(levels) == 7 and motor_has(120, 100)
