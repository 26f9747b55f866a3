"""What MIDI and OSC need of the thing that they control."""

from typing import Any, NamedTuple, Protocol

from streamsep.nodes.table import Param


class Knob(NamedTuple):
    address: str
    param: Param
    value: Any


class Parameters(Protocol):
    """A graph, or something in front of one."""

    def get(self, address: str) -> Any: ...
    def set(self, address: str, value: Any) -> None: ...


class Player(Parameters, Protocol):
    """Plays one of several programs."""

    program: int

    def choose_program(self, number: Any) -> None: ...
    def knobs(self) -> list[Knob]: ...
