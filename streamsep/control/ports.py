"""MIDI ports, which may come and go."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Generic, TypeVar

from streamsep.control.midi_systems import Input, Output, new_input, new_output
from streamsep.errors import Failure
from streamsep.workers import Report

VIRTUAL = "virtual"

Midi = TypeVar("Midi", bound=Input | Output)


def port_names() -> list[str]:
    """Of those that can be listened to."""
    try:
        midi = new_input()
    except Failure:
        return []
    names = midi.peers()
    midi.close()
    return names


class Port(Generic[Midi]):
    """`wanted` is part of a name, or VIRTUAL. One thread makes all calls."""

    _new: Callable[[], Midi]
    _kind: str
    _flow: str

    def __init__(self, wanted: str, report: Report) -> None:
        self.wanted, self._report = wanted, report
        self.name: str | None = None  # of the open port
        self._midi: Midi | None = None
        self._trouble: str | None = None

    def look(self) -> None:
        """Open the port if it has appeared, and close it if it has gone."""
        try:
            self._connect()
        except Exception as error:
            self.close()
            self._complain(f"{error}; going on without MIDI")

    def close(self) -> None:
        midi, self._midi, self.name = self._midi, None, None
        if midi:
            midi.close()

    def _connect(self) -> None:
        self._midi = self._midi or self._new()
        if self.wanted == VIRTUAL:
            if not self.name:
                self._midi.open(None)
                self.name, self._trouble = self._midi.own_name, None
            return
        names = self._midi.peers()
        if self.name in names:
            return
        if self.name:
            self._complain(f"the MIDI {self._kind} '{self.name}' has gone; waiting for it")
            self.close()
        elif name := _best_match(self.wanted, names):
            self._midi.open(name)
            if self._trouble:
                self._report(f"MIDI {self._flow} '{name}' now")
            self.name, self._trouble = name, None
        else:
            others = f"; there are {', '.join(names)}" if names else ""
            self._complain(
                f"waiting for a MIDI {self._kind} with '{self.wanted}' in its name{others}"
            )

    def _complain(self, trouble: str) -> None:
        if not self._trouble:
            self._report(trouble)
        self._trouble = trouble


class InputPort(Port[Input]):
    _new, _kind, _flow = staticmethod(new_input), "port", "comes from"

    def __init__(self, wanted: str, report: Report, wake: Callable[[], None]) -> None:
        """If it is `polled`, nothing calls `wake` when messages have come."""
        super().__init__(wanted, report)
        self._wake, self.polled = wake, False

    def look(self) -> None:
        was_open = self.name is not None
        super().look()
        if not (self._midi and self.name):
            self.polled = False
        elif not was_open:
            self.polled = not self._midi.announce_to(self._wake)

    def messages(self) -> Iterable[list[int]]:
        return self._midi.messages() if self._midi and self.name else ()


class OutputPort(Port[Output]):
    _new, _kind, _flow = staticmethod(new_output), "output", "goes to"

    # Someone has connected since the last look. JACK lets them hear only from a later period on.
    newly_heard = False
    _listeners = 0

    def look(self) -> None:
        super().look()
        before = self._listeners
        self._listeners = self._midi.listeners() if self._midi and self.name else 0
        self.newly_heard = self._listeners > before

    def close(self) -> None:
        super().close()
        self._listeners = 0

    def send(self, message: Sequence[int]) -> None:
        if self._midi and self.name:
            self._midi.send(message)


def _best_match(wanted: str, names: list[str]) -> str | None:
    """ALSA's names end in numbers that change with each plugging, so those do not count."""
    for text in (wanted, re.sub(r" \d+:\d+$", "", wanted)):
        if found := [name for name in names if text.casefold() in name.casefold()]:
            return min(found, key=len)
    return None
