"""Control ports as parameters."""

import itertools
import math
from collections.abc import Container, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from streamsep.errors import StreamsepError
from streamsep.nodes.table import Param

UNBOUNDED = 1e9

Points = tuple[tuple[str, float], ...]  # values that have a label


@dataclass(frozen=True)
class Control(Param):
    """A labelled value can be given by its label or by its number."""

    port: int = 0
    glides: bool = False
    levels: tuple[float, ...] = ()  # of the port, for each position of a switch, trigger or choice
    points: Points = ()

    def parse(self, given: Any) -> Any:
        try:
            return super().parse(given)
        except StreamsepError:
            for label, value in self.points:
                if self.kind == "choice":
                    with suppress(TypeError, ValueError):
                        if float(given) == value:
                            return label
                elif label.lower() == str(given).strip().lower():
                    return super().parse(value)
            raise

    def level(self, number: float) -> float:
        """What the port gets for a value as the kernel sees it."""
        if self.kind == "trigger":
            return self.levels[0]
        return self.levels[int(number)] if self.levels else number


@dataclass(frozen=True)
class Hints:
    """What a plugin says of a control, in the terms that the formats share."""

    port: int
    title: str
    default: float
    low: float = -UNBOUNDED
    high: float = UNBOUNDED
    unit: str = ""
    toggled: bool = False
    trigger: bool = False
    integer: bool = False
    logarithmic: bool = False
    frequency: bool = False
    steps: bool = False  # it must not glide
    points: Points = ()
    enumerated: bool = False  # it takes no value but its points


def bounds(low: float, high: float) -> tuple[float, float]:
    """Ones that make no sense count as none."""
    low, high = max(short(low), -UNBOUNDED), min(short(high), UNBOUNDED)
    return (low, high) if low < high else (-UNBOUNDED, UNBOUNDED)


def short(value: float) -> float:
    """The decimal that a float32 stands for."""
    return float(f"{value:.6g}")


def unused(stem: str, *taken: Container[str]) -> str:
    """The stem itself, or else STEM_2, STEM_3, ..."""
    names = (f"{stem}_{k}" if k > 1 else stem for k in itertools.count(1))
    return next(name for name in names if not any(name in some for some in taken))


def control(name: str, hints: Hints) -> Control:
    low, high = hints.low, hints.high
    default = min(max(short(hints.default) if math.isfinite(hints.default) else 0.0, low), high)
    plain = Control(name, default, hints.title, port=hints.port)
    if hints.trigger:
        fired = high if default < high < UNBOUNDED else default + 1
        return replace(plain, default=False, kind="trigger", levels=(default, fired))
    if hints.toggled:
        return replace(plain, default=default > 0, kind="switch", levels=(0, 1))
    points = _labelled([point for point in hints.points if low <= point[1] <= high])
    labels, levels = tuple(label for label, _ in points), tuple(value for _, value in points)
    if hints.enumerated and default in levels and len(levels) > 1:
        chosen = labels[levels.index(default)]
        return replace(
            plain, default=chosen, kind="choice", choices=labels, levels=levels, points=points
        )
    legend = ", ".join(f"{value:g} is {label}" for label, value in points)
    title = f"{hints.title} ({legend})" if legend else hints.title
    return _knob(replace(plain, help=title, unit=hints.unit, points=points), hints)


def _knob(plain: Control, hints: Hints) -> Control:
    low, high, default = hints.low, hints.high, plain.default
    # A knob needs two ends, also where the port has none.
    reach = max(1, 4 * abs(default))
    first = low if low > -UNBOUNDED else max(low, default - reach)
    last = high if high < UNBOUNDED else min(high, max(first + 1, reach))
    if hints.logarithmic and hints.frequency and first == 0:
        first = last / 2000  # from about 10 Hz
    whole = hints.integer and math.ceil(low) < math.floor(high)
    if whole:
        first, last = math.ceil(first), max(math.ceil(first) + 1, math.floor(last))
    return replace(
        plain,
        default=min(max(round(default), first), last) if whole else default,
        kind="integer" if whole else "number",
        range=(first, last),
        scale="log" if hints.logarithmic and first > 0 else "linear",
        limits=None if whole and high - low < UNBOUNDED else (low, high),
        glides=not whole and not hints.steps,
    )


def _labelled(points: Sequence[tuple[str, float]]) -> Points:
    """In rising order, with no value twice, and no label twice in any case of letters."""
    labels: dict[float, str] = {}
    for label, value in sorted(points, key=lambda point: point[::-1]):
        label = label.strip() or f"{value:g}"
        clash = label.lower() in map(str.lower, labels.values())
        labels.setdefault(value, f"{label} ({value:g})" if clash else label)
    return tuple((label, value) for value, label in labels.items())
