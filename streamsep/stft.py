"""The short-time Fourier transform in NumPy, for whatever runs off the callback.

Time is the last axis of samples. Spectra end in frames by bins. Any axes before those are channels.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from streamsep._native.dsp.fft import fft_size
from streamsep._native.dsp.stft import dual_window
from streamsep.cores import in_parallel, slices
from streamsep.errors import StreamsepError

Samples = NDArray[np.floating[Any]]
Spectra = NDArray[np.complex64]

_CHUNK_SAMPLES = 1 << 18


def cut_frames(samples: Samples, length: int, hop: int) -> Samples:
    """A view of every whole frame, the first of which begins at the first sample."""
    if samples.shape[-1] < length:
        return np.empty((*samples.shape[:-1], 0, length), samples.dtype)
    return sliding_window_view(samples, length, axis=-1)[..., ::hop, :]


def transform(frames: Samples, window: Samples, size: int | None = None) -> Spectra:
    """Frames are padded with zeros to `size` points."""
    return np.fft.rfft(frames * window, size).astype(np.complex64, copy=False)


def overlap_add(spectra: Spectra, window: Samples, hop: int, size: int) -> NDArray[np.float32]:
    """A hop of samples for each frame, and then the tail that later frames will overlap."""
    frames = np.fft.irfft(spectra, size)[..., : len(window)] * window
    *channels, count, length = frames.shape
    samples = np.zeros((*channels, (count - 1) * hop + length), np.float32)
    for t in range(count):
        samples[..., t * hop : t * hop + length] += frames[..., t, :]
    return samples


class Stft:
    """Of a whole signal. Frames cover each of its `length` samples fully, so that synthesis undoes
    analysis."""

    def __init__(self, window: Samples, hop: int, length: int) -> None:
        if hop > (len(window) + 1) // 2:
            raise StreamsepError("hop_ms must be at most half of window_ms")
        self.window, self.hop, self.length = window.astype(np.float32), hop, length
        self.size = fft_size(len(window))
        self.bins = self.size // 2 + 1
        self._lead = len(window) - hop
        self.frames = max(1, -(-(length + self._lead) // hop))

    @property
    def cells(self) -> int:
        return self.frames * self.bins

    def analyse(self, samples: Samples) -> Spectra:
        """Of one channel."""
        padded = np.pad(samples, (self._lead, len(self.window)))
        frames = cut_frames(padded, len(self.window), self.hop)
        spectra = np.empty((self.frames, self.bins), np.complex64)

        def fill(some: slice) -> None:
            spectra[some] = transform(frames[some], self.window, self.size)

        in_parallel(fill, self._chunks())
        return spectra

    def synthesise(self, spectra: Callable[[slice], Spectra], channels: int) -> NDArray[np.float32]:
        """Samples by channels, as in a file. `spectra` makes some frames of all channels, so that
        they need never all exist at once."""
        window = dual_window(self.window, self.hop).astype(np.float32)
        total = np.zeros((self.frames * self.hop + len(window), channels), np.float32)

        def piece_for(some: slice) -> NDArray[np.float32]:
            return overlap_add(spectra(some), window, self.hop, self.size).T

        chunks = self._chunks(channels)
        for batch in slices(len(chunks), 16):
            pieces = in_parallel(piece_for, chunks[batch])
            for some, piece in zip(chunks[batch], pieces, strict=True):
                total[some.start * self.hop :][: len(piece)] += piece
        return total[self._lead : self._lead + self.length]

    def _chunks(self, channels: int = 1) -> list[slice]:
        return slices(self.frames, max(1, _CHUNK_SAMPLES // (self.size * channels)))


class StreamAnalysis:
    """Of a signal that comes in blocks of any length. Each hop of samples completes a frame."""

    def __init__(self, window: Samples, hop: int, channels: int) -> None:
        self._window, self._hop = window, hop
        self._waiting = np.zeros((channels, len(window) - hop), np.float32)

    def analyse(self, block: Samples) -> Spectra:
        samples = np.concatenate([self._waiting, block], axis=-1)
        frames = cut_frames(samples, len(self._window), self._hop)
        self._waiting = samples[:, frames.shape[1] * self._hop :]
        return transform(frames, self._window)


class StreamSynthesis:
    """Undoes StreamAnalysis, a window less a hop late. Each frame completes a hop of samples."""

    def __init__(self, window: Samples, hop: int, channels: int) -> None:
        self._window, self._hop = window, hop
        self._tail = np.zeros((channels, len(window) - hop), np.float32)

    def synthesise(self, spectra: Spectra) -> NDArray[np.float32]:
        samples = overlap_add(spectra, self._window, self._hop, len(self._window))
        samples[:, : self._tail.shape[1]] += self._tail
        complete, self._tail = np.split(samples, [spectra.shape[1] * self._hop], axis=-1)
        return complete
