"""Small pictures made of text. Names from presets and devices enter only through `plain`."""

from typing import Any

from rich.text import Text

from streamsep.cli.status import decibels
from streamsep.errors import printable
from streamsep.nodes.table import Param

FLOOR_DB = -60
DIM = "#808a9c"
COLOURS = ("#4fc1ff", "#ffb454", "#95e06c", "#f78cd0", "#b5a1ff", "#5fe3c8", "#f5e663", "#ff8a7a")

_TRACK = "#3a4152"


def colour_of(channel: int) -> str:
    return COLOURS[channel % len(COLOURS)]


def plain(text: object, style: str = "", width: int | None = None) -> Text:
    """Text that is never read as markup, cut or padded to a width."""
    shown = Text.assemble((printable(str(text)).replace("\n", " "), style))
    if width is not None:
        shown.truncate(max(width, 1), overflow="ellipsis", pad=True)
    return shown


def bar(share: float, width: int, colour: str) -> Text:
    filled = round(min(max(share, 0), 1) * width) if share == share else 0
    return Text.assemble(("━" * filled, colour), ("─" * (width - filled), _TRACK))


def level(peak: float, width: int, colour: str = "#95e06c") -> Text:
    """A bar from FLOOR_DB to full scale, and the figure."""
    db = decibels(peak)
    figure = f"{db:4.0f}" if db > -100 else "   -"
    colour = "#ff5555" if db > -1 else colour
    return bar(1 - db / FLOOR_DB, max(width - 4, 0), colour) + plain(figure, DIM)


def place(degrees: float, width: int, colour: str) -> Text:
    """A dot between left, at -90 degrees, and right."""
    track = "".join("┼" if k == width // 2 else "─" for k in range(width))
    at = round((min(max(degrees, -90), 90) + 90) / 180 * (width - 1))
    return Text.assemble((track[:at], _TRACK), ("●", colour), (track[at + 1 :], _TRACK))


def value_in_words(param: Param, value: Any) -> str:
    match param.kind:
        case "switch":
            return "on" if value else "off"
        case "trigger":
            return "fire"
        case "choice":
            return str(value)
    return f"{value:.{5 if abs(value) >= 1000 else 3}g} {param.unit}".rstrip()
