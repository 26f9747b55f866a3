"""Keeps the lights and motor faders of a MIDI control surface at the present values."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from streamsep.control.mapping import BUTTONS, Binding
from streamsep.control.messages import Control, Move


class Surface:
    def __init__(self) -> None:
        self._shown: dict[tuple[Control, int], tuple[Binding, Any]] = {}  # by control and channel
        self._heard: dict[tuple[Control, int], float] = {}  # positions, since the last changes()
        self._channels: dict[Control, int] = {}

    def hear(self, move: Move) -> None:
        self._channels[move.control] = move.channel
        if not move.steps:
            self._heard[move.control, move.channel] = move.position

    def forget(self) -> None:
        """As for a surface that was just plugged in."""
        self._shown.clear()

    def changes(self, bindings: Sequence[Binding], values: Mapping[str, Any]) -> Iterator[Move]:
        """Where controls should stand that show something else. A control with several parameters
        shows the first. One that has itself set the value knows it already."""
        heard, self._heard = self._heard, {}
        firsts = {(b.control, self._channel_of(b)): b for b in reversed(bindings)}
        for key, binding in reversed(firsts.items()):
            if binding.taper.param.kind == "trigger" or binding.address not in values:
                continue
            value, taper = values[binding.address], binding.taper
            before, self._shown[key] = self._shown.get(key), (binding, value)
            own = binding.mode == "absolute" and key in heard and taper.value(heard[key]) == value
            if before != (binding, value) and not own:
                position = taper.position(value)
                yield Move(*key, position >= 0.5 if binding.mode in BUTTONS else position)

    def _channel_of(self, binding: Binding) -> int:
        return binding.channel or self._channels.get(binding.control, 1)
