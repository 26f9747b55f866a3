"""Running copies of a plugin, and the buffers that their ports are connected to."""

import weakref
from collections.abc import Mapping
from contextlib import ExitStack

import numpy as np
from numpy.typing import NDArray

from streamsep.hosting.effects.plugin import Plugin, Timing


class Rack:
    """The copies share the `values` of their controls. The other buffers are copies by ports by
    values, with a plugin's side inputs after its main ones."""

    def __init__(
        self, plugin: Plugin, timing: Timing, copies: int, numbers: Mapping[str, float]
    ) -> None:
        self.plugin, self.block, self.frames = plugin, timing.block, timing.most
        self.controls = plugin.controls(timing.rate)
        self.values = np.array([each.level(numbers[each.name]) for each in self.controls], "f4")
        self.readings = _buffer(copies, len(plugin.meters), 1)
        self.inputs = _buffer(copies, len(plugin.inputs) + len(plugin.side_inputs), self.frames)
        self.outputs = _buffer(copies, len(plugin.outputs), self.frames)
        ending = ExitStack()
        # At exit the callback may still be running them.
        weakref.finalize(self, ending.close).atexit = False
        self.instances = [plugin.start(timing, self._addresses(k), ending) for k in range(copies)]

    def reading(self, meter: str) -> float:
        return float(self.readings[0, list(self.plugin.meters).index(meter), 0])

    def _addresses(self, copy: int) -> dict[int, int]:
        plugin = self.plugin
        groups = [
            ([each.port for each in self.controls], self.values[:, None]),
            ([meter.port for meter in plugin.meters.values()], self.readings[copy]),
            ([*plugin.inputs, *plugin.side_inputs], self.inputs[copy]),
            (list(plugin.outputs), self.outputs[copy]),
        ]
        return {
            port: row.ctypes.data
            for ports, rows in groups
            for port, row in zip(ports, rows, strict=True)
        }


def _buffer(*shape: int) -> NDArray[np.float32]:
    return np.full(shape, 0, np.float32)  # written, so that the callback meets no page fault
