"""Presets from Python."""

import os
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from streamsep.arrays import as_float32, as_frames
from streamsep.errors import StreamsepError, quoted
from streamsep.nodes.table import TEACH
from streamsep.preset.description import read_preset
from streamsep.preset.implied import fewest_inputs
from streamsep.preset.plan import Graph
from streamsep.preset.spec import Preset

_LEAST_PEAK = 1e-6


class Processor:
    """A running preset. Make one with `load`."""

    def __init__(self, preset: Preset, rate: int, channels: int | None) -> None:
        self._channels_open = channels is None
        self._early_settings: dict[str, Any] = {}
        self._graph = Graph(preset, rate, fewest_inputs(preset) if channels is None else channels)
        self._engine = self._graph.new_engine()
        self._turn = threading.Lock()  # the engine runs without the GIL

    @property
    def rate(self) -> int:
        return self._graph.rate

    @property
    def inputs(self) -> int:
        return self._graph.input.channels

    @property
    def outputs(self) -> int:
        return self._engine.outputs

    @property
    def latency(self) -> int:
        """Frames by which the output lags the input."""
        return self._graph.latency

    def set(self, address: str, value: Any) -> None:
        """Change the live parameter NODE.NAME, from the next block on."""
        self._graph.set(address, value)
        if self._channels_open:
            self._early_settings[address] = value

    def get(self, address: str) -> Any:
        """The value of NODE.NAME."""
        return self._graph.get(address)

    def meters(self) -> dict[str, NDArray[np.float32]]:
        """The values of every meter after the last block, by NODE.NAME."""
        return meters_of(self._graph)

    def process(self, block: ArrayLike) -> NDArray[np.float32]:
        """Frames by channels in and out, of any length. State carries over to the next call."""
        with self._turn:
            allowed = self._graph.preset.inputs if self._channels_open else (self.inputs,) * 2
            samples = as_frames(block, allowed)
            if samples.shape[1] != self.inputs:
                preset = self._graph.preset.adjusted(self._early_settings)
                self._graph = Graph(preset, self.rate, samples.shape[1])
                self._engine = self._graph.new_engine()
            self._channels_open = False
            return self._engine.process(as_float32(samples))


def load(
    preset: str | Path | Mapping[str, Any],
    rate: int = 48000,
    *,
    channels: int | None = None,
    settings: Mapping[str, Any] | None = None,
    teach: str | Path | Sequence[str | Path] = (),
) -> Processor:
    """A built-in preset, a YAML file, or a dict with a file's keys, ready to process audio.

    Where the preset takes a range of channel counts and none is given, the first block decides.
    `settings` maps NODE.NAME to values, also of parameters that are fixed at the start.
    """
    check_preset(preset)
    described = read_preset(preset).adjusted(settings or {}, TEACH.parse(teach))
    channels = None if channels is None else _whole("channels", channels)
    return Processor(described, _whole("rate", rate), channels)


def check_preset(preset: object) -> None:
    if not isinstance(preset, str | os.PathLike | Mapping):
        raise StreamsepError(f"a preset is a name, a path or a dict, not {quoted(preset)}")


def meters_of(graph: Graph) -> dict[str, NDArray[np.float32]]:
    """The nodes' own, and the peaks of the input, of the output and of each node."""
    meters = {}
    for name, channels in {"output": graph.outputs, **graph.channels}.items():
        peaks = np.array([each.bus.peaks[each.number] for each in channels], np.float32)
        meters[f"{name}.peak_db"] = 20 * np.log10(np.maximum(peaks, _LEAST_PEAK))
    for name, node in graph.nodes.items():
        meters |= {f"{name}.{key}": values for key, values in node.slot.node.meters().items()}
    return meters


def _whole(name: str, number: Any) -> int:
    if not isinstance(number, int | float | np.integer | np.floating) or number % 1 != 0:
        raise StreamsepError(f"{name} must be a whole number, not {quoted(number)}")
    return int(number)
