"""An OSC client written for a release still reaches a run."""

import json
import socket

from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import OscMessageBuilder

from tests.live.servers import PATIENCE_S, free_port, wait_for

PROGRAMS = ("two-talkers", "headset")


def send(client, path, *values):
    message = OscMessageBuilder(path)
    for value in values:
        message.add_arg(value)
    client.send(message.build().dgram)


def replies(client, path, *values):
    """All that a message is answered by. The answer to a second one marks their end."""
    send(client, path, *values)
    send(client, "/split.bypass")
    found = {}
    while (reply := OscMessage(client.recv(9999))).address != "/split.bypass":
        found[reply.address] = reply.params[0]
    return found


def test_the_addresses(release, jack, start):
    promised, port = json.loads((release / "addresses.json").read_text()), free_port()
    start(jack.env, *PROGRAMS, "--osc", port, "--no-ui")
    with socket.socket(type=socket.SOCK_DGRAM) as client:
        client.connect(("127.0.0.1", port))
        client.settimeout(PATIENCE_S)
        for number, preset in enumerate(PROGRAMS):
            send(client, "/program", number)
            wait_for(lambda n=number: replies(client, "/program") == {"/program": n}, preset)
            live = {"/" + key.replace(".", "/"): v for key, v in promised[preset]["live"].items()}
            assert live.keys() - replies(client, "/params").keys() == set()
            for path, values in live.items():
                assert replies(client, path, values[-1]) == {}
        for path, value in {
            "/split.mask": 0.5,
            "/split/freeze": 1,
            "/clean/prior": "fixed",
        }.items():
            assert replies(client, path, value) == {}
            assert replies(client, path) == {path: value}
        assert list(replies(client, "/split/mask", 99)) == ["/error"]
