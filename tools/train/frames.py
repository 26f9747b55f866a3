"""The guides' frames and bands at the training rate. Spectra are time by clips by ears by bins."""

import numpy as np
import torch
from torch import Tensor

from streamsep._native.dsp.stft import dual_window, low_delay_windows
from streamsep.learn import bands
from tools.train.corpus import RATE

WINDOW, HOP = round(bands.WINDOW_MS * RATE / 1000), round(bands.HOP_MS * RATE / 1000)
LEAD = WINDOW - HOP
HERTZ = torch.fft.rfftfreq(WINDOW, 1 / RATE)
SHARES = torch.from_numpy(bands.shares(HERTZ.numpy())).float()  # bands by bins


class Frames:
    """As dsp/stft.pyx frames sound, with a synthesis window of `span` samples."""

    def __init__(self, span: int, window: int = WINDOW, hop: int = HOP) -> None:
        analysis, shape = low_delay_windows(window, span)
        synthesis = np.pad(dual_window(analysis, hop, shape), (2 * hop - span, 0))
        self.span, self.window, self.hop = span, window, hop
        self.analysis, self.synthesis = torch.Tensor(analysis), torch.Tensor(synthesis)

    def analyse(self, sound: Tensor) -> Tensor:
        """From clips by ears by samples, which begin a window before the first hop ends."""
        pieces = sound.unfold(-1, self.window, self.hop).permute(2, 0, 1, 3)
        return torch.fft.rfft((pieces * self.analysis).contiguous())

    def synthesise(self, spectra: Tensor) -> Tensor:
        """The hops that these frames complete, which is all but the last, laid out as they are."""
        newest = torch.fft.irfft(spectra)[..., -2 * self.hop :] * self.synthesis
        return newest[:-1, ..., self.hop :] + newest[1:, ..., : self.hop]


def hops(sound: Tensor) -> Tensor:
    """Clips by ears by samples, laid out as synthesise() gives them."""
    return sound.unfold(-1, HOP, HOP).permute(2, 0, 1, 3)


def banded(values: Tensor) -> Tensor:
    if values.is_complex():
        return torch.complex(banded(values.real), banded(values.imag))
    return values.contiguous() @ SHARES.T


def power(spectra: Tensor) -> Tensor:
    return spectra.real.square() + spectra.imag.square()


def smoothed(values: Tensor, seconds: float, hop: int = HOP) -> Tensor:
    """A fading mean over time, which is a plain one while it is younger than `seconds`."""
    means, mean = torch.empty_like(values), torch.zeros_like(values[0])
    for t, value in enumerate(values):
        mean = torch.lerp(mean, value, max(hop / RATE / seconds, 1 / (t + 1)), out=means[t])
    return means
