"""What is known of one device, whichever system it belongs to."""

import re
from dataclasses import dataclass
from typing import Literal

Side = Literal["input", "output"]
SIDES: tuple[Side, Side] = ("input", "output")

JACK = "JACK"
_ANY_WIDTH = 32  # ALSA's plugins claim this many channels or more, whatever lies behind them


@dataclass(frozen=True, kw_only=True)
class Device:
    number: int = -1  # in `streamsep devices`; PortAudio's own come first
    name: str
    system: str  # ALSA, JACK, Core Audio, PipeWire, ...
    inputs: int
    outputs: int
    rate: int
    description: str = ""
    default_for: tuple[Side, ...] = ()

    def __str__(self) -> str:
        return self.description or self.name

    def channels(self, side: Side) -> int:
        return self.inputs if side == "input" else self.outputs

    def usual_channels(self, side: Side) -> int:
        """How many are likely to be real."""
        plugin = self.system == "ALSA" and "(hw:" not in self.name
        return 2 if plugin and self.channels(side) >= _ANY_WIDTH else self.channels(side)

    @property
    def identity(self) -> tuple[str, str]:
        """What stays the same when it is plugged in again; ALSA's card numbers do not."""
        return self.system, re.sub(r"\(hw:\d+,", "(hw:", self.name)

    def shares_clock(self, other: "Device") -> bool:
        return self.number == other.number or self.system == other.system == JACK


@dataclass(frozen=True, kw_only=True)
class ServerDevice(Device):
    """A sink, source or monitor of PipeWire or PulseAudio. The server converts to any rate."""

    monitor: bool = False
    muted: bool = False
    socket: str = ""  # the one in use, such as analog-output-headphones


@dataclass(frozen=True, kw_only=True)
class PulseDevice(ServerDevice):
    """Reached through libpulse."""

    positions: tuple[int, ...]  # libpulse's numbers for front left and so on
    clock: str  # the same for those that run in step

    def shares_clock(self, other: Device) -> bool:
        return isinstance(other, PulseDevice) and self.clock == other.clock


@dataclass(frozen=True, kw_only=True)
class PipeWireDevice(ServerDevice):
    """Reached through PipeWire's ALSA plugin, where no pipewire-pulse answers."""

    positions: tuple[str, ...]  # FL and so on

    def shares_clock(self, other: Device) -> bool:
        return False  # each side is a stream of its own


Ends = tuple[Device | None, Device | None]  # the input and the output of one stream
