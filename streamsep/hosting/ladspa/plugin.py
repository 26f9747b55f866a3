"""One LADSPA plugin, and how a copy of it starts."""

import ctypes
import itertools
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from streamsep._native.nodes.rack import Instance
from streamsep.errors import StreamsepError
from streamsep.hosting.effects.controls import Control
from streamsep.hosting.effects.plugin import Meter, Plugin, Timing
from streamsep.hosting.ladspa import abi
from streamsep.hosting.ladspa.ports import Port, named, parameter
from streamsep.system.libraries import address_of


@dataclass(frozen=True)
class LadspaPlugin(Plugin):
    index: int  # in its library
    ports: Sequence[Port]

    def controls(self, rate: int) -> list[Control]:
        ports = named(_having(self.ports, abi.CONTROL | abi.INPUT))
        return [parameter(name, port, rate) for name, port in ports.items()]

    def start(self, timing: Timing, buffers: Mapping[int, int], ending: ExitStack) -> Instance:
        api = self._descriptor()
        handle = api.instantiate(ctypes.addressof(api), timing.rate)
        if not handle:
            raise StreamsepError(
                f"the LADSPA plugin '{self.label}' refuses to run at {timing.rate} Hz; "
                "rate_hz gives it a rate of its own"
            )
        for step in filter(bool, (api.cleanup, api.deactivate)):
            ending.callback(step, handle)
        for port, address in buffers.items():
            api.connect(handle, port, address)
        if api.activate:
            api.activate(handle)
        instance = Instance()
        instance.bind(handle, *map(address_of, (api.run, api.activate, api.deactivate)))
        return instance

    def _descriptor(self) -> abi.Descriptor:
        try:
            found = next(itertools.islice(abi.descriptors(str(self.library)), self.index, None))
        except (OSError, AttributeError, StopIteration) as error:
            raise StreamsepError(f"cannot load {self.library}: {error}") from None
        if found.port_count != len(self.ports):
            raise StreamsepError(f"{self.library} has changed since it was loaded; start again")
        return found


def described(
    library: Path, index: int, label: str, name: str, real_time: bool, ports: Sequence[Port]
) -> LadspaPlugin:
    """By custom, an output called latency holds that."""
    readings = named(_having(ports, abi.CONTROL | abi.OUTPUT))
    return LadspaPlugin(
        label,
        name,
        library,
        real_time,
        inputs=[port.number for port in _having(ports, abi.AUDIO | abi.INPUT)],
        side_inputs=[],
        outputs=[port.number for port in _having(ports, abi.AUDIO | abi.OUTPUT)],
        meters={key: Meter(port.number, port.title) for key, port in readings.items()},
        latency_meter="latency" if "latency" in readings else None,
        index=index,
        ports=ports,
    )


def _having(ports: Sequence[Port], kind: int) -> list[Port]:
    return [port for port in ports if port.kind & kind == kind]
