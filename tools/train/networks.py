"""A guide's network, as PyTorch trains it. Inputs and outputs have time first."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn

CELL_BOUND = 12  # as in cext/dsp/network.h

State = tuple[Tensor, ...] | None


@dataclass(frozen=True)
class Sizes:
    """All but `settings` and `whole` are for each band."""

    bands: int
    features: int
    settings: int
    decisions: int
    width: int = 24
    squeezed: int = 4
    whole: int = 128
    context: int = 8
    narrow: int = 32


class Guide(nn.Module):
    """cext/dsp/network.pyx has the diagram. All but the `leading` decisions start near zero."""

    def __init__(self, sizes: Sizes, leading: int = 1) -> None:
        super().__init__()
        self.bands, width, whole = sizes.bands, sizes.width, sizes.whole
        self.embed = nn.Linear(sizes.features, width, bias=False)
        self.tune = nn.Linear(sizes.settings, self.bands * width)
        self.squeeze = nn.Linear(width, sizes.squeezed)
        self.gather = nn.Linear(self.bands * sizes.squeezed, whole)
        self.whole = nn.LSTM(whole, whole)
        self.scatter = nn.Linear(whole, self.bands * sizes.context)
        self.narrow = nn.LSTM(width + sizes.context, sizes.narrow)
        self.decide = nn.Linear(sizes.narrow, sizes.decisions)
        with torch.no_grad():
            self.tune.weight *= 0.3
            self.tune.bias *= 0.3
            self.decide.weight[leading:] *= 0.1
            self.decide.bias.zero_()

    def forward(self, features: Tensor, settings: Tensor, state: State) -> tuple[Tensor, State]:
        frames, clips = features.shape[:2]
        bands = (self.embed(features) + self.tune(settings).view(clips, self.bands, -1)).relu_()
        gathered = self.gather(self.squeeze(bands).flatten(2)).relu_()
        whole, whole_state = self.whole(gathered, state and state[:2])
        context = self.scatter(whole).view(frames, clips, self.bands, -1)
        joined = torch.cat([bands, context], -1).flatten(1, 2)
        narrow, narrow_state = self.narrow(joined, state and state[2:])
        decisions = self.decide(narrow).view(frames, clips, self.bands, -1)
        return decisions, (*whole_state, *narrow_state)


def carried(state: State) -> State:
    """For the next step, which does not learn from this one's."""
    return state and tuple(part.detach().clamp(-CELL_BOUND, CELL_BOUND) for part in state)
