import socket
import time
from contextlib import closing

import pytest
from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import OscMessageBuilder

from streamsep.control.osc import OscServer
from streamsep.control.osc_patterns import matches
from streamsep.control.osc_sockets import listening_socket, replying_socket
from streamsep.errors import Failure, StreamsepError
from tests.live.servers import free_port, wait_for


def message(path, *values):
    builder = OscMessageBuilder(path)
    for value in values:
        builder.add_arg(value)
    return builder.build()


@pytest.fixture
def client(open_player, write_preset):
    player = open_player("passthrough", write_preset(nodes={"other": {"type": "gain"}}))
    with (
        listening_socket(str(free_port())) as listener,
        socket.socket(type=socket.SOCK_DGRAM) as client,
    ):
        server = OscServer(listener, None, player, player.reports.append)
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
        listening_socket(str(port))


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
        message("/level/*", -3).dgram,
        message("/x*/gain_db", 1).dgram,
        message("/program", 2).dgram,
        b"\xff\xfe",
        b"#bundle\0" + bytes(8) + b"\xff\xff\xff\xfc",
    ],
)
def test_a_bad_packet_gets_an_error_and_changes_nothing(client, packet):
    client.send(packet)
    assert reply(client)[0] == "/error"
    assert reply(client, "/level/gain_db") == ("/level/gain_db", 0)


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        *((p, True) for p in ["/*/*", "/m?x/g*_db*", "/mix/gain[1-3]_db", "/mix/gain[!1]_db"]),
        *((p, True) for p in ["/{a,mi,mix}/gain{,2}_db", "/mix/gain[a2-]_db"]),
        *((p, False) for p in ["/*", "/mix?gain2_db", "/mix/gain[!1-3]_db", "/mix/gain[", "/m*/g"]),
        pytest.param("/mix/" + "*" * 900 + "x", False, id="stars"),
    ],
)
def test_patterns(pattern, expected):
    assert matches(pattern, "/mix/gain2_db") == expected


def test_a_pattern_sets_and_reads_all_that_it_matches(client):
    client.send(message("/*/{mute,gain_db}", 1).dgram)
    assert reply(client, "/level/[gm]*") == ("/level/gain_db", 1)
    assert reply(client) == ("/level/mute", 1)


@pytest.fixture
def surface(open_player):
    """A socket that --osc-reply names, after the first values, and the player."""
    player = open_player("passthrough")
    with (
        listening_socket(str(free_port())) as listener,
        socket.socket(type=socket.SOCK_DGRAM) as own,
    ):
        own.bind(("127.0.0.1", 0))
        own.settimeout(30)
        with (
            replying_socket(str(own.getsockname()[1]), listener) as sender,
            closing(OscServer(listener, sender, player, player.reports.append)),
        ):
            first = dict(reply(own) for _ in range(len(player.knobs()) + 1))
            assert first["/level/gain_db"] == first["/program"] == 0
            yield (
                own,
                player,
                lambda *sent: own.sendto(message(*sent).dgram, listener.getsockname()),
            )


def test_a_sweep_reaches_the_surface_thinned_and_its_echoes_change_nothing(surface, monkeypatch):
    monkeypatch.setattr("streamsep.control.echoes._ECHO_S", 60)
    (own, player, send), began = surface, time.monotonic()
    for step in range(1, 201):
        player.set("level.gain_db", -step / 7)
        time.sleep(0.001)
    heard = [reply(own)]
    while heard[-1][1] != pytest.approx(-200 / 7):
        heard.append(reply(own))
    assert len(heard) <= 25 * (time.monotonic() - began) + 2
    for echo in heard:
        send(*echo)
    send("/level/mute")
    assert reply(own) == ("/level/mute", 0)
    assert player.get("level.gain_db") == -200 / 7


def test_the_surface_is_not_sent_its_own_move(surface):
    own, player, send = surface
    send("/level/gain_db", -0.1)
    wait_for(lambda: player.get("level.gain_db") == -0.1, "the value")
    player.set("level.mute", True)
    assert reply(own) == ("/level/mute", 1)


def test_replies_cannot_go_to_our_own_port():
    port = str(free_port())
    with listening_socket(port) as listener, pytest.raises(StreamsepError, match="--osc listens"):
        replying_socket(port, listener)
