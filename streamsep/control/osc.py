"""Sets and reads parameters by OSC over UDP, and sends their changes to a control surface."""

import struct
import time
from collections.abc import Iterator
from contextlib import suppress
from socket import socket
from typing import Any

from streamsep.control.echoes import SEND_EVERY_S, Echoes
from streamsep.control.osc_patterns import is_pattern, matches
from streamsep.control.osc_sockets import LARGEST_PACKET, send_despite_refusals
from streamsep.control.target import Player
from streamsep.errors import StreamsepError
from streamsep.workers import Report, Worker

_BUNDLE = b"#bundle\0"
_BUNDLE_HEADER = 16
_MOST_COMPLAINTS = 20
_IDLE_S = 0.1


class OscServer:
    """`surface` is connected to where changes are to go. Either socket may be None."""

    def __init__(
        self, listener: socket | None, surface: socket | None, player: Player, report: Report
    ) -> None:
        from pythonosc.osc_message import OscMessage
        from pythonosc.osc_message_builder import OscMessageBuilder

        self._parse, self._builder = OscMessage, OscMessageBuilder
        self._listener, self._surface, self._player, self._report = (
            listener,
            surface,
            player,
            report,
        )
        self._surface_at = surface.getpeername()[:2] if surface else (None, None)
        self._shown: dict[str, Any] = {}  # on the surface, by path
        self._echoes, self._next_send = Echoes(), 0.0
        self._complaints: set[str] = set()
        if listener:
            listener.settimeout(SEND_EVERY_S if surface else _IDLE_S)
        self._worker = Worker("OSC", self._serve, 0 if listener else SEND_EVERY_S, report)

    def close(self) -> None:
        self._worker.stop()

    def _serve(self) -> None:
        if self._listener:
            with suppress(TimeoutError, ConnectionError):
                self._receive(self._listener)
        if self._surface and time.monotonic() >= self._next_send:
            self._next_send = time.monotonic() + SEND_EVERY_S
            self._send_changes()

    def _receive(self, listener: socket) -> None:
        packet, sender = listener.recvfrom(LARGEST_PACKET)
        for content in _unbundled(packet):
            try:
                replies = self._answer(*self._read(content), sender[:2])
            except StreamsepError as error:
                replies = [("/error", str(error))]
                self._complain(f"OSC: {error}")
            for path, value in replies:
                self._show(path, value)  # many surfaces listen on another port than they send from
                if sender[:2] != self._surface_at:
                    with suppress(OSError, UnicodeError):
                        listener.sendto(self._packet(path, value), sender)

    def _send_changes(self) -> None:
        knobs = [knob for knob in self._player.knobs() if knob.param.kind != "trigger"]
        values = {_path_of(knob.address): _plain(knob.value) for knob in knobs}
        self._shown = {path: self._shown.get(path) for path in [*values, "/program"]}
        for path, value in (values | {"/program": self._player.program}).items():
            if self._shown[path] != _as_sent(value):
                self._show(path, value)

    def _show(self, path: str, value: Any) -> None:
        if self._surface:
            self._shown[path] = _as_sent(value)
            self._echoes.expect(path, _as_sent(value))
            with suppress(UnicodeError):
                send_despite_refusals(self._surface, self._packet(path, value))

    def _packet(self, path: str, value: Any) -> bytes:
        builder = self._builder(path)
        builder.add_arg(value)
        return builder.build().dgram

    def _read(self, content: bytes) -> tuple[str, list[Any]]:
        try:
            message = self._parse(content)
        except Exception:  # python-osc raises many kinds
            raise StreamsepError("a packet is not OSC") from None
        return message.address, message.params

    def _answer(self, path: str, values: list[Any], sender: Any) -> list[tuple[str, Any]]:
        if path == "/error":  # answering an answer could go on for ever
            return []
        if len(values) > 1:
            raise StreamsepError(f"{path[:100]} takes one value, or none to read it")
        if path == "/params":
            return [(_path_of(knob.address), _plain(knob.value)) for knob in self._player.knobs()]
        if is_pattern(path):
            return self._answer_pattern(path, values)
        address = path.removeprefix("/").replace("/", ".")
        if not values:
            value = self._player.program if path == "/program" else self._player.get(address)
            return [(path, _plain(value))]
        path, value = _path_of(address), _as_sent(values[0])
        if sender[0] == self._surface_at[0] and self._echoes.is_echo(path, value):
            return []
        if path == "/program":
            self._player.choose_program(values[0])
            return []
        self._player.set(address, _meant(values[0]))
        if sender == self._surface_at:
            self._shown[path] = value
        return []

    def _answer_pattern(self, pattern: str, values: list[Any]) -> list[tuple[str, Any]]:
        slashed = pattern.replace(".", "/")
        knobs = [knob for knob in self._player.knobs() if matches(slashed, _path_of(knob.address))]
        if not knobs:
            raise StreamsepError(f"{pattern[:100]} matches no live parameter")
        if not values:
            return [(_path_of(knob.address), _plain(knob.value)) for knob in knobs]
        parsed = [knob.param.parse(_meant(values[0])) for knob in knobs]  # all, or none
        for knob, value in zip(knobs, parsed, strict=True):
            self._player.set(knob.address, value)
            self._echoes.forget(_path_of(knob.address))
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


def _as_sent(value: Any) -> Any:
    """What is left of a value in a packet."""
    if isinstance(value, float) and abs(value) < 1e38:
        return struct.unpack("f", struct.pack("f", value))[0]
    return value


def _meant(value: Any) -> Any:
    """As a 32-bit float, 0.1 is a little more than 0.1, and may lie outside a range."""
    return float(f"{value:.7g}") if isinstance(value, float) else value
