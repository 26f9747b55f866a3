"""MIDI inputs, which may come and go."""

import re
from collections.abc import Iterable

from streamsep.control.midi_systems import CLIENT, PORT, Input, new_input
from streamsep.errors import Failure
from streamsep.workers import Report

VIRTUAL = "virtual"


def port_names() -> list[str]:
    try:
        midi = new_input()
    except Failure:
        return []
    names = midi.sources()
    midi.close()
    return names


class Port:
    """`wanted` is part of a name, or VIRTUAL. One thread makes all calls."""

    def __init__(self, wanted: str, report: Report) -> None:
        self.wanted, self._report = wanted, report
        self.name: str | None = None  # of the open port
        self._midi: Input | None = None
        self._trouble: str | None = None

    def messages(self) -> Iterable[list[int]]:
        return self._midi.messages() if self._midi and self.name else ()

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
        self._midi = self._midi or new_input()
        if self.wanted == VIRTUAL:
            if not self.name:
                self._midi.open(None)
                self.name, self._trouble = f"{CLIENT}:{PORT}", None
            return
        names = self._midi.sources()
        if self.name in names:
            return
        if self.name:
            self._complain(f"the MIDI port '{self.name}' has gone; waiting for it")
            self.close()
        elif name := _best_match(self.wanted, names):
            self._midi.open(name)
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
