"""Rows of styled text, and frames around them. Rich's and Textual's own layout, eight times a
second, would cost more than the separation."""

from collections.abc import Sequence
from functools import cache, lru_cache

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style

from streamsep.errors import printable

Row = tuple[Segment, ...]

BACKGROUND = "#11131a"
LINE, DIM, CALM, ACCENT = "#3a4152", "#808a9c", "#a9b4c6", "#ffb454"


@cache
def ink(style: str) -> Style:
    return Style.parse(f"#d8dee9 on {BACKGROUND} {style}")


def one_line(text: str) -> str:
    """Names from presets and devices must not reach the terminal as escape codes."""
    return printable(text).replace("\n", " ")


@lru_cache(4096)
def plain(text: str, style: str = "", width: int | None = None) -> Row:
    """The text is never read as markup."""
    row = (Segment(one_line(text), ink(style)),)
    return row if width is None else fit(row, width, style)


def width_of(row: Row) -> int:
    return sum(cell_len(segment.text) for segment in row)


def fit(row: Row, width: int, padding: str = "") -> Row:
    """Cut short with an ellipsis, or filled up with spaces in the style `padding`."""
    spare = width - width_of(row)
    if spare >= 0:
        return row + plain(" " * spare, padding) if spare else row
    if width < 1:
        return ()
    kept: Row = ()
    for segment in row:
        room = width - 1 - width_of(kept)
        if cell_len(segment.text) > room:
            break
        kept += (segment,)
    return (*kept, Segment(set_cell_size(segment.text, room) + "…", segment.style))


def restyled(row: Row, style: str) -> Row:
    return tuple(Segment.apply_style(row, post_style=Style.parse(style)))


def framed(rows: Sequence[Row], width: int, height: int, title: str, foot: str = "") -> list[Row]:
    """`width` by `height` within the frame. The rows must have that width."""
    side, blank = plain("│", LINE), plain(" " * width)
    inner = [side + row + side for row in [*rows, *[blank] * (height - len(rows))][:height]]
    return [_edge("╭╮", title, CALM, width), *inner, _edge("╰╯", foot, DIM, width)]


def side_by_side(blocks: Sequence[Sequence[Row]]) -> list[Row]:
    return [sum(rows, ()) for rows in zip(*blocks, strict=True)]


def shares(total: int, count: int) -> list[int]:
    return [total * (k + 1) // count - total * k // count for k in range(count)]


@lru_cache(64)
def _edge(corners: str, label: str, style: str, width: int) -> Row:
    shown: Row = ()
    if label and width > 4:
        text = plain(label, style)
        shown = plain("─ ", LINE) + fit(text, min(width_of(text), width - 4)) + plain(" ")
    rest = "─" * (width - width_of(shown))
    return plain(corners[0], LINE) + shown + plain(rest + corners[1], LINE)
