"""From blocks of sound to a model's steps, and back. Blocks are frames by channels, and whole hops
long."""

from collections import deque
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from streamsep._native.dsp.stft import dual_window
from streamsep.hosting.handover import Samples
from streamsep.hosting.onnx.model import Stream
from streamsep.stft import Spectra, StreamAnalysis, StreamSynthesis

WINDOWS = {"hann": 1.0, "sqrt-hann": 0.5}  # as powers of the Hann window

_TINY = 1e-20


class OnSamples:
    def __init__(self, streams: Sequence[Stream], hop: int) -> None:
        self.streams, self.hop = streams, hop

    def __call__(self, block: Samples, numbers: Mapping[str, float]) -> Samples:
        channels = block.T.copy().reshape(len(self.streams), -1, self.hop)
        for stream, hops in zip(self.streams, channels, strict=True):
            for hop in hops:
                hop[:] = stream.step(hop)
        return channels.reshape(len(self.streams), -1).T


class EachChannel:
    """Spectra here are channels by bins."""

    def __init__(self, streams: Sequence[Stream]) -> None:
        self.streams = streams

    def __call__(self, spectra: Spectra) -> Spectra:
        return np.stack([_step(*pair) for pair in zip(self.streams, spectra, strict=True)])


class OneMask:
    """The model hears a blend, and what it does to each bin of that is done to every channel. So
    the differences of level and phase between them stay. It answers `lag` steps late."""

    def __init__(self, stream: Stream, channels: int, bins: int, lag: int) -> None:
        self.stream = stream
        silence = (np.zeros((channels, bins), np.complex64), np.zeros(bins, np.complex64))
        self.waiting = deque([silence] * lag, lag + 1)

    def __call__(self, spectra: Spectra) -> Spectra:
        self.waiting.append((spectra, _blend(spectra)))
        result = _step(self.stream, self.waiting[-1][1])
        spectra, blend = self.waiting[0]
        return spectra * (result * blend.conj() / (abs(blend) ** 2 + _TINY))


class OnSpectra:
    """Unscaled spectra, as torch.stft makes them. Blocks come back a window less a hop late."""

    def __init__(
        self, change: EachChannel | OneMask, window: NDArray[np.float32], hop: int, channels: int
    ) -> None:
        self.change = change
        self.analysis = StreamAnalysis(window, hop, channels)
        self.synthesis = StreamSynthesis(dual_window(window, hop).astype(np.float32), hop, channels)

    def __call__(self, block: Samples, numbers: Mapping[str, float]) -> Samples:
        frames = self.analysis.analyse(block.T).swapaxes(0, 1)
        return self.synthesis.synthesise(np.stack([*map(self.change, frames)], axis=1)).T


def periodic_window(name: str, length: int) -> NDArray[np.float32]:
    return (np.hanning(length + 1)[:-1] ** WINDOWS[name]).astype(np.float32)


def _step(stream: Stream, spectrum: Spectra) -> Spectra:
    return stream.step(np.ascontiguousarray(spectrum).view(np.float32)).view(np.complex64)


def _blend(spectra: Spectra) -> Spectra:
    """The channels' mean power, with the phase of their sum. A plain sum would have notches where
    they cancel. The first counts a little more, so that even opposite channels leave a phase."""
    level = np.sqrt(np.mean(abs(spectra) ** 2, axis=0))
    total = spectra.sum(axis=0) + 0.01 * spectra[0]
    return (level * np.exp(1j * np.angle(total))).astype(np.complex64)
