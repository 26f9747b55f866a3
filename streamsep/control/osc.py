"""Sets and reads parameters by OSC over UDP."""

import re
import socket
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from streamsep.control.target import Player
from streamsep.errors import Failure, StreamsepError
from streamsep.workers import Report, Worker

_BUNDLE = b"#bundle\0"
_BUNDLE_HEADER = 16
_MOST_COMPLAINTS = 20


def open_socket(where: str) -> socket.socket:
    """`where` is PORT, on loopback, or ADDRESS:PORT."""
    host, _, port = where.rpartition(":")
    if not re.fullmatch("[0-9]{1,5}", port) or not 0 < int(port) < 65536:
        raise StreamsepError(f"--osc takes a port from 1 to 65535, or ADDRESS:PORT, not '{where}'")
    host = host.strip("[]") or "127.0.0.1"
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM)
    with suppress(OSError):  # room for a flood, where the system grants it
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
    try:
        listener.bind((host, int(port)))
    except (OSError, TypeError, ValueError) as error:
        listener.close()
        reason = getattr(error, "strerror", None) or error
        raise Failure(f"cannot listen for OSC on {host} port {port}: {reason}") from None
    return listener


class OscServer:
    def __init__(self, listener: socket.socket, player: Player, report: Report) -> None:
        from pythonosc.osc_message import OscMessage
        from pythonosc.osc_message_builder import OscMessageBuilder

        self._parse, self._builder = OscMessage, OscMessageBuilder
        self._socket, self._player, self._report = listener, player, report
        self._complaints: set[str] = set()
        listener.settimeout(0.1)
        self._worker = Worker("OSC", self._receive, 0, report)

    def close(self) -> None:
        self._worker.stop()

    def _receive(self) -> None:
        try:
            packet, sender = self._socket.recvfrom(65536)
        except (TimeoutError, ConnectionError):
            return
        for content in _unbundled(packet):
            try:
                replies = self._answer(*self._read(content))
            except StreamsepError as error:
                replies = [("/error", str(error))]
                self._complain(f"OSC: {error}")
            for address, value in replies:
                builder = self._builder(address)
                builder.add_arg(value)
                with suppress(OSError, UnicodeError):
                    self._socket.sendto(builder.build().dgram, sender)

    def _read(self, content: bytes) -> tuple[str, list[Any]]:
        try:
            message = self._parse(content)
        except Exception:  # python-osc raises many kinds
            raise StreamsepError("a packet is not OSC") from None
        return message.address, message.params

    def _answer(self, path: str, values: list[Any]) -> list[tuple[str, Any]]:
        address = path.removeprefix("/").replace("/", ".")
        if path == "/error":  # answering an answer could go on for ever
            return []
        if len(values) > 1:
            raise StreamsepError(f"{path[:100]} takes one value, or none to read it")
        if path == "/params":
            return [(_path_of(knob.address), _plain(knob.value)) for knob in self._player.knobs()]
        if not values:
            value = self._player.program if path == "/program" else self._player.get(address)
            return [(path, _plain(value))]
        if path == "/program":
            self._player.choose_program(values[0])
        else:
            self._player.set(address, _meant(values[0]))
        return []

    def _complain(self, text: str) -> None:
        if text not in self._complaints and len(self._complaints) < _MOST_COMPLAINTS:
            self._complaints.add(text)
            self._report(text[:300])


def _unbundled(packet: bytes) -> Iterator[bytes]:
    """The messages in order. Time tags are ignored."""
    waiting = [packet]
    while waiting:
        content = waiting.pop()
        if not content.startswith(_BUNDLE):
            yield content
            continue
        parts, start = [], _BUNDLE_HEADER + 4
        while start <= len(content):
            end = start + int.from_bytes(content[start - 4 : start], "big")
            parts.append(content[start:end])
            start = end + 4
        waiting += reversed(parts)


def _path_of(address: str) -> str:
    return "/" + address.replace(".", "/")


def _plain(value: Any) -> Any:
    """Every client knows integers, but not all know OSC's true and false."""
    if isinstance(value, bool):
        return int(value)
    return value if isinstance(value, int | float | str) else str(value)


def _meant(value: Any) -> Any:
    """As a 32-bit float, 0.1 is a little more than 0.1, and may lie outside a range."""
    return float(f"{value:.7g}") if isinstance(value, float) else value
