"""The panel of one output: its level, its spectrum, and a waterfall where there is room."""

from collections import deque
from functools import cache, lru_cache
from itertools import groupby

import numpy as np
from numpy.typing import NDArray
from rich.segment import Segment

from streamsep.dashboard.drawing import colour_of, level
from streamsep.dashboard.rows import BACKGROUND, DIM, Row, fit, framed, ink, plain
from streamsep.stft import transform

_LOWEST_HZ, _HIGHEST_HZ = 60, 16000
_TOP_DB, _RANGE_DB = -15, 70
_FALL = 0.12  # of the range, from one picture to the next
_EIGHTHS = np.array(list(" ▁▂▃▄▅▆▇█"))
_HEAT = (BACKGROUND, "#1d1147", "#440f76", "#721f81", "#9e2f7f", "#cd4071", "#f1605d", "#feca8d")
_SHADES = [[ink(f"{top} on {low}") for low in _HEAT] for top in _HEAT]
_WATERFALL_FROM_ROWS = 9


@lru_cache(16)
def _band_edges(rate: int, bands: int) -> NDArray[np.float64]:
    return np.geomspace(_LOWEST_HZ, min(_HIGHEST_HZ, rate / 2), bands + 1)


@cache
def _analysis(length: int, rate: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """A window that gives a sine its amplitude, and the upper edge of each bin."""
    window = np.hanning(length)
    return window * 2 / window.sum(), (np.arange(length // 2 + 1) + 0.5) * rate / length


def _band_heights(samples: NDArray[np.float32], rate: int, bands: int) -> NDArray[np.float64]:
    """From 0 to 1: the power in bands of equal musical width."""
    window, frequencies = _analysis(len(samples), rate)
    power = np.abs(transform(samples, window)) ** 2
    in_bands = np.diff(np.interp(_band_edges(rate, bands), frequencies, power.cumsum(dtype=float)))
    return np.clip(1 + (10 * np.log10(np.maximum(in_bands, 1e-20)) - _TOP_DB) / _RANGE_DB, 0, 1)


class OutputView:
    def __init__(self, channel: int) -> None:
        self._channel, self._colour = channel, colour_of(channel)
        self._peak, self._rate = 0.0, 2 * _HIGHEST_HZ
        self._heights = np.zeros(0)  # one for each column
        self._unpaired: list[int] | None = None
        self._waterfall: deque[Row] = deque(maxlen=0)

    def advance(self, samples: NDArray[np.float32], rate: int) -> None:
        fresh = _band_heights(samples, rate, len(self._heights))
        self._heights = np.maximum(fresh, self._heights - _FALL)
        self._peak, self._rate = float(np.abs(samples).max()), rate
        if self._waterfall.maxlen:
            self._pour(fresh)

    def panel(self, soloed: bool, width: int, height: int) -> list[Row]:
        bars = height - 2 if height < _WATERFALL_FROM_ROWS else (height - 2) // 2
        if (len(self._heights), self._waterfall.maxlen) != (width, height - 2 - bars):
            self._heights, self._unpaired = np.zeros(width), None
            self._waterfall = deque(maxlen=height - 2 - bars)
        rows = []
        if width >= 5:
            meter = fit(level(self._peak, width, self._colour), width)
            rows = [meter, *self._bars(bars), _axis(self._rate, width), *self._waterfall]
        return framed(rows, width, height, f"output {self._channel + 1}" + " solo" * soloed)

    def _bars(self, rows: int) -> list[Row]:
        eighths = (self._heights * rows * 8).astype(int) - 8 * np.arange(rows)[::-1, None]
        lines = _EIGHTHS.take(eighths, mode="clip").view(f"U{len(self._heights)}")
        return [(Segment(line, ink(self._colour)),) for (line,) in lines.tolist()]

    def _pour(self, heights: NDArray[np.float64]) -> None:
        """A row of text holds two pictures."""
        shades = (heights * (len(_HEAT) - 1)).round().astype(int).tolist()
        if self._unpaired is None:
            self._unpaired = shades
            return
        runs = groupby(zip(shades, self._unpaired, strict=True))
        row = (Segment("▀" * len(list(run)), _SHADES[new][old]) for (new, old), run in runs)
        self._waterfall.appendleft(tuple(row))
        self._unpaired = None


@lru_cache(16)
def _axis(rate: int, width: int) -> Row:
    text = ""
    for hertz, label in ((100, "100"), (1000, "1k"), (10000, "10k")):
        column = int(np.searchsorted(_band_edges(rate, width), hertz)) - 1
        if len(text) <= column <= width - len(label):
            text = text.ljust(column) + label
    return plain(text, DIM, width)
