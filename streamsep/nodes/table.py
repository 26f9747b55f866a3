"""How a node type is declared. Validation, MIDI, the dashboard and the docs all read this."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from streamsep.errors import StreamsepError, quoted, suggest

MAX_CHANNELS = 64
MAX_LATENCY_S = 10  # of a plugin
SAME_CHANNELS = "one for each input"

_SWITCH_WORDS = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}

Kind = Literal["number", "integer", "switch", "trigger", "choice", "text", "paths", "matrix"]


@dataclass(frozen=True)
class Param:
    """One setting. Only a live one can change while audio runs.

    A knob covers `range`. That is also what is accepted, unless `limits` goes further.
    """

    name: str
    default: Any
    help: str
    kind: Kind = "number"
    unit: str = ""
    range: tuple[float, float] = (0, 1)
    scale: Literal["linear", "log"] = "linear"
    choices: tuple[str, ...] = ()
    live: bool = True
    limits: tuple[float, float] | None = None

    def parse(self, given: Any) -> Any:
        """The value meant by text from a preset or the command line, or by a Python object."""
        match self.kind:
            case "number" | "integer":
                return self._number(given)
            case "switch" | "trigger":
                word = str(given).strip().lower().removesuffix(".0")
                if word not in _SWITCH_WORDS:
                    raise StreamsepError(f"{self.name} must be true or false, not {quoted(given)}")
                return _SWITCH_WORDS[word]
            case "choice":
                word = str(given).strip().lower()
                for choice in self.choices:
                    if choice.lower() == word:
                        return choice
                hint = suggest(word, self.choices)
                raise StreamsepError(f"{self.name} cannot be {quoted(given)}; {hint}")
            case "paths":
                return self._paths(given)
            case "matrix":
                return self._matrix(given)
        if not isinstance(given, str):
            raise StreamsepError(f"{self.name} must be text, not {quoted(given)}")
        return given

    def number(self, value: Any) -> float:
        """A parsed value as the kernel sees it."""
        return float(self.choices.index(value) if self.kind == "choice" else value)

    @property
    def numeric(self) -> bool:
        return self.kind not in ("text", "paths", "matrix")

    def _number(self, given: Any) -> float:
        value = _as_float(given)
        low, high = self.limits or self.range
        whole = self.kind == "integer"
        if not low <= value <= high or (whole and not value.is_integer()):
            wanted = f"a {'whole ' * whole}number from {low:g} to {high:g} {self.unit}".rstrip()
            comma = isinstance(given, str) and low <= _as_float(given.replace(",", ".")) <= high
            hint = "; write decimals with a point" * (comma and not whole)
            raise StreamsepError(f"{self.name} must be {wanted}, not {quoted(given)}{hint}")
        return int(value) if whole else value

    def _paths(self, given: Any) -> tuple[Path, ...]:
        names = given if isinstance(given, list | tuple) else [given]
        if not all(isinstance(name, str | Path) for name in names):
            raise StreamsepError(f"{self.name} must be a file or a list of files")
        return tuple(map(Path, names))

    def _matrix(self, given: Any) -> tuple[tuple[float, ...], ...]:
        if isinstance(given, str):  # from the command line
            with suppress(ValueError, RecursionError):
                given = json.loads(given)
        given = given.tolist() if hasattr(given, "tolist") else given
        rows = isinstance(given, list | tuple) and all(isinstance(r, list | tuple) for r in given)
        if not rows:
            raise StreamsepError(f"{self.name} must be a list of rows, such as [[1, 0], [0, 1]]")
        if max(map(len, [given, *given])) > MAX_CHANNELS:
            raise StreamsepError(f"{self.name} has over {MAX_CHANNELS} rows or columns")
        return tuple(tuple(map(self._number, row)) for row in given)


def _as_float(given: Any) -> float:
    """NaN for what is no number."""
    if isinstance(given, str):
        given = given.lower().replace("\N{MINUS SIGN}", "-").replace(".inf", "inf")
    try:
        return math.nan if isinstance(given, bool) else float(given)
    except (TypeError, ValueError, OverflowError):
        return math.nan


BYPASS = Param("bypass", False, "Pass the input on, as late as the node would.", "switch")
TEACH = Param("teach", (), "Models, or audio to train on at once.", "paths", live=False)


@dataclass(frozen=True)
class Setup:
    """What a kernel is built from."""

    rate: int
    channels: int  # of `from`; the channels of any side ports follow them, in declared order
    values: Mapping[str, Any] = field(default_factory=dict)  # every parameter, parsed
    numbers: Mapping[str, float] = field(default_factory=dict)  # those a kernel can read
    ports: Mapping[str, int] = field(default_factory=dict)  # channels of each connected side port

    @property
    def inputs(self) -> int:
        return self.channels + sum(self.ports.values())

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def frames(self, milliseconds: float) -> int:
        return round(milliseconds * self.rate / 1000)


@dataclass(frozen=True)
class NodeType:
    name: str
    summary: str
    params: Sequence[Param]
    # Makes the kernel, or raises StreamsepError for settings that do not go together.
    build: Callable[[Setup], Any]
    inputs: tuple[int, int] = (1, MAX_CHANNELS)
    outputs: str = SAME_CHANNELS
    ports: Mapping[str, str] = field(default_factory=dict)  # side inputs, with their help
    meters: Mapping[str, str] = field(default_factory=dict)  # with their help
    # Parameters that exist only for some settings or channel counts.
    more_params: Callable[[Setup], Sequence[Param]] | None = None
    # The type with the channels that a preset's settings imply; those of `params` come parsed.
    narrowed: "Callable[[Mapping[str, Any]], NodeType] | None" = None
    # For a type with TEACH among its parameters: how it learns, given the values of `params`.
    trainer: Callable[[Mapping[str, Any]], Any] | None = None
