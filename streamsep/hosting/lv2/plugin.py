"""One LV2 plugin, and how a copy of it starts."""

import ctypes
import math
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_uint32, c_void_p
from dataclasses import dataclass, field, replace

import numpy as np

from streamsep._native.nodes.lv2 import URID_MAP, Lv2Instance
from streamsep.errors import StreamsepError, quoted, suggest
from streamsep.hosting.effects.controls import Control, control, unused
from streamsep.hosting.effects.node import SIDECHAIN
from streamsep.hosting.effects.plugin import Meter, Plugin, Timing
from streamsep.hosting.lv2.features import ATOM_BYTES, Features
from streamsep.hosting.lv2.lilv import CORE, EXT, LABEL, TYPE, World, library, path_of, text_of
from streamsep.hosting.lv2.ports import ATOM, AUDIO, CONTROL, CV, Port, read_port
from streamsep.system.libraries import address_of

NAME = "http://usefulinc.com/ns/doap#name"

_RESERVED = ("type", "from", "plugin", "preset", "bypass", SIDECHAIN)
_STATE = f"{EXT}state#state"


class _Descriptor(ctypes.Structure):
    _fields_ = (
        ("uri", c_char_p),
        ("instantiate", c_void_p),
        ("connect", CFUNCTYPE(None, c_void_p, c_uint32, c_void_p)),
        ("activate", CFUNCTYPE(None, c_void_p)),
        ("run", c_void_p),
        ("deactivate", CFUNCTYPE(None, c_void_p)),
        ("cleanup", c_void_p),
        ("extension", CFUNCTYPE(c_void_p, c_char_p)),
    )


class _LilvInstance(ctypes.Structure):
    _fields_ = (("descriptor", POINTER(_Descriptor)), ("handle", c_void_p))


@dataclass(frozen=True)
class Lv2Plugin(Plugin):
    """Its label is its URI."""

    world: World
    ports: Sequence[Port]
    requires: frozenset[str]  # features and options
    states: Sequence[str]  # what to restore, in order: the URI of itself, of a preset, or both
    preset_values: Mapping[str, float] = field(default_factory=dict)  # by symbol

    def controls(self, rate: int) -> list[Control]:
        controls = []
        for name, port in _named(self.ports, is_input=True).items():
            hints = port.hints_at(rate)
            default = self.preset_values.get(port.symbol, hints.default)
            controls.append(control(name, replace(hints, default=default)))
        return controls

    def presets(self) -> dict[str, str]:
        world, found = self.world, {}
        with world.reading():
            for preset in world.subjects(f"{CORE}appliesTo", world.uri(self.label)):
                if f"{EXT}presets#Preset" in world.texts(preset, TYPE):
                    world.load(preset)
                    found[text_of(preset)] = world.text(preset, LABEL) or text_of(preset)
        return found

    def with_preset(self, name: str) -> "Lv2Plugin":
        """The preset's values become the defaults of the controls."""
        uri, world = self._preset_called(name), self.world
        with world.reading():
            values = {
                world.text(port, f"{CORE}symbol"): world.number(
                    port, f"{EXT}presets#value", math.nan
                )
                for port in world.nodes(world.uri(uri), f"{CORE}port")
            }
            states = [*self.states, *[uri] * bool(world.nodes(world.uri(uri), _STATE))]
        values = {symbol: value for symbol, value in values.items() if math.isfinite(value)}
        return replace(self, preset_values=values, states=states)

    def start(self, timing: Timing, buffers: Mapping[int, int], ending: ExitStack) -> Lv2Instance:
        instance = Lv2Instance()
        features = Features(instance, timing)
        if lacking := features.lacking(self.requires):
            raise StreamsepError(f"the LV2 plugin '{self.label}' needs {lacking}")
        signals = {port.hints.port: _steady(port, timing) for port in self.ports if port.kind == CV}
        buffers = {**buffers, **self._other_buffers(instance)}
        buffers |= {index: signal.ctypes.data for index, signal in signals.items()}
        made = self._instantiate(timing.rate, features, instance)
        ending.callback(self._free, made, features, signals)
        inside = _LilvInstance.from_address(made)
        api, handle = inside.descriptor.contents, inside.handle
        for index, address in buffers.items():
            api.connect(handle, index, address)
        instance.bind(handle, api.run, address_of(api.activate), address_of(api.deactivate))
        if api.extension:
            instance.bind_worker(api.extension(f"{EXT}worker#interface".encode()) or 0)
        for uri in self.states:
            self._restore(uri, made, features)
        if api.activate:
            api.activate(handle)
        if api.deactivate:
            ending.callback(api.deactivate, handle)
        if instance.has_worker:
            instance.settle(timing.most)
        return instance

    def _preset_called(self, name: str) -> str:
        presets = self.presets()
        found = [uri for uri, label in presets.items() if label.lower() == name.strip().lower()]
        if name in presets or len(found) == 1:
            return name if name in presets else found[0]
        if found:
            raise StreamsepError(f"several presets are called {quoted(name)}: {', '.join(found)}")
        hint = suggest(name, sorted(presets.values()))
        raise StreamsepError(f"the LV2 plugin '{self.label}' has no preset {quoted(name)}; {hint}")

    def _other_buffers(self, instance: Lv2Instance) -> dict[int, int]:
        """For atom ports, and none for optional ports of a kind that we do not know."""
        buffers = {}
        for index, port in enumerate(self.ports):
            if port.kind == ATOM:
                size = max(ATOM_BYTES, port.least_bytes)
                try:
                    buffers[index] = instance.add_atom_port(port.is_input, size)
                except (ValueError, OverflowError):
                    message = f"the LV2 plugin '{self.label}' has too many or too large atom ports"
                    raise StreamsepError(message) from None
            elif port.kind not in (AUDIO, CONTROL, CV):
                if not port.optional:
                    raise StreamsepError(
                        f"the LV2 plugin '{self.label}' needs {port.kind} for its port "
                        f"'{port.symbol}', which streamsep does not provide"
                    )
                buffers[index] = 0
        return buffers

    def _instantiate(self, rate: int, features: Features, instance: Lv2Instance) -> int:
        try:  # for good, since many a library does not survive being unloaded
            ctypes.CDLL(str(self.library))
        except OSError as error:
            reason = str(error).removeprefix(f"{self.library}: ")
            raise StreamsepError(f"cannot load {self.library}: {reason}") from None
        with self.world.reading():
            plugin = self.world.plugins[self.label]
            made = library().lilv_plugin_instantiate(plugin, rate, features.array)
        if not made:
            reason = instance.complaint or "rate_hz gives it a rate of its own"
            message = f"the LV2 plugin '{self.label}' refuses to run at {rate} Hz; {reason}"
            raise StreamsepError(message)
        return made

    def _restore(self, uri: str, made: int, features: Features) -> None:
        """What is not in the controls, such as the name of a file."""
        lilv, world = library(), self.world
        with world.reading():
            if state := lilv.lilv_state_new_from_world(world.pointer, URID_MAP, world.uri(uri)):
                lilv.lilv_state_restore(state, made, None, None, 0, features.array)
                lilv.lilv_state_free(state)

    def _free(self, made: int, *needed_until_now: object) -> None:
        with self.world.reading():
            library().lilv_instance_free(made)


