"""The thread that listens to MIDI and answers it.

It makes every call to the MIDI system, from the first to the last: CoreMIDI tells of new ports only
on the thread that called it first.
"""

import threading
import time
from collections.abc import Sequence
from typing import Protocol

from streamsep.control.echoes import SEND_EVERY_S, Echoes
from streamsep.control.mapper import Mapper
from streamsep.control.messages import Decoder, Move, encoded
from streamsep.control.ports import InputPort, OutputPort, Port
from streamsep.control.surface import Surface
from streamsep.control.target import Player
from streamsep.workers import Alarm, Report, Worker

# Waking up is what costs, so a port that must be polled is read often only while a control moves.
_POLL_S, _IDLE_POLL_S = 0.003, 0.01
_IDLE_AFTER_S = 0.5
_LOOK_S = 0.25
_OPEN_S, _CLOSE_S = 5.0, 1.0  # of waiting for the thread, which may be stuck in a library


class MappedPlayer(Player, Protocol):
    mapper: Mapper

    def apply(self, move: Move) -> None: ...


class MidiListener:
    """`inputs` and `outputs` are parts of ports' names."""

    def __init__(
        self, inputs: Sequence[str], outputs: Sequence[str], player: MappedPlayer, report: Report
    ) -> None:
        alarm = Alarm()
        self._inputs = {
            InputPort(name, report, alarm.ring): (Decoder(), Echoes()) for name in inputs
        }
        self._outputs = [OutputPort(name, report) for name in outputs]
        self.ports: list[Port] = [*self._inputs, *self._outputs]
        self._player, self._surface, self._as_sent = player, Surface(), Decoder()
        self._next_look = self._next_send = self._idle_from = 0.0
        self._stale = self._closing = False
        self._opened, self._closed = threading.Event(), threading.Event()
        self._worker = Worker("MIDI", self._poll, _POLL_S, report, alarm)
        self._opened.wait(_OPEN_S)

    def reopen(self) -> None:
        """A port gives no sign when its JACK server has died."""
        self._stale = True

    def close(self) -> None:
        self._closing = True
        self._worker.wake()
        self._closed.wait(_CLOSE_S)
        self._worker.stop(_POLL_S)

    def _poll(self) -> float:
        if self._closing:
            self._close_ports()
            self._closed.set()
            return _CLOSE_S
        now = time.monotonic()
        if self._listen():
            self._idle_from = now + _IDLE_AFTER_S
        if now >= self._next_look:
            self._look()
        if self._outputs and now >= self._next_send:
            self._next_send = now + SEND_EVERY_S
            self._send_changes()
        if any(port.polled for port in self._inputs):
            return _POLL_S if now < self._idle_from else _IDLE_POLL_S
        due = min(self._next_look, self._next_send) if self._outputs else self._next_look
        return max(_POLL_S, due - now)

    def _listen(self) -> bool:
        """Says whether anything moved."""
        moved = False
        for port, (decoder, echoes) in self._inputs.items():
            for message in port.messages():
                for move in decoder.decode(message):
                    if not echoes.is_echo((move.control, move.channel), move.position):
                        moved = True
                        self._surface.hear(move)
                        self._player.apply(move)
        return moved

    def _send_changes(self) -> None:
        bindings = self._player.mapper.bindings
        values = {knob.address: knob.value for knob in self._player.knobs()}
        for change in self._surface.changes(bindings, values):
            for message in encoded(change):
                for port in self._outputs:
                    port.send(message)
                for move in self._as_sent.decode(message):
                    for _, echoes in self._inputs.values():
                        echoes.expect((move.control, move.channel), move.position)

    def _look(self) -> None:
        if self._stale:
            self._stale = False
            self._close_ports()
        for port in self.ports:
            port.look()
        if any(port.newly_heard for port in self._outputs):
            self._surface.forget()
            self._next_send = time.monotonic() + _LOOK_S
        self._next_look = time.monotonic() + _LOOK_S
        self._opened.set()

    def _close_ports(self) -> None:
        for port in self.ports:
            port.close()
