"""cext/ilrma/guided.pyx, for many clips at once, so that the guide trains beside the
filter that it will steer. Matrices are clips by rows by columns by bins."""

import torch
from torch import Tensor
from torch.fft import irfft, rfft
from torch.nn.functional import pad

from tools.train.corpus import RATE
from tools.train.frames import power

WINDOW, HOP, TAPS, TILE = 4608, 1152, 2304, 8
BINS = WINDOW // 2  # without the highest
VARIANCE_FLOOR = 0.02
QUICK_S, BETTER = 1.0, 0.85

_HANN = torch.hann_window(WINDOW)
_EYE = torch.eye(2)[..., None]


class Demixer:
    def __init__(self, clips: int, lookahead: int, memory_s: Tensor) -> None:
        self.lookahead, self.level = lookahead, torch.zeros(clips)
        self.delay = torch.polar(
            torch.ones(1), torch.arange(BINS) * (-2 * torch.pi * lookahead / WINDOW)
        )
        self.taps = torch.zeros(clips, 2, 2, TAPS)
        self.taps[..., lookahead] = torch.eye(2) / 2
        # A slow memory and a quick one; each has both sources' weighted covariances and the plain.
        self.longest = torch.stack([memory_s, torch.full_like(memory_s, QUICK_S)])
        self.age, self.error = torch.zeros(2, clips), torch.zeros(2, clips)
        self.covariances = torch.zeros(2, clips, 3, 2, 2, BINS, dtype=torch.cfloat)
        self.responses = (_EYE / 2 + 0j).expand(2, clips, 2, 2, BINS)

    def apply(self, mix: Tensor, start: int, end: int) -> Tensor:
        """The filter's output for these samples of clips by ears by samples."""
        first, last = start + self.lookahead - TAPS, end + self.lookahead
        part = pad(mix[..., max(first, 0) : last], (max(-first, 0), max(last - mix.shape[-1], 0)))
        size = part.shape[-1]
        return irfft((rfft(self.taps, size) * rfft(part)[:, None]).sum(2), size)[..., TAPS:]

    def learn(self, mix: Tensor, kept: Tensor, frames: int) -> None:
        """From the last `frames` of the microphones and of the guide's output."""
        x, s = _spectra(mix, frames), _spectra(kept, frames)
        heard, wanted, rest = _tiles(x), _tiles(s), _tiles(x - s)
        loudness = heard.mean(-1)
        seconds = frames * HOP / RATE
        self.level.lerp_(loudness.mean(1), (seconds / (self.age[1] + seconds)))
        even = (1 / (loudness + self.level[:, None] + 1e-20))[..., None].expand_as(heard)
        floor = VARIANCE_FLOOR * heard + 1e-4 / even
        weights = torch.stack([1 / (wanted + floor), 1 / (rest + floor), even], 1)
        cross = x[:, 0] * x[:, 1].conj()
        products = torch.stack([*power(x).unbind(1), cross.real, cross.imag], -1)
        sums = weights.permute(0, 3, 1, 2) @ products.unflatten(2, (-1, TILE)).transpose(
            1, 2
        ).flatten(3)
        a, d, re, im = (sums.transpose(1, 2).reshape(-1, 3, BINS, 4) / frames).unbind(-1)
        c = torch.complex(re, im)
        fresh = torch.stack([a + 0j, c, c.conj(), d + 0j], 2).unflatten(2, (2, 2))

        low = BINS // 4
        misses = (
            _times(self.responses[..., None, :low], x[:, :, None, :, :low], -4)
            - s[:, :, None, :, :low]
        )
        self.error = 0.5 * self.error + (power(misses).sum((2, 3, 5)) * even[..., 0]).sum(-1)
        self.age = torch.minimum(self.age + seconds, self.longest)
        self.covariances += (fresh - self.covariances) * (seconds / self.age).clamp(max=1)[
            ..., None, None, None, None
        ]
        moved = self.error[1] < BETTER * self.error[0]
        for state in (self.covariances, self.age, self.error):
            state[0, moved] = state[1, moved]
        self.responses = _projection(self.covariances[:, :, 0], self.covariances[:, :, 1])
        self._fit(self.covariances[0, :, 2], self.responses[0])

    def _fit(self, q: Tensor, response: Tensor) -> None:
        """As cext/ilrma/render/fit.pxi does."""
        level = (q[:, 0, 0] + q[:, 1, 1]).real.unflatten(1, (-1, 32)).mean(2) + 1e-12
        mean = level.mean(1, keepdim=True)
        scale = (1 / (mean * (level / mean + 1e-5).sqrt())).repeat_interleave(32, 1)
        q = q * scale[:, None, None]
        target = (_times(response, q) + 0.5e-5 * _EYE) * self.delay
        q, inverse = q + 1e-5 * _EYE, _inverse(q + 1e-4 * _EYE)

        def through(matrix: Tensor, taps: Tensor) -> Tensor:
            return irfft(_times(rfft(taps, WINDOW)[..., :BINS], matrix), WINDOW)[..., :TAPS]

        residual = irfft(target, WINDOW)[..., :TAPS] - through(q, self.taps)
        direction, last = torch.zeros_like(residual), torch.ones(1)
        for _ in range(2):
            image = through(inverse, residual)
            fit = (residual * image).sum((2, 3), keepdim=True) + 1e-20
            direction = image + fit / last * direction
            image = through(q, direction)
            step = fit / ((direction * image).sum((2, 3), keepdim=True) + 1e-12)
            self.taps, residual, last = self.taps + step * direction, residual - step * image, fit


def _spectra(sound: Tensor, frames: int) -> Tensor:
    """Clips by ears by frames by bins."""
    length = WINDOW + (frames - 1) * HOP
    newest = pad(sound[..., -length:], (max(0, length - sound.shape[-1]), 0))
    return rfft(newest.unfold(-1, WINDOW, HOP) * _HANN)[..., :BINS]


def _tiles(spectra: Tensor) -> Tensor:
    return (
        torch.view_as_real(spectra)
        .square()
        .sum(1)
        .reshape(len(spectra), -1, BINS // TILE, 2 * TILE)
        .sum(-1)
        / TILE
    )


def _times(a: Tensor, b: Tensor, rows: int = -3) -> Tensor:
    (a0, a1), (b0, b1) = a.split(1, rows + 1), b.split(1, rows)
    return torch.addcmul(a0 * b0, a1, b1)


def _inverse(m: Tensor) -> Tensor:
    a, b, c, d = m.flatten(-3, -2).unbind(-2)
    scale = 1 / ((a * d - b * c).real.abs() + 1e-30)
    return (torch.stack([d, -b, -c, a], -2) * scale[..., None, :]).unflatten(-2, (2, 2))


def _projection(wanted: Tensor, rest: Tensor) -> Tensor:
    """a w for the wanted source, where w is the row that ILRMA's pairwise update gives it."""

    def loaded(u: Tensor) -> Tensor:
        trace = (u[..., :1, :1, :] + u[..., 1:, 1:, :]).real + 1e-12
        return u * (1 / trace) + 1e-5 * _EYE

    m = _times(loaded(rest), _inverse(loaded(wanted)))
    a, b, c, d = m[..., None, None, :].flatten(-5, -4).unbind(-4)
    mean = (a + d).real / 2
    gap = ((a - d).square() / 4 + b * c).real.clamp(min=0).sqrt() + 1e-3 * mean
    return (m - (mean - gap) * _EYE) * (0.5 / gap)
