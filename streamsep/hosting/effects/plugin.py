"""A plugin as the host sees it, whatever its format."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from streamsep._native.nodes.rack import FRAMES, Instance
from streamsep.hosting.effects.controls import Control


class Meter(NamedTuple):
    port: int
    title: str


class Timing(NamedTuple):
    rate: int
    block: int  # the frames of every run, or 0 if they vary

    @property
    def most(self) -> int:
        """Frames in a run."""
        return self.block or FRAMES


@dataclass(frozen=True)
class Plugin(ABC):
    label: str  # by which a preset names it
    name: str
    library: Path
    real_time: bool  # whether it promises to be fit for that
    inputs: Sequence[int]  # these three are numbers of audio ports
    side_inputs: Sequence[int]
    outputs: Sequence[int]
    meters: Mapping[str, Meter]
    latency_meter: str | None

    @abstractmethod
    def controls(self, rate: int) -> list[Control]: ...

    def presets(self) -> dict[str, str]:
        """The labels of its own presets, by their URIs."""
        return {}

    @abstractmethod
    def start(self, timing: Timing, buffers: Mapping[int, int], ending: ExitStack) -> Instance:
        """A copy that is ready to run, with these ports connected to these addresses. What must
        be done after its last run goes on `ending`."""


class Entry(NamedTuple):
    """A line in the list of installed plugins."""

    label: str
    inputs: int
    outputs: int
    name: str
