"""Control ports as parameters."""

import itertools
import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from streamsep.hosting.ladspa import abi
from streamsep.nodes.table import Param

_RESERVED = ("type", "from", "plugin", "bypass")
_UNBOUNDED = 1e9
# By a hint's default field: how far along the range it lies, or the value itself.
_SHARES = {1: 0, 2: 0.25, 3: 0.5, 4: 0.75, 5: 1}
_VALUES = {8: 0.0, 9: 1.0, 10: 100.0, 11: 440.0}


class Port(NamedTuple):
    number: int
    title: str
    kind: int
    hints: int
    low: float
    high: float


def named(ports: Iterable[Port]) -> dict[str, Port]:
    """`Attack time (ms)` becomes attack_time_ms. A legend, as in `(0=off, 1=on)`, is dropped."""
    found: dict[str, Port] = {}
    for port in ports:
        title = re.sub(r"[(\[][^)\]]*=.*", "", unicodedata.normalize("NFKD", port.title))
        words = re.findall("[a-z0-9]+", re.sub("[\u0300-\u036f]", "", title).lower())
        stem = "_".join(words) or "port"
        names = (f"{stem}_{k}" if k > 1 else stem for k in itertools.count(1))
        found[next(name for name in names if name not in found and name not in _RESERVED)] = port
    return found


def parameter(name: str, port: Port, rate: int) -> Param:
    low, high = _limits(port, rate)
    default = _default(port, low, high)
    if port.hints & abi.TOGGLED:
        return Param(name, default > 0, port.title, "switch")
    # A knob needs two ends, also where the port has none.
    reach = max(1, 4 * abs(default))
    first = low if low > -_UNBOUNDED else max(low, default - reach)
    last = high if high < _UNBOUNDED else min(high, max(first + 1, reach))
    if port.hints & abi.LOGARITHMIC and port.hints & abi.TIMES_RATE and first == 0:
        first = last / 2000  # a frequency: from about 10 Hz
    whole = bool(port.hints & abi.INTEGER) and math.ceil(low) < math.floor(high)
    if whole:
        first, last = math.ceil(first), max(math.ceil(first) + 1, math.floor(last))
    return Param(
        name,
        min(max(round(default), first), last) if whole else default,
        port.title,
        "integer" if whole else "number",
        range=(first, last),
        scale="log" if port.hints & abi.LOGARITHMIC and first > 0 else "linear",
        limits=None if whole and high - low < _UNBOUNDED else (low, high),
    )


def _limits(port: Port, rate: int) -> tuple[float, float]:
    scale = rate if port.hints & abi.TIMES_RATE else 1
    low = _short(port.low * scale) if port.hints & abi.BOUNDED_BELOW else -_UNBOUNDED
    high = _short(port.high * scale) if port.hints & abi.BOUNDED_ABOVE else _UNBOUNDED
    low, high = max(low, -_UNBOUNDED), min(high, _UNBOUNDED)
    return (low, high) if low < high else (-_UNBOUNDED, _UNBOUNDED)


def _default(port: Port, low: float, high: float) -> float:
    choice = port.hints >> abi.DEFAULT_SHIFT & abi.DEFAULT_MASK
    value = _VALUES.get(choice, 0.0)
    if choice in _SHARES:
        # Some plugins place the default by a bound that they do not declare.
        first = low if low > -_UNBOUNDED else port.low
        last = high if high < _UNBOUNDED else port.high
        share = _SHARES[choice]
        if port.hints & abi.LOGARITHMIC and first > 0 and last > 0:
            value = first ** (1 - share) * last**share
        else:
            value = first + share * (last - first)
    return min(max(_short(value), low), high) if math.isfinite(value) else max(low, min(0.0, high))


def _short(value: float) -> float:
    """The decimal that a float32 stands for."""
    return float(f"{value:.6g}")
