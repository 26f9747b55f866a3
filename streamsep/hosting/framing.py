"""Short-time spectra of a stream, for NumPy nodes."""

import numpy as np
from numpy.typing import NDArray

from streamsep._native.dsp.stft import sine_window


class Framing:
    """Sine windows of two hops. Blocks are whole hops long, and come back one hop late.

    Spectra are frames by bins by channels, scaled so that a full-scale sine peaks near 1.
    """

    def __init__(self, hop: int, inputs: int, outputs: int) -> None:
        self.hop, self.outputs = hop, outputs
        window = sine_window(2 * hop).astype(np.float32)[:, None]
        scale = 2 / window.sum()
        self.analysis, self.synthesis = window * scale, window / scale
        self.heard = np.zeros((1, hop, inputs), np.float32)
        self.tail = np.zeros((1, hop, outputs), np.float32)

    def analyse(self, block: NDArray[np.float32]) -> NDArray[np.complex64]:
        hops = np.concatenate([self.heard, block.reshape(-1, *self.heard.shape[1:])])
        self.heard = hops[-1:]
        frames = np.concatenate([hops[:-1], hops[1:]], axis=1)
        return np.fft.rfft(frames * self.analysis, axis=1).astype(np.complex64)

    def synthesise(self, spectra: NDArray[np.complex64]) -> NDArray[np.float32]:
        frames = np.fft.irfft(spectra, axis=1).astype(np.float32) * self.synthesis
        tails = np.concatenate([self.tail, frames[:, self.hop :]])
        self.tail = tails[-1:]
        return (frames[:, : self.hop] + tails[:-1]).reshape(-1, self.outputs)
