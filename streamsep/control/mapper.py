"""Turns the moves of controls into values of parameters."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from streamsep.control.mapping import BUTTONS, ENCODERS, Binding
from streamsep.control.messages import Control, Move
from streamsep.control.target import Parameters

_PICKUP_REACH = 1 / 127


@dataclass
class _State:
    binding: Binding
    last: Move | None = None
    given: Any = None  # the value that it last set


class Mapper:
    def __init__(self, bindings: Sequence[Binding], target: Parameters) -> None:
        self.bindings, self._target = bindings, target
        self._states: dict[Control, list[_State]] = defaultdict(list)
        for binding in bindings:
            self._states[binding.control].append(_State(binding))

    def apply(self, move: Move) -> None:
        for state in self._states.get(move.control, ()):
            binding = state.binding
            if binding.channel not in (None, move.channel):
                continue
            value = _wanted(state, move, self._target.get(binding.address))
            state.last = move
            if value is not None:
                self._target.set(binding.address, value)
                state.given = value


def _wanted(state: _State, move: Move, present: Any) -> Any:
    """The new value, or None to leave it."""
    binding, taper = state.binding, state.binding.taper
    if binding.mode in ENCODERS:
        return taper.stepped(present, _clicks(binding.mode, move), binding.steps)
    if binding.mode in BUTTONS:
        return _button(state, move, present)
    if binding.pickup and present != state.given:
        goal, before = taper.position(present), (state.last or move).position
        low, high = sorted((before, move.position))
        if not (low < goal < high or abs(move.position - goal) <= _PICKUP_REACH):
            return None
    return taper.value(move.position)


def _button(state: _State, move: Move, present: Any) -> Any:
    taper, mode = state.binding.taper, state.binding.mode
    if mode == "momentary":
        return taper.value(move.pressed)
    # A pedal sends many values on its way down. Some buttons send nothing on their way up, so the
    # same value again is a new press.
    last = state.last
    held = last and last.pressed and last.position != move.position and move.control.kind != "note"
    if held or not move.pressed:
        return None
    return taper.value(mode == "trigger" or taper.position(present) < 0.5)


def _clicks(mode: str, move: Move) -> int:
    value = round(move.position * 127)
    if mode == "relative-offset":
        return value - 64
    if value < 64:
        return value
    return value - 128 if mode == "relative" else 64 - value
