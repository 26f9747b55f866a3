"""The one widget of the dashboard. Each further one would add its cost to every picture."""

from collections.abc import Sequence

from textual.color import Color
from textual.filter import Monochrome
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from streamsep.dashboard.rows import BACKGROUND, Row, ink, width_of


class Canvas(Widget):
    ALLOW_SELECT = False

    def __init__(self) -> None:
        super().__init__()
        self._rows: dict[int, Row] = {}
        self._strips: dict[int, Strip] = {}

    def draw(self, rows: Sequence[Row]) -> None:
        """Only the rows that have changed are sent to the terminal. All must have one width."""
        changed = [y for y, row in enumerate(rows) if row != self._rows.get(y)]
        width = width_of(rows[0])
        for y in changed:
            self._rows[y], self._strips[y] = rows[y], self._filtered(Strip(rows[y], width))
        if changed:
            self.refresh(*(Region(0, y, width, 1) for y in changed))

    def render_lines(self, crop: Region) -> list[Strip]:
        """The rows come with their final styles, so Textual's pass over each piece is left out."""
        blank = Strip([])
        strips = [self._strips.get(y, blank) for y in crop.line_range]
        return [
            strip
            if crop.column_span == (0, strip.cell_length)
            else strip.crop_extend(*crop.column_span, ink(""))
            for strip in strips
        ]

    def _filtered(self, strip: Strip) -> Strip:
        if self.app.no_color:
            return strip.apply_filter(Monochrome(), Color.parse(BACKGROUND))
        return strip
