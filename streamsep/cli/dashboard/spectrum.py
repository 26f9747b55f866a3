"""The panel of one output: its level, its spectrum, and a waterfall where there is room."""

from collections import deque
from functools import cache

import numpy as np
from numpy.typing import NDArray
from rich.segment import Segment
from rich.style import Style
from textual.strip import Strip

from streamsep.cli.dashboard.drawing import DIM, colour_of, level
from streamsep.cli.dashboard.panel import Panel

_LOWEST_HZ, _HIGHEST_HZ = 60, 16000
_TOP_DB, _RANGE_DB = -15, 70
_FALL = 0.12  # of the range, from one picture to the next
_EIGHTHS = " ▁▂▃▄▅▆▇█"
_HEAT = ("#11131a", "#1d1147", "#440f76", "#721f81", "#9e2f7f", "#cd4071", "#f1605d", "#feca8d")
_SHADES = [[Segment("▀", Style(color=top, bgcolor=low)) for low in _HEAT] for top in _HEAT]
_WATERFALL_FROM_ROWS = 9


def band_edges(rate: int, bands: int) -> NDArray[np.float64]:
    return np.geomspace(_LOWEST_HZ, min(_HIGHEST_HZ, rate / 2), bands + 1)


def band_heights(samples: NDArray[np.float32], rate: int, bands: int) -> NDArray[np.float64]:
    """From 0 to 1: the power in bands of equal musical width."""
    window = np.hanning(len(samples))
    power = np.abs(np.fft.rfft(samples * window) * 2 / window.sum()) ** 2
    frequencies = (np.arange(len(power)) + 0.5) * rate / len(samples)
    in_bands = np.diff(np.interp(band_edges(rate, bands), frequencies, power.cumsum()))
    return np.clip(1 + (10 * np.log10(np.maximum(in_bands, 1e-20)) - _TOP_DB) / _RANGE_DB, 0, 1)


class OutputView(Panel):
    def __init__(self, channel: int) -> None:
        super().__init__()
        self.channel, self._colour = channel, colour_of(channel)
        self._heights = np.zeros(0)
        self._unpaired: list[int] | None = None
        self._waterfall: deque[Strip] = deque(maxlen=100)

    def show(self, samples: NDArray[np.float32], rate: int, soloed: bool) -> None:
        width, height = self.size
        if width < 5:
            return
        title = f"output {self.channel + 1}" + " solo" * soloed
        if title != self.border_title:
            self.border_title = title
        fresh = band_heights(samples, rate, width)
        if len(self._heights) != width:
            self._heights, self._unpaired = fresh, None
            self._waterfall.clear()
        self._heights = np.maximum(fresh, self._heights - _FALL)
        self._pour(fresh)
        rows = height - 2 if height < _WATERFALL_FROM_ROWS else (height - 2) // 2
        meter = level(float(np.abs(samples).max()), width, self._colour)
        below = [*self._bars(rows), _axis(rate, width), *self._waterfall]
        self.draw([meter, *below[: height - 1]])

    def _bars(self, rows: int) -> list[Strip]:
        eighths, style = (self._heights * rows * 8).astype(int), Style(color=self._colour)
        return [
            Strip([Segment("".join(_EIGHTHS[n] for n in (eighths - 8 * row).clip(0, 8)), style)])
            for row in reversed(range(rows))
        ]

    def _pour(self, heights: NDArray[np.float64]) -> None:
        """A row of text holds two pictures."""
        shades = (heights * (len(_HEAT) - 1)).round().astype(int).tolist()
        if self._unpaired is None:
            self._unpaired = shades
            return
        cells = [_SHADES[new][old] for new, old in zip(shades, self._unpaired, strict=True)]
        self._waterfall.appendleft(Strip(cells, len(cells)).simplify())
        self._unpaired = None


@cache
def _axis(rate: int, width: int) -> Strip:
    text = ""
    for hertz, label in ((100, "100"), (1000, "1k"), (10000, "10k")):
        column = int(np.searchsorted(band_edges(rate, width), hertz)) - 1
        if len(text) <= column <= width - len(label):
            text = text.ljust(column) + label
    return Strip([Segment(text, Style(color=DIM))])
