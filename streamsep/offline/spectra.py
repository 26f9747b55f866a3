"""The short-time Fourier transform of a whole channel, and its inverse."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from streamsep._native.dsp.fft import fft_size
from streamsep._native.dsp.stft import dual_window
from streamsep.cores import in_parallel, slices
from streamsep.errors import StreamsepError

Spectra = NDArray[np.complex64]  # frames by bins

_CHUNK_SAMPLES = 1 << 18


class Framing:
    """Frames that cover each of `length` samples fully, so that synthesis undoes analysis."""

    def __init__(self, window: NDArray[np.floating], hop: int, length: int) -> None:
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

    def analyse(self, samples: NDArray[np.float32]) -> Spectra:
        padded = np.pad(samples, (self._lead, len(self.window)))
        frames = sliding_window_view(padded, len(self.window))[:: self.hop]
        spectra = np.empty((self.frames, self.bins), np.complex64)

        def transform(some: slice) -> None:
            spectra[some] = np.fft.rfft(frames[some] * self.window, self.size)

        in_parallel(transform, self._chunks())
        return spectra

    def synthesise(self, spectra: Callable[[slice], Spectra], channels: int) -> NDArray[np.float32]:
        """Samples by channels. `spectra` makes some frames of all channels, so that they need
        never all exist at once."""
        window = dual_window(self.window, self.hop).astype(np.float32)
        total = np.zeros((self.frames * self.hop + len(window), channels), np.float32)

        def overlap(some: slice) -> NDArray[np.float32]:
            frames = np.fft.irfft(spectra(some), self.size)[..., : len(window)] * window
            piece = np.zeros((channels, frames.shape[1] * self.hop + len(window)), np.float32)
            for t in range(frames.shape[1]):
                piece[:, t * self.hop : t * self.hop + len(window)] += frames[:, t]
            return piece.T

        chunks = self._chunks(channels)
        for batch in slices(len(chunks), 16):
            for some, piece in zip(chunks[batch], in_parallel(overlap, chunks[batch]), strict=True):
                total[some.start * self.hop :][: len(piece)] += piece
        return total[self._lead : self._lead + self.length]

    def _chunks(self, channels: int = 1) -> list[slice]:
        return slices(self.frames, max(1, _CHUNK_SAMPLES // (self.size * channels)))
