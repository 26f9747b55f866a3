"""What the guides are shown. cext/guide/ears_features.h computes the same. All are ratios."""

import torch
from torch import Tensor
from torch.nn.functional import pad

from streamsep.learn import bands
from tools.train.corpus import RATE
from tools.train.frames import HERTZ, HOP, banded, power, smoothed

QUICK_S, SLOW_S, LEVEL_S = 0.025, 0.3, 1.0
FLOOR = 1e-7  # of a band's power, as a share of all bands'


def steering(look_deg: Tensor) -> Tensor:
    """Clips by bins: the factor that puts the right ear in step with the left."""
    return torch.polar(torch.ones(1), -2 * torch.pi * HERTZ * ear_delay_s(look_deg)[:, None])


def ear_delay_s(degrees: Tensor) -> Tensor:
    return 0.00029 * (degrees.deg2rad() + degrees.deg2rad().sin())


def settings(look_deg: Tensor, width_deg: Tensor, span: int) -> Tensor:
    """Clips by settings: the look, the way to each edge of the beam, and the latency."""
    left, look, right = (
        ear_delay_s((look_deg + side * width_deg / 2).clamp(-90, 90)) / 0.0005
        for side in (-1, 0, 1)
    )
    short = torch.full_like(look, 2 - span / HOP)
    return torch.stack(
        [look, look.abs(), 2 * (look - left) - 1.2, 2 * (right - look) - 1.2, short], -1
    )


def floored(powers: Tensor) -> Tensor:
    return powers + FLOOR * powers.sum(-1, keepdim=True) + 1e-20


def ear_features(spectra: Tensor, steer: Tensor) -> Tensor:
    """Time by clips by bands by features."""
    left, right = banded(power(spectra)).unbind(2)
    cross = banded(spectra[:, :, 0] * (spectra[:, :, 1] * steer).conj())
    total = floored(left + right)
    spatial = torch.stack([2 * cross.real, 2 * cross.imag, left - right, total])
    quick = smoothed(spatial.transpose(0, 1), QUICK_S).transpose(0, 1)
    now = spatial[:3] / total
    slow = smoothed(now.transpose(0, 1), SLOW_S).transpose(0, 1)

    level = total.log()
    rise = (level - quick[3].log()).clamp(min=-6) / 2
    loudness = (level - smoothed(level, LEVEL_S)).clamp(-12, 12) / 3
    side = (1.004 - now[0]).log() / 2 + 0.7

    turn = torch.zeros_like(cross)  # of the phase since the last frame, beyond the band's own
    turn[1:] = banded((spectra[1:] * spectra[:-1].conj()).sum(2))
    turn *= torch.polar(torch.ones(1), torch.Tensor(-2 * torch.pi * bands.CENTRES_HZ * HOP / RATE))
    turn[1:] /= (total[1:] + total[:-1]) / 2

    local = torch.stack([*now, level / 3])
    around = pad(local.flatten(0, 1), (1, 1), "replicate").unflatten(0, (4, -1))
    below, above = around[..., :-2] - local, around[..., 2:] - local
    steps = [2 * turn.real - 1, 2 * turn.imag, *below.clamp(-3, 3), *above.clamp(-3, 3)]
    return torch.stack([*now, *(quick[:3] / quick[3]), *slow, side, rise, loudness, *steps], -1)


def filter_features(spectra: Tensor, passed: Tensor, steer: Tensor) -> Tensor:
    """How ILRMA's filter has split the sound, and whether each part comes from the look."""
    stopped = spectra - passed
    cross = banded((passed * stopped.conj()).sum(2))
    powers, alike = [], []
    for part in (passed, stopped):
        powers.append(floored(banded(power(part).sum(2))))
        alike.append(banded(2 * (part[:, :, 0] * (part[:, :, 1] * steer).conj()).real) / powers[-1])
    total = powers[0] + powers[1]
    lead = ((powers[0] + 1e-3 * total) / (powers[1] + 1e-3 * total)).log() / 2
    around = pad(lead, (1, 1), "replicate")
    shared = [2 * cross.real / total, 2 * cross.imag / total]
    return torch.stack([lead, around[..., :-2], around[..., 2:], *shared, *alike], -1)
