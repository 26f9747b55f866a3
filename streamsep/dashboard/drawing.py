"""Small pictures made of text."""

from typing import Any

from streamsep.dashboard.rows import DIM, LINE, Row, plain
from streamsep.live.status import decibels
from streamsep.nodes.table import Param

_FLOOR_DB = -60
_COLOURS = ("#4fc1ff", "#ffb454", "#95e06c", "#f78cd0", "#b5a1ff", "#5fe3c8", "#f5e663", "#ff8a7a")


def colour_of(channel: int) -> str:
    return _COLOURS[channel % len(_COLOURS)]


def bar(share: float, width: int, colour: str) -> Row:
    filled = round(min(max(share, 0), 1) * width) if share == share else 0
    return plain("━" * filled, colour) + plain("─" * (width - filled), LINE)


def level(peak: float, width: int, colour: str = "#95e06c") -> Row:
    """A bar up to full scale, and the figure."""
    db = decibels(peak)
    figure = f"{db:4.0f}" if db > -100 else "   -"
    colour = "#ff5555" if db > -1 else colour
    return bar(1 - db / _FLOOR_DB, max(width - 4, 0), colour) + plain(figure, DIM)


def place(degrees: float, width: int, colour: str) -> Row:
    """A dot between left, at -90 degrees, and right."""
    track = "┼".center(width, "─")
    at = round((min(max(degrees, -90), 90) + 90) / 180 * (width - 1))
    return plain(track[:at], LINE) + plain("●", colour) + plain(track[at + 1 :], LINE)


def value_in_words(param: Param, value: Any) -> str:
    match param.kind:
        case "switch":
            return "on" if value else "off"
        case "trigger":
            return "fire"
        case "choice":
            return str(value)
    return f"{value:.{5 if abs(value) >= 1000 else 3}g} {param.unit}".rstrip()
