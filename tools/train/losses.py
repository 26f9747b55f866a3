"""How far sounds are from those that were wanted, in dB. Both are clips by samples, and come from
microphones at a level of one."""

import torch
from torch import Tensor

from tools.train.corpus import RATE
from tools.train.frames import power

WINDOW = torch.hann_window(512) / 192**0.5  # keeps the level
_THIRDS = 3 * (torch.fft.rfftfreq(512, 1 / RATE) / 150).log2()
THIRD_OCTAVES = (_THIRDS.round()[:, None] == torch.arange(15)).float()
SEGMENT = 24  # frames: about a word


def error_db(output: Tensor, wanted: Tensor, enough: Tensor) -> Tensor:
    """For each clip, an error of this power is small enough."""
    return 10 * ((output - wanted).square().mean(-1) + enough).log10()


def spectra(sound: Tensor) -> Tensor:
    return torch.fft.rfft(sound.unfold(-1, 512, 256) * WINDOW)


def loudness_error_db(output: Tensor, wanted: Tensor) -> Tensor:
    """Of two spectra() whose magnitudes are compressed, as the ear compresses them."""
    (own, own_scale), (true, true_scale) = (_compressed(part) for part in (output, wanted))
    alike = (output.real * wanted.real + output.imag * wanted.imag) * (own_scale * true_scale)
    error = own.square() + true.square() - 2 * (0.75 * own * true + 0.25 * alike)
    return 10 * (error.mean((1, 2)) + 0.004).log10()


def _compressed(spectra: Tensor) -> tuple[Tensor, Tensor]:
    """The magnitudes, and the factor that gives them."""
    powers = power(spectra) + 1e-5
    magnitudes = (0.175 * powers.log()).exp()
    return magnitudes, magnitudes * powers.rsqrt()


def intelligibility(output: Tensor, wanted: Tensor) -> Tensor:
    """Of two spectra(), from 0 to 1: after ESTOI (Jensen and Taal, 2016)."""
    patterns = []
    for part in (output, wanted):
        envelopes = (power(part) @ THIRD_OCTAVES + 1e-4).sqrt()
        pattern = envelopes.unfold(1, SEGMENT, SEGMENT // 3)
        for axis in (3, 2):
            pattern = pattern - pattern.mean(axis, keepdim=True)
            pattern = pattern * (pattern.square().sum(axis, keepdim=True) + 1e-3).rsqrt()
        patterns.append(pattern)
    spoken = envelopes.square().sum(2).unfold(1, SEGMENT, SEGMENT // 3) > 0.1
    return ((patterns[0] * patterns[1]).sum(2) * spoken).mean((1, 2))
