"""Pictures of before and after: spectrograms of a render, and waveforms of a demo."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamsep.errors import StreamsepError
from streamsep.files.saving import check_target, replacing
from streamsep.stft import StreamAnalysis

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("png", "svg", "pdf")
_COLUMNS = 800
_MOST_CHANNELS = 8
_WINDOW_S = 0.032
_RANGE_DB = 80
_WANTED, _UNWANTED = "#2b6cb0", "#ed7d14"  # blue and orange, which the colour-blind tell apart


class Comparison(NamedTuple):
    """One channel before and after, and what it would ideally hold."""

    name: str
    wanted: NDArray[np.floating]
    before: NDArray[np.floating]
    after: NDArray[np.floating]


class Spectrogram:
    """Mean power in at most _COLUMNS stretches of a signal that is `frames` long, so memory does
    not grow with the length."""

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
    _save(figure, path)


def draw_comparisons(path: Path, comparisons: Sequence[Comparison], rate: int) -> None:
    """The wanted sound above the axis, and below it all that differs from that, on one scale."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 0.9 + 1.2 * len(comparisons)), layout="constrained")
    grid = figure.subplots(len(comparisons), 2, sharex=True, sharey=True, squeeze=False)
    for row, (name, wanted, *sides) in zip(grid, comparisons, strict=True):
        above = _envelope(wanted)
        seconds = np.linspace(0, len(wanted) / rate, len(above))
        for axes, heard in zip(row, sides, strict=True):
            axes.fill_between(seconds, above, color=_WANTED, linewidth=0)
            axes.fill_between(seconds, -_envelope(heard - wanted), color=_UNWANTED, linewidth=0)
            axes.set(yticks=[], xlim=(0, seconds[-1]))
            axes.locator_params("x", integer=True, nbins=5)
            axes.spines[["left", "top", "right"]].set_visible(False)
        row[0].set_ylabel(name)
    for top, bottom, title in zip(grid[0], grid[-1], ("Before", "After"), strict=True):
        top.set_title(title)
        bottom.set_xlabel("seconds")
    legend = ("the voice that you want", "all else: the other voice, and any damage to this one")
    figure.legend(
        grid[0, 0].collections, legend, loc="outside lower center", ncols=2, frameon=False
    )
    _save(figure, path)


def _envelope(samples: NDArray[np.floating]) -> NDArray[np.float64]:
    """The RMS in each column of half a picture."""
    return np.sqrt([np.mean(part**2) for part in np.array_split(samples, _COLUMNS // 2)])


def _save(figure: "Figure", path: Path) -> None:
    with replacing(path) as scratch:
        figure.savefig(scratch, format=path.suffix[1:].lower())
