"""What a plugin's files say of its ports."""

import math
from dataclasses import dataclass, replace

from streamsep.hosting.effects.controls import Hints, bounds, short
from streamsep.hosting.lv2.lilv import CORE, EXT, LABEL, TYPE, World, text_of

AUDIO, CONTROL, CV = (f"{CORE}{kind}Port" for kind in ("Audio", "Control", "CV"))
ATOM = f"{EXT}atom#AtomPort"

_PROPS = f"{EXT}port-props#"
_GROUPS = f"{EXT}port-groups#"
_UNITS = "http://lv2plug.in/ns/extensions/units#"
_VALUE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#value"
# The standard units whose symbol is not their name. Their own bundle is often not installed.
_SYMBOLS = {
    **{"db": "dB", "hz": "Hz", "khz": "kHz", "mhz": "MHz", "pc": "%", "coef": "", "bpm": "BPM"},
    **{"degree": "deg", "semitone12TET": "semitones", "midiNote": "note", "frame": "frames"},
}


@dataclass(frozen=True)
class Port:
    symbol: str
    kind: str  # a URI: one of those above, or some other
    is_input: bool
    optional: bool
    is_side_chain: bool
    is_latency: bool
    per_rate: bool  # its bounds are fractions of the sample rate
    least_bytes: int
    hints: Hints

    def hints_at(self, rate: int) -> Hints:
        hints, scale = self.hints, rate if self.per_rate else 1
        low, high = bounds(hints.low * scale, hints.high * scale)
        # Plugins give such a port's default either as a fraction too, or in Hz.
        fraction = hints.low <= hints.default <= hints.high
        return replace(hints, low=low, high=high, default=hints.default * scale**fraction)


def kind_of(world: World, port: int) -> tuple[str, bool]:
    """And whether it is an input."""
    classes = set(world.texts(port, TYPE))
    kinds = sorted(classes - {f"{CORE}InputPort", f"{CORE}OutputPort", f"{CORE}Port"})
    known = [kind for kind in (AUDIO, CONTROL, CV, ATOM) if kind in kinds]
    return [*known, *kinds, "no type"][0], f"{CORE}InputPort" in classes


def is_side_chain(world: World, port: int) -> bool:
    """It says so, or its group does. Calf's plugins only call it that."""
    return (
        f"{CORE}isSideChain" in world.texts(port, f"{CORE}portProperty")
        or any(
            world.nodes(g, f"{_GROUPS}sideChainOf") for g in world.nodes(port, f"{_GROUPS}group")
        )
        or world.text(port, f"{CORE}symbol").startswith("sidechain")
    )


def read_port(world: World, port: int, index: int) -> Port:
    kind, is_input = kind_of(world, port)
    properties = set(world.texts(port, f"{CORE}portProperty"))
    roles = world.texts(port, f"{CORE}designation")
    symbol, per_rate = world.text(port, f"{CORE}symbol"), f"{CORE}sampleRate" in properties
    unit = _unit(world, port) or "Hz" * per_rate
    hints = Hints(
        index,
        world.text(port, f"{CORE}name") or symbol,
        world.number(port, f"{CORE}default", 0),
        world.number(port, f"{CORE}minimum", -math.inf),
        world.number(port, f"{CORE}maximum", math.inf),
        unit,
        toggled=f"{CORE}toggled" in properties,
        trigger=f"{_PROPS}trigger" in properties,
        integer=f"{CORE}integer" in properties,
        logarithmic=f"{_PROPS}logarithmic" in properties,
        frequency=unit == "Hz",
        steps=any(f"{_PROPS}{flag}" in properties for flag in ("expensive", "causesArtifacts")),
        points=tuple(
            (world.text(point, LABEL), short(world.number(point, _VALUE, math.nan)))
            for point in world.nodes(port, f"{CORE}scalePoint")
        ),
        enumerated=f"{CORE}enumeration" in properties,
    )
    return Port(
        symbol,
        kind,
        is_input,
        optional=f"{CORE}connectionOptional" in properties,
        is_side_chain=kind == AUDIO and is_side_chain(world, port),
        is_latency=f"{CORE}reportsLatency" in properties or f"{CORE}latency" in roles,
        per_rate=per_rate,
        least_bytes=int(world.number(port, f"{EXT}resize-port#minimumSize", 0)),
        hints=hints,
    )


def _unit(world: World, port: int) -> str:
    for unit in world.nodes(port, f"{_UNITS}unit"):
        if text_of(unit).startswith(_UNITS):
            name = text_of(unit).removeprefix(_UNITS)
            return _SYMBOLS.get(name, name)
        return world.text(unit, f"{_UNITS}symbol")
    return ""
