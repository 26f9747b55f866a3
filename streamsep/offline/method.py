"""How a whole-file method is declared. The method `a-b` is METHOD in the module `a_b`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamsep.nodes.table import MAX_CHANNELS, Param

Audio = NDArray[np.float32]  # frames by channels
Progress = Callable[[float], None]  # called with the share that is done

SEED = Param("seed", 0, "Of the random start.", "integer", range=(0, 2**32 - 1))


@dataclass(frozen=True)
class Job:
    """All that is known before the samples are read."""

    rate: int
    frames: int
    channels: int
    sources: int | None  # as asked for
    teach: Sequence[Path]
    values: Mapping[str, Any]  # every parameter, parsed

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def get(self, name: str, usual: Any) -> Any:
        """A setting whose default, None, depends on the job."""
        return usual if self.values.get(name) is None else self.values[name]

    def samples(self, milliseconds: float) -> int:
        return max(1, round(milliseconds * self.rate / 1000))


@dataclass(frozen=True)
class Needs:
    outputs: int  # channels
    memory: float  # bytes at the peak, apart from one copy each of the input and the output


@dataclass(frozen=True)
class Method:
    name: str
    summary: str
    params: Sequence[Param]
    # Cheap. Raises StreamsepError for a job that makes no sense.
    needs: Callable[[Job], Needs]
    # Gets finite audio that peaks between 0.5 and 1, and returns as many frames. Silence and empty
    # files never get here.
    run: Callable[[Job, Audio, Progress], Audio]
    inputs: tuple[int, int] = (1, MAX_CHANNELS)  # a method of (1, 1) is given the channels' mean
    teachable: bool = False


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """The progress of one part of a job."""
    return lambda share: progress(start + (end - start) * share)
