"""MIDI learn: which control did the user just move?"""

import time
from collections.abc import Sequence

from streamsep.control.messages import Control, Move

_LISTEN_S = 0.25  # after the first move, to tell a 14-bit control from a plain one


class MidiLearn:
    """Listens for the control that is to move the parameter at `address`."""

    def __init__(self, address: str) -> None:
        self.address = address
        self._moves: list[Move] = []
        self._decide_at: float | None = None

    def hear(self, move: Move) -> None:
        self._moves.append(move)
        if self._decide_at is None and control_moved([move]):
            self._decide_at = time.monotonic() + _LISTEN_S

    def result(self) -> Move | None:
        """None until enough has been heard."""
        if self._decide_at is None or time.monotonic() < self._decide_at:
            return None
        return control_moved(self._moves)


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