def described(world: World, uri: str) -> Lv2Plugin:
    with world.reading():
        ports = [read_port(world, node, k) for k, node in enumerate(world.ports_of(uri))]
        itself = world.uri(uri)
        binary, name = world.text(itself, f"{CORE}binary"), world.text(itself, NAME)
        required = world.texts(itself, f"{CORE}requiredFeature")
        options = world.texts(itself, f"{EXT}options#requiredOption")
        features = [*required, *world.texts(itself, f"{CORE}optionalFeature")]
        has_state = bool(world.nodes(itself, _STATE))
    if not (ports and binary):
        raise StreamsepError(f"the files of the LV2 plugin '{uri}' are damaged or incomplete")
    audio = [port for port in ports if port.kind == AUDIO]
    readings = _named(ports, is_input=False)
    return Lv2Plugin(
        uri,
        name,
        path_of(binary),
        real_time=f"{CORE}hardRTCapable" in features,
        inputs=[p.hints.port for p in audio if p.is_input and not p.is_side_chain],
        side_inputs=[p.hints.port for p in audio if p.is_input and p.is_side_chain],
        outputs=[p.hints.port for p in audio if not p.is_input],
        meters={key: Meter(port.hints.port, port.hints.title) for key, port in readings.items()},
        latency_meter=next((key for key, port in readings.items() if port.is_latency), None),
        world=world,
        ports=ports,
        requires=frozenset([*required, *options]),
        states=[uri] * has_state,
    )


def _named(ports: Sequence[Port], is_input: bool) -> dict[str, Port]:
    """Control ports by symbol. An input that is called like one of our keys becomes SYMBOL_2."""
    chosen = [port for port in ports if port.kind == CONTROL and port.is_input == is_input]
    symbols, found = {port.symbol for port in chosen}, dict[str, Port]()
    for port in chosen:
        clash = port.symbol in found or (is_input and port.symbol in _RESERVED)
        found[unused(port.symbol, symbols, found) if clash else port.symbol] = port
    return found


def _steady(port: Port, timing: Timing) -> np.ndarray:
    """A control voltage stays at its default."""
    return np.full(timing.most, port.hints.default, np.float32)
