import socket

import pytest
from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import OscMessageBuilder

from streamsep.control.osc import OscServer, open_socket
from streamsep.errors import Failure
from tests.live.servers import free_port, wait_for


def message(path, *values):
    builder = OscMessageBuilder(path)
    for value in values:
        builder.add_arg(value)
    return builder.build()


@pytest.fixture
def client(open_player, write_preset):
    player = open_player("passthrough", write_preset(nodes={"other": {"type": "gain"}}))
    with open_socket(str(free_port())) as listener, socket.socket(type=socket.SOCK_DGRAM) as client:
        server = OscServer(listener, player, player.reports.append)
        client.connect(listener.getsockname())
        client.settimeout(30)
        yield client
        server.close()


def reply(client, *question):
    if question:
        client.send(message(*question).dgram)
    answer = OscMessage(client.recv(9999))
    return answer.address, *answer.params


def test_it_listens_on_loopback_and_says_when_the_port_is_taken(client):
    host, port = client.getpeername()
    assert host == "127.0.0.1"
    with pytest.raises(Failure, match="cannot listen for OSC"):
        open_socket(str(port))


def test_a_bundle_sets_in_order_and_params_lists_all(client):
    bundle = OscBundleBuilder(IMMEDIATELY)
    for content in [("/level/gain_db", 1), ("/level.gain_db", -2.5), ("/level/mute", 1.0)]:
        bundle.add_content(message(*content))
    client.send(bundle.build().dgram)
    assert reply(client, "/params") == ("/level/gain_db", -2.5)
    assert reply(client) == ("/level/mute", 1)


def test_programs(client):
    client.send(message("/program", 1).dgram)
    wait_for(lambda: reply(client, "/program") == ("/program", 1), "the program")
    assert reply(client, "/other/gain_db") == ("/other/gain_db", 0)


@pytest.mark.parametrize(
    "packet",
    [
        message("/level/gain_db", float("nan")).dgram,
        message("/level/gain_db", b"blob").dgram,
        message("/level/gain_db", 1, 2).dgram,
        message("/level/gain", 1).dgram,
        message("/program", 2).dgram,
        b"\xff\xfe",
        b"#bundle\0" + bytes(8) + b"\xff\xff\xff\xfc",
    ],
)
def test_a_bad_packet_gets_an_error_and_changes_nothing(client, packet):
    client.send(packet)
    assert reply(client)[0] == "/error"
    assert reply(client, "/level/gain_db") == ("/level/gain_db", 0)
