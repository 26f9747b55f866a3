"""A widget of ready-made rows. Textual's text layout would cost more than the separation."""

from collections.abc import Sequence
from itertools import zip_longest

from rich.text import Text
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget


class Panel(Widget):
    _rows: Sequence[Strip] = ()

    def draw(self, rows: Sequence[Strip | Text]) -> None:
        """Only the rows that have changed are sent to the terminal."""
        before, self._rows = self._rows, [self._strip(row) for row in rows]
        for y, (old, new) in enumerate(zip_longest(before, self._rows)):
            if old is None or new is None or old != new:
                self.refresh(Region(0, y, self.size.width, 1))

    def render_line(self, y: int) -> Strip:
        row = self._rows[y] if y < len(self._rows) else Strip([])
        return row.apply_style(self.rich_style).adjust_cell_length(self.size.width, self.rich_style)

    def _strip(self, row: Strip | Text) -> Strip:
        if isinstance(row, Strip):
            return row
        row.truncate(max(self.size.width, 1), overflow="ellipsis")
        return Strip(row.render(self.app.console))
