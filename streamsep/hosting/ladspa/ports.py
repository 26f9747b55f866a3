"""The names and hints of LADSPA's control ports."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from streamsep.hosting.effects.controls import UNBOUNDED, Control, Hints, bounds, control, unused
from streamsep.hosting.ladspa import abi

_RESERVED = ("type", "from", "plugin", "bypass")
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
        found[unused("_".join(words) or "port", found, _RESERVED)] = port
    return found


def parameter(name: str, port: Port, rate: int) -> Control:
    scale = rate if port.hints & abi.TIMES_RATE else 1
    low, high = bounds(
        port.low * scale if port.hints & abi.BOUNDED_BELOW else -math.inf,
        port.high * scale if port.hints & abi.BOUNDED_ABOVE else math.inf,
    )
    hints = Hints(
        port.number,
        port.title,
        _default(port, low, high),
        low,
        high,
        toggled=bool(port.hints & abi.TOGGLED),
        integer=bool(port.hints & abi.INTEGER),
        logarithmic=bool(port.hints & abi.LOGARITHMIC),
        frequency=bool(port.hints & abi.TIMES_RATE),
    )
    return control(name, hints)


def _default(port: Port, low: float, high: float) -> float:
    choice = port.hints >> abi.DEFAULT_SHIFT & abi.DEFAULT_MASK
    if choice not in _SHARES:
        return _VALUES.get(choice, 0.0)
    # Some plugins place the default by a bound that they do not declare.
    first = low if low > -UNBOUNDED else port.low
    last = high if high < UNBOUNDED else port.high
    share = _SHARES[choice]
    if port.hints & abi.LOGARITHMIC and first > 0 and last > 0:
        return first ** (1 - share) * last**share
    return first + share * (last - first)
