"""MIDI learn: which control did the user just move, and is it an endless encoder?"""

import time
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from streamsep.control.mapper import clicks_in
from streamsep.control.mapping import ENCODERS
from streamsep.control.messages import Control, Move

_LISTEN_S = 0.25  # after the first move, to tell a 14-bit control from a plain one
_ENCODER_S = 1.5  # for more clicks, and for some the other way
_MOST_CLICKS = 15  # in one message, from an encoder that is turned fast


class Learned(NamedTuple):
    control: Control
    channel: int
    encoder: str | None = None  # its mode


class MidiLearn:
    """Listens for the control that is to move the parameter at `address`."""

    def __init__(self, address: str) -> None:
        self.address = address
        self._moves: list[Move] = []
        self._began: float | None = None

    def hear(self, move: Move) -> None:
        self._moves.append(move)
        if self._began is None and control_moved([move]):
            self._began = time.monotonic()

    def result(self) -> Learned | None:
        """None until enough has been heard."""
        moves = list(self._moves)
        if self._began is None or not (first := control_moved(moves)):
            return None
        positions = [m.position for m in moves if m[:2] == first[:2] and m.control.kind == "cc"]
        modes = [mode for mode in ENCODERS if positions and _could_send(mode, positions)]
        if time.monotonic() < self._began + (_ENCODER_S if modes else _LISTEN_S):
            return None
        # A knob never sends the same value twice in a row. A button may, but not so often.
        repeats = sum(before == after for before, after in pairwise(positions))
        return Learned(first.control, first.channel, modes[0] if modes and repeats > 1 else None)


def control_moved(moves: Sequence[Move]) -> Move | None:
    """The first thing that was turned or pressed, in its finest form."""
    moves = [move for move in moves if move.pressed or move.control.kind != "note"]
    controls = {move.control for move in moves}

    def coarseness(move: Move) -> int:
        kind, number = move.control
        if kind == "cc14":
            return 1 if Control("cc", number + 32) in controls else 3
        return 0 if kind == "nrpn" else 2

    return min(moves, key=coarseness, default=None)


def _could_send(mode: str, positions: Sequence[float]) -> bool:
    return all(0 < abs(clicks_in(mode, position)) <= _MOST_CLICKS for position in positions)
