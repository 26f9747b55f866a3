"""What the voice guide is shown, and what comes of its decisions, as in cext/guide/voice.h.

Spectra are time by clips by bins. The network takes the bands in groups of four.
"""

import torch
from torch import Tensor
from torch.nn.functional import pad

from streamsep.learn import bands
from tools.train.corpus import RATE
from tools.train.frames import Frames, power, smoothed

WINDOW = bands.VOICE_WINDOW_MS * RATE // 1000
HERTZ = torch.fft.rfftfreq(WINDOW, 1 / RATE)
SHARES = torch.from_numpy(bands.shares(HERTZ.numpy(), bands.VOICE_CENTRES_HZ)).float()
MEANS = (SHARES / SHARES.sum(1, keepdim=True)).T.contiguous()
BANDS, GROUP = len(SHARES), 4
QUICK_S, SLOW_S, LEVEL_S, FALL_S, RISE_S = 0.03, 0.6, 1.5, 0.08, 3.0
FLOOR = 1e-8  # of a band's power, as a share of all bands'

_NEAR = torch.eye(BANDS)[(torch.arange(BANDS)[:, None] + torch.arange(-4, 5)).clamp(0, BANDS - 1)]
AROUND = _NEAR.mean(1).T.contiguous()
COMBS, TAPER, SCALES = map(torch.Tensor, bands.combs())


def settings(frames: Frames) -> Tensor:
    return torch.Tensor([bands.voice_haste(1000 * frames.hop / RATE)])


def features(spectra: Tensor, hop: int) -> tuple[Tensor, Tensor]:
    """Time by clips by groups by features; and each bin's level above that of its surroundings."""
    powers = power(spectra)
    banded = powers @ MEANS
    least = FLOOR * banded.sum(-1, keepdim=True) + 1e-20
    banded += least
    level = banded.log()
    overall = 2 * smoothed(banded.sqrt().mean(-1, keepdim=True), LEVEL_S, hop).log()
    quick, around = smoothed(banded, QUICK_S, hop).log(), level @ AROUND
    ripple = (level - around).clamp(-6, 6)
    steps = spectra[..., 1:] * spectra[..., :-1].conj()  # their phase tells when in the frame
    pairs = (powers[..., 1:] + powers[..., :-1]) @ MEANS[1:] + least
    fits = 0.8 * SCALES * (ripple[..., : len(TAPER)] * TAPER @ COMBS.T)
    shown = [
        (level - overall).clamp(-16, 12) / 4 + 0.5,
        (level - smoothed(level, SLOW_S, hop)).clamp(-12, 12) / 3,
        (quick - _valleys(quick, hop)).clamp(-4, 14) / 3 - 0.5,
        (level - quick).clamp(min=-6) / 1.5 + 0.3,
        ripple / 1.5,
        4 * (steps.real.contiguous() @ MEANS[1:]) / pairs + 1,
        4 * (steps.imag.contiguous() @ MEANS[1:]) / pairs,
        pad(1.5 * fits.softmax(-1) @ COMBS, (0, BANDS - len(TAPER))),
    ]
    grouped = torch.stack([one.unflatten(-1, (-1, GROUP)) for one in shown], -2).flatten(-2)
    return grouped, ((powers + least).log() - around @ SHARES).clamp(-6, 6)


def _valleys(levels: Tensor, hop: int) -> Tensor:
    """Follows a level quickly down, and slowly up."""
    valleys, valley = torch.empty_like(levels), levels[0]
    for t, level in enumerate(levels):
        fall, rise = (max(hop / RATE / seconds, 1 / (t + 1)) for seconds in (FALL_S, RISE_S))
        valley = torch.minimum(valley.lerp(level, fall), valley.lerp(level, rise), out=valleys[t])
    return valleys


def log_odds(decisions: Tensor, detail: Tensor) -> Tensor:
    """The logarithm of each bin's a priori signal-to-noise ratio."""
    base, slope = (part.flatten(2) @ SHARES for part in decisions.split(GROUP, -1))
    return 5 * base + slope * detail


def gains(log_xi: Tensor) -> Tensor:
    """The estimator's, at rho = 1 and gamma = 1 + xi, to within 0.1 dB."""
    xi = log_xi.clamp(-25, 25).exp() + 2e-4
    with torch.no_grad():
        factor = 1 - 0.5 / (xi + 0.75 + 1.58 / (1 + 0.45 * xi))
    return (factor * xi / (1 + xi)).sqrt()
