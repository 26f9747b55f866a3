"""From MIDI bytes to the moves of controls, and back."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

# Each kind of control, with its highest number.
KINDS = {"cc": 127, "cc14": 31, "nrpn": 16383, "note": 127, "bend": 0}
PROGRAM = "program"
FINE_STEPS = 16383  # of a control of 14 bits
RESET_CONTROLLERS = 121

_NOTE_OFF, _NOTE_ON, _CONTROL_CHANGE, _PROGRAM_CHANGE, _PITCH_BEND = 0x80, 0x90, 0xB0, 0xC0, 0xE0
_DATA_HIGH, _DATA_LOW, _DATA_UP, _DATA_DOWN = 6, 38, 96, 97
_NRPN_LOW, _NRPN_HIGH, _RPN_LOW, _RPN_HIGH = 98, 99, 100, 101
_CENTRE = 8192


class Control(NamedTuple):
    kind: str
    number: int

    def __str__(self) -> str:
        return "bend" if self.kind == "bend" else f"{self.kind} {self.number}"


class Move(NamedTuple):
    control: Control
    channel: int  # counted from 1
    position: float  # from 0 to 1
    steps: int = 0  # 1 for Data Increment, -1 for Data Decrement

    @property
    def pressed(self) -> bool:
        return self.position > 0 if self.control.kind == "note" else self.position >= 0.5


@dataclass
class _Channel:
    values: dict[int, int] = field(default_factory=dict)  # of each controller
    nrpn: int | None = None
    data: dict[int, int] = field(default_factory=dict)  # of each NRPN


class Decoder:
    """One message can be several moves: controller 1 is also the upper half of `cc14: 1`."""

    def __init__(self) -> None:
        self._channels = [_Channel() for _ in range(16)]

    def decode(self, message: Sequence[int]) -> list[Move]:
        if len(message) < 2 or max(message[1:]) > 127:
            return []
        status, channel = message[0] & 0xF0, message[0] & 0x0F
        found = self._controls(status, self._channels[channel], message[1:])
        steps = {_DATA_UP: 1, _DATA_DOWN: -1}.get(message[1], 0)
        return [
            Move(Control(kind, number), channel + 1, at, steps if kind == "nrpn" else 0)
            for kind, number, at in found
        ]

    def _controls(
        self, status: int, state: _Channel, data: Sequence[int]
    ) -> list[tuple[str, int, float]]:
        if status == _PROGRAM_CHANGE:
            return [(PROGRAM, data[0], 1)]
        if len(data) < 2:
            return []
        if status in (_NOTE_ON, _NOTE_OFF):
            return [("note", data[0], data[1] / 127 if status == _NOTE_ON else 0)]
        if status == _PITCH_BEND:
            bend = (data[1] << 7 | data[0]) - _CENTRE
            return [("bend", 0, 0.5 + bend / (2 * (_CENTRE - (bend > 0))))]
        if status == _CONTROL_CHANGE:
            number, value = data[:2]
            state.values[number] = value
            return [("cc", number, value / 127), *_pair(state, number), *_nrpn(state, number)]
        return []


def encoded(move: Move) -> list[tuple[int, int, int]]:
    """The messages that put a control at this position."""
    (kind, number), channel = move.control, move.channel - 1
    coarse = round(move.position * 127)
    high, low = divmod(round(move.position * FINE_STEPS), 128)
    if kind == "note":
        return [(_NOTE_ON | channel, number, coarse)]
    if kind == "bend":
        return [(_PITCH_BEND | channel, low, high)]
    values = {
        "cc": {number: coarse},
        "cc14": {number: high, number + 32: low},
        "nrpn": {
            _NRPN_HIGH: number >> 7,
            _NRPN_LOW: number & 127,
            _DATA_HIGH: high,
            _DATA_LOW: low,
        },
    }[kind]
    return [(_CONTROL_CHANGE | channel, *pair) for pair in values.items()]


def _pair(state: _Channel, number: int) -> list[tuple[str, int, float]]:
    """A new upper half clears the lower one."""
    if number < 32:
        return [("cc14", number, (state.values[number] << 7) / FINE_STEPS)]
    if number < 64 and number - 32 in state.values:
        whole = state.values[number - 32] << 7 | state.values[number]
        return [("cc14", number - 32, whole / FINE_STEPS)]
    return []


def _nrpn(state: _Channel, number: int) -> list[tuple[str, int, float]]:
    if number in (_NRPN_LOW, _NRPN_HIGH):
        state.nrpn = state.values.get(_NRPN_HIGH, 0) << 7 | state.values.get(_NRPN_LOW, 0)
    elif number in (_RPN_LOW, _RPN_HIGH, RESET_CONTROLLERS):
        state.nrpn = None
    elif state.nrpn is not None and number in (_DATA_HIGH, _DATA_LOW, _DATA_UP, _DATA_DOWN):
        before, value = state.data.get(state.nrpn, 0), state.values[number]
        state.data[state.nrpn] = {
            _DATA_HIGH: value << 7,
            _DATA_LOW: before & ~127 | value,
            _DATA_UP: min(before + 1, FINE_STEPS),
            _DATA_DOWN: max(before - 1, 0),
        }[number]
        return [("nrpn", state.nrpn, state.data[state.nrpn] / FINE_STEPS)]
    return []
