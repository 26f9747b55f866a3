"""From the ears guide's decisions to sound. cext/guide/ears.h does the same."""

import torch
from torch import Tensor

from tools.train.frames import SHARES

# A matrix is [ear][own, other][re, im].
_IDENTITY = torch.tensor([1.0, 0, 0, 0, 1, 0, 0, 0])[:, None]
_NULL_SIGNS = torch.tensor([-1.0, 1, 1, -1])[:, None, None]
_PAIRS = torch.kron(SHARES.contiguous(), torch.eye(2))  # spreads complex gains from bands to bins


def kept_spectra(
    decisions: Tensor, features: Tensor, spectra: Tensor, passed: Tensor, steer: Tensor
) -> Tensor:
    """gate (x + entries x - pull null (left - right) - trust (x - passed)) + extra passed"""
    gate, pull, entries, trust, extra = (
        decisions.transpose(2, 3).contiguous().split([1, 1, 8, 1, 1], 2)
    )
    gate = (2 * gate).sigmoid()
    alike, quadrature, louder = features[..., 6:9].unbind(-1)
    null = torch.stack([louder, -quadrature], 2) / (2.1 - 2 * alike)[:, :, None]
    pattern = (_NULL_SIGNS * null[:, :, None]).flatten(2, 3)
    matrix = gate * ((1 - trust) * _IDENTITY + entries + pull * pattern)
    gains = matrix.unflatten(2, (4, 2)).transpose(3, 4).flatten(3) @ _PAIRS
    left, right = spectra.unbind(2)
    inputs = torch.stack([left, right * steer, right, left * steer.conj()], 2)
    own, other = (
        (torch.view_as_complex(gains.unflatten(3, (-1, 2))) * inputs).unflatten(2, (2, 2)).unbind(3)
    )
    return own + other + ((gate * trust + extra) @ SHARES) * passed
