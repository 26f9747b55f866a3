"""The taper of a knob: from its position, 0 to 1, to a parameter's value and back."""

import math
from dataclasses import dataclass
from typing import Any

from streamsep.nodes.table import Param


@dataclass(frozen=True)
class Taper:
    param: Param
    start: float  # as the kernel counts: a switch is 0 or 1, a choice its index
    end: float
    log: bool

    @classmethod
    def whole(cls, param: Param) -> "Taper":
        if param.kind == "choice":
            return cls(param, 0, len(param.choices) - 1, False)
        if param.kind in ("switch", "trigger"):
            return cls(param, 0, 1, False)
        return cls(param, *param.range, param.scale == "log" and param.range[0] > 0)

    def value(self, position: float) -> Any:
        if self.log:
            number = self.start * (self.end / self.start) ** position
        else:
            number = self.start * (1 - position) + self.end * position
        low, high = sorted((self.start, self.end))
        number = self.end if position >= 1 else min(max(number, low), high)
        match self.param.kind:
            case "integer":
                return round(number)
            case "choice":
                return self.param.choices[round(number)]
            case "switch" | "trigger":
                return number >= 0.5
        return number

    def position(self, value: Any) -> float:
        if self.start == self.end:
            return 0
        low, high = sorted((self.start, self.end))
        number = min(max(self.param.number(value), low), high)
        if self.log:
            return math.log(number / self.start) / math.log(self.end / self.start)
        return (number - self.start) / (self.end - self.start)

    def stepped(self, value: Any, clicks: int, steps: int) -> Any:
        """`steps` clicks cover the travel, but each one changes a whole number or a choice."""
        moved = self.value(min(max(self.position(value) + clicks / steps, 0), 1))
        if moved != value or self.param.kind == "number" or self.start == self.end or not clicks:
            return moved
        unit = math.copysign(1, clicks * (self.end - self.start))
        plain = Taper(self.param, self.start, self.end, False)
        position = (self.param.number(value) + unit - self.start) / (self.end - self.start)
        return plain.value(min(max(position, 0), 1))
