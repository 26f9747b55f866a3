"""MIDI inputs, which may come and go."""

import re
from collections.abc import Iterator
from typing import Any

from streamsep.errors import Failure
from streamsep.workers import Report

VIRTUAL = "virtual"

_CLIENT = "streamsep-midi"
_QUEUE = 1 << 17  # RtMidi drops the newest message when its queue is full


def new_input() -> Any:
    """Of the first MIDI system that works: the platform's own, then JACK."""
    try:
        import rtmidi
    except ImportError as error:
        raise Failure(f"MIDI is not available: {error}") from None

    systems = [api for api in rtmidi.get_compiled_api() if api != rtmidi.API_RTMIDI_DUMMY]
    for system in sorted(systems, key=lambda api: api == rtmidi.API_UNIX_JACK):
        try:
            return rtmidi.MidiIn(system, _CLIENT, _QUEUE)
        except rtmidi.RtMidiError:
            continue
    raise Failure("there is no MIDI system: neither an ALSA sequencer nor a JACK server")


def port_names() -> list[str]:
    try:
        midi = new_input()
    except Failure:
        return []
    names = midi.get_ports()
    midi.delete()
    return names


class Port:
    """`wanted` is part of a name, or VIRTUAL. One thread makes all calls. Messages are polled,
    because RtMidi's callback would run Python on JACK's audio thread."""

    def __init__(self, wanted: str, report: Report) -> None:
        self.wanted, self._report = wanted, report
        self.name: str | None = None  # of the open port
        self._midi: Any = None
        self._trouble: str | None = None

    def messages(self) -> Iterator[list[int]]:
        while self.name and (message := self._midi.get_message()):
            yield message[0]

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
            midi.delete()

    def _connect(self) -> None:
        self._midi = self._midi or new_input()
        if self.wanted == VIRTUAL:
            if not self.name:
                self._midi.open_virtual_port("in")
                self.name, self._trouble = f"{_CLIENT}:in", None
            return
        names = self._midi.get_ports()
        if self.name in names:
            return
        if self.name:
            self._complain(f"the MIDI port '{self.name}' has gone; waiting for it")
            self.close()
        elif name := _best_match(self.wanted, names):
            self._midi.open_port(names.index(name), "in")
            if self._trouble:
                self._report(f"MIDI comes from '{name}' now")
            self.name, self._trouble = name, None
        else:
            others = f"; there are {', '.join(names)}" if names else ""
            self._complain(f"waiting for a MIDI port with '{self.wanted}' in its name{others}")

    def _complain(self, trouble: str) -> None:
        if not self._trouble:
            self._report(trouble)
        self._trouble = trouble


def _best_match(wanted: str, names: list[str]) -> str | None:
    """ALSA's names end in numbers that change with each plugging, so those do not count."""
    for text in (wanted, re.sub(r" \d+:\d+$", "", wanted)):
        if found := [name for name in names if text.casefold() in name.casefold()]:
            return min(found, key=len)
    return None
