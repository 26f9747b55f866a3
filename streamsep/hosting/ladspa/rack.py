"""Running copies of a plugin, and the buffers that their ports are connected to."""

import ctypes
import itertools
import weakref

import numpy as np
from numpy.typing import NDArray

from streamsep._native.nodes.ladspa import FRAMES
from streamsep.errors import StreamsepError
from streamsep.hosting.ladspa import abi
from streamsep.hosting.ladspa.catalogue import Plugin


class Rack:
    """The copies share their controls. Every buffer is copies by ports by values."""

    def __init__(self, plugin: Plugin, rate: int, copies: int, controls: list[float]) -> None:
        self._api = _descriptor(plugin)
        self.controls = np.array(controls, np.float32)
        self.readings = _buffer(copies, len(plugin.having(abi.CONTROL | abi.OUTPUT)), 1)
        self.inputs = _buffer(copies, plugin.inputs, FRAMES)
        self.outputs = _buffer(copies, plugin.outputs, FRAMES)
        self.handles: list[int] = []
        # At exit the callback may still be running them.
        weakref.finalize(self, _release, self._api, self.handles).atexit = False
        for copy in range(copies):
            self._start(plugin, rate, copy)

    def run(self, frames: int) -> None:
        for handle in self.handles:
            self._api.run(handle, frames)

    def address(self, function: str) -> int:
        return ctypes.cast(getattr(self._api, function), ctypes.c_void_p).value or 0

    def _start(self, plugin: Plugin, rate: int, copy: int) -> None:
        handle = self._api.instantiate(ctypes.addressof(self._api), rate)
        if not handle:
            raise StreamsepError(f"the LADSPA plugin '{plugin.label}' refuses to run at {rate} Hz")
        buffers = {
            abi.CONTROL | abi.INPUT: self.controls[:, None],
            abi.CONTROL | abi.OUTPUT: self.readings[copy],
            abi.AUDIO | abi.INPUT: self.inputs[copy],
            abi.AUDIO | abi.OUTPUT: self.outputs[copy],
        }
        for kind, rows in buffers.items():
            for port, row in zip(plugin.having(kind), rows, strict=True):
                self._api.connect(handle, port.number, row.ctypes.data)
        if self._api.activate:
            self._api.activate(handle)
        self.handles.append(handle)


def _buffer(*shape: int) -> NDArray[np.float32]:
    return np.full(shape, 0, np.float32)  # written, so that the callback meets no page fault


def _descriptor(plugin: Plugin) -> abi.Descriptor:
    try:
        found = next(itertools.islice(abi.descriptors(str(plugin.library)), plugin.index, None))
    except (OSError, AttributeError, StopIteration) as error:
        raise StreamsepError(f"cannot load {plugin.library}: {error}") from None
    if found.port_count != len(plugin.ports):
        raise StreamsepError(f"{plugin.library} has changed since it was loaded; start again")
    return found


def _release(api: abi.Descriptor, handles: list[int]) -> None:
    for handle in handles:
        for step in filter(bool, (api.deactivate, api.cleanup)):
            step(handle)
