"""Presets from Python."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from streamsep.errors import StreamsepError
from streamsep.preset.description import Preset, read_preset
from streamsep.preset.plan import Graph


class Processor:
    """A running preset. Make one with `load`."""

    def __init__(self, preset: Preset, rate: int, channels: int | None) -> None:
        self._channels_open = channels is None
        self._early_settings: dict[str, Any] = {}
        self._graph = Graph(preset, rate, channels or preset.inputs[0])
        self._engine = self._graph.new_engine()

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

    def process(self, block: ArrayLike) -> NDArray[np.float32]:
        """Frames by channels in and out, of any length. State carries over to the next call."""
        samples = np.ascontiguousarray(block, np.float32)
        if samples.ndim == 1:
            samples = samples[:, None]
        if self._channels_open and samples.shape[1] != self.inputs:
            preset = self._graph.preset.adjusted(self._early_settings)
            self._graph = Graph(preset, self.rate, samples.shape[1])
            self._engine = self._graph.new_engine()
        self._channels_open = False
        if samples.shape[1:] != (self.inputs,):
            raise StreamsepError(f"expected frames by {self.inputs} channels, not {samples.shape}")
        return self._engine.process(samples)


def load(
    preset: str | Path,
    rate: int = 48000,
    *,
    channels: int | None = None,
    settings: Mapping[str, Any] | None = None,
    teach: Sequence[str | Path] = (),
) -> Processor:
    """A built-in preset or a YAML file, ready to process audio.

    Where the preset takes a range of channel counts and none is given, the first block decides.
    `settings` maps NODE.NAME to values, also of parameters that are fixed at the start.
    """
    described = read_preset(preset).adjusted(settings or {}, [Path(path) for path in teach])
    return Processor(described, rate, channels)
