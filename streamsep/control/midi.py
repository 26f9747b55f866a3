"""The thread that listens to MIDI."""

import time
from collections.abc import Callable, Sequence

from streamsep.control.messages import Decoder, Move
from streamsep.control.ports import Port
from streamsep.workers import Report, Worker

# Waking up is what costs, so ports are read often only while a control is being moved.
_POLL_S, _IDLE_POLL_S = 0.003, 0.01
_IDLE_AFTER_S = 0.5
_LOOK_S = 0.25


class MidiListener:
    def __init__(self, wanted: Sequence[str], play: Callable[[Move], None], report: Report) -> None:
        self.ports = [Port(name, report) for name in wanted]
        self._decoders = [Decoder() for _ in wanted]
        self._play = play
        self._next_look = self._idle_from = 0.0
        self._stale = False
        self._poll()
        self._worker = Worker("MIDI", self._poll, _POLL_S, report)

    def reopen(self) -> None:
        """A port gives no sign when its JACK server has died."""
        self._stale = True

    def close(self) -> None:
        if self._worker.stop():
            for port in self.ports:
                port.close()

    def _poll(self) -> float:
        now = time.monotonic()
        for port, decoder in zip(self.ports, self._decoders, strict=True):
            for message in port.messages():
                for move in decoder.decode(message):
                    self._idle_from = now + _IDLE_AFTER_S
                    self._play(move)
        if now >= self._next_look:
            self._look()
        return _POLL_S if now < self._idle_from else _IDLE_POLL_S

    def _look(self) -> None:
        stale, self._stale = self._stale, False
        for port in self.ports:
            if stale:
                port.close()
            port.look()
        self._next_look = time.monotonic() + _LOOK_S
