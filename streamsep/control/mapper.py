"""Turns the moves of controls into values of parameters."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from streamsep.control.mapping import BUTTONS, ENCODERS, Binding
from streamsep.control.messages import FINE_STEPS, RESET_CONTROLLERS, Control, Move
from streamsep.control.target import Parameters

_PICKUP_REACH = 1 / 127

# All Sound Off, All Notes Off, and the changes of mode, which imply it.
_NOTES_OFF = [Control("cc", number) for number in (120, *range(123, 128))]
# Where Reset All Controllers puts bend, modulation, expression and the pedals (MIDI's RP-015).
_AT_REST = {
    Control("bend", 0): 0.5,
    **{Control(kind, n): at for kind in ("cc", "cc14") for n, at in ((1, 0), (11, 1))},
    **{Control("cc", pedal): 0 for pedal in range(64, 68)},
}


@dataclass
class _State:
    binding: Binding
    last: Move | None = None
    given: Any = None  # the value that it last set
    astray: set[int] = field(default_factory=set)  # channels on which it is held, or off its rest


class Mapper:
    def __init__(self, bindings: Sequence[Binding], target: Parameters) -> None:
        self.bindings, self._target = bindings, target
        self._states: dict[Control, list[_State]] = defaultdict(list)
        for binding in bindings:
            self._states[binding.control].append(_State(binding))

    def apply(self, move: Move) -> None:
        """A preset that maps the number of a channel mode message has it as a plain controller."""
        if move.control in self._states:
            for state in self._states[move.control]:
                if state.binding.channel in (None, move.channel):
                    self._follow(state, move)
        elif move.control in _NOTES_OFF:
            self._release([c for c in self._states if c.kind == "note"], move.channel)
        elif move.control == Control("cc", RESET_CONTROLLERS):
            self._release([c for c in self._states if c in _AT_REST], move.channel)

    def _follow(self, state: _State, move: Move) -> None:
        value = _wanted(state, move, self._target.get(state.binding.address))
        state.last = move
        state.astray.discard(move.channel)
        if move.position != _AT_REST.get(move.control, 0):
            state.astray.add(move.channel)
        if value is not None:
            self._target.set(state.binding.address, value)
            state.given = None if move.steps else value

    def _release(self, controls: Sequence[Control], channel: int) -> None:
        """Only those that were moved: sequencers send these messages at every start and stop."""
        for control in controls:
            rest = Move(control, channel, _AT_REST.get(control, 0))
            for state in self._states[control]:
                mode = state.binding.mode
                if channel not in state.astray or mode in ENCODERS:
                    continue
                if mode == "absolute" or not rest.pressed:  # a reset presses no button
                    self._follow(state, rest)


def _wanted(state: _State, move: Move, present: Any) -> Any:
    """The new value, or None to leave it."""
    binding, taper = state.binding, state.binding.taper
    if binding.mode in ENCODERS:
        return taper.stepped(present, clicks_in(binding.mode, move.position), binding.steps)
    if binding.mode in BUTTONS:
        return _button(state, move, present)
    if move.steps:
        return taper.stepped(present, move.steps, FINE_STEPS)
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


def clicks_in(mode: str, position: float) -> int:
    value = round(position * 127)
    if mode == "relative-offset":
        return value - 64
    if value < 64:
        return value
    return value - 128 if mode == "relative" else 64 - value
