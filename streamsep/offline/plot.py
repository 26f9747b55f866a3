"""Spectrograms of a render, before and after. Memory does not grow with the length."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from streamsep.errors import StreamsepError
from streamsep.files.saving import check_target, replacing
from streamsep.stft import StreamAnalysis

_FORMATS = ("png", "svg", "pdf")
_COLUMNS = 800
_MOST_CHANNELS = 8
_WINDOW_S = 0.032
_RANGE_DB = 80


class Spectrogram:
    """Mean power in at most _COLUMNS stretches of a signal that is `frames` long."""

    def __init__(self, rate: int, channels: int, frames: int) -> None:
        self.rate, self.seconds = rate, max(frames, 1) / rate
        size = 2 ** round(np.log2(_WINDOW_S * rate))
        window, self._hop = np.hanning(size + 1)[:-1] * 4 / size, size // 2
        self._channels = min(channels, _MOST_CHANNELS)
        self._analysis = StreamAnalysis(window, self._hop, self._channels)
        self._hops, self._done = frames // self._hop + 1, 0
        self._counts = np.zeros(min(_COLUMNS, self._hops))
        self._sums = np.zeros((len(self._counts), self._channels, size // 2 + 1))

    def passing(self, blocks: Iterable[NDArray[np.float32]]) -> Iterator[NDArray[np.float32]]:
        for block in blocks:
            self._add(np.nan_to_num(block[:, :_MOST_CHANNELS], posinf=0, neginf=0))
            yield block
        self._add(np.zeros((self._hop, self._channels), np.float32))

    def decibels(self) -> NDArray[np.float64]:
        """Channels by bins by columns; a full-scale sine has 0."""
        mean = self._sums / np.maximum(self._counts, 1)[:, None, None]
        return 10 * np.log10(mean + 1e-20).transpose(1, 2, 0)

    def _add(self, block: NDArray[np.float32]) -> None:
        for spectrum in self._analysis.analyse(block.T).swapaxes(0, 1):
            column = min(self._done, self._hops - 1) * len(self._counts) // self._hops
            self._sums[column] += np.abs(spectrum.astype(complex)) ** 2
            self._counts[column] += 1
            self._done += 1


def check_plot(path: Path, inputs: Iterable[Path]) -> None:
    """Before the render, so that no time is lost."""
    if path.suffix[1:].lower() not in _FORMATS:
        raise StreamsepError(f"cannot plot to {path}; end it in .{', .'.join(_FORMATS)}")
    check_target(path, inputs)
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise StreamsepError("--plot needs matplotlib; run `pip install matplotlib`") from None


def draw(path: Path, title: str, before: Spectrogram, after: Spectrogram) -> None:
    from matplotlib.figure import Figure

    sides = {"input": before.decibels(), "output": after.decibels()}
    rows, top = max(map(len, sides.values())), max(side.max() for side in sides.values())
    figure = Figure(figsize=(12, 0.8 + 2.4 * rows), layout="constrained")
    figure.suptitle(title, parse_math=False)
    for column, (side, channels) in enumerate(sides.items()):
        for row, levels in enumerate(channels):
            axes = figure.add_subplot(rows, 2, 2 * row + column + 1)
            image = axes.imshow(
                levels,
                origin="lower",
                aspect="auto",
                cmap="magma",
                extent=(0, before.seconds, 0, before.rate / 2000),
                vmin=top - _RANGE_DB,
                vmax=top,
            )
            axes.set(title=f"{side} {row + 1}", xlabel="s", ylabel="kHz")
    figure.colorbar(image, ax=figure.axes, label="dBFS", aspect=40)
    with replacing(path) as scratch:
        figure.savefig(scratch, format=path.suffix[1:].lower())
