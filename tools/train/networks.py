"""A guide's network, as PyTorch trains it. Inputs and outputs have time first."""

import torch
from torch import Tensor, nn

from streamsep.learn.bands import BANDS

CELL_BOUND = 12  # as in cext/dsp/network.h

State = tuple[Tensor, ...] | None


class Guide(nn.Module):
    """cext/dsp/network.pyx has the diagram. All decisions but the first start near zero."""

    def __init__(self, features: int, settings: int, decisions: int) -> None:
        super().__init__()
        width, whole, narrow = 24, 128, 32
        self.embed = nn.Linear(features, width, bias=False)
        self.tune = nn.Linear(settings, BANDS * width)
        self.squeeze = nn.Linear(width, 4)
        self.gather = nn.Linear(BANDS * 4, whole)
        self.whole = nn.LSTM(whole, whole)
        self.scatter = nn.Linear(whole, BANDS * 8)
        self.narrow = nn.LSTM(width + 8, narrow)
        self.decide = nn.Linear(narrow, decisions)
        with torch.no_grad():
            self.tune.weight *= 0.3
            self.tune.bias *= 0.3
            self.decide.weight[1:] *= 0.1
            self.decide.bias.zero_()

    def forward(self, features: Tensor, settings: Tensor, state: State) -> tuple[Tensor, State]:
        frames, clips = features.shape[:2]
        bands = (self.embed(features) + self.tune(settings).view(clips, BANDS, -1)).relu_()
        gathered = self.gather(self.squeeze(bands).flatten(2)).relu_()
        whole, whole_state = self.whole(gathered, state and state[:2])
        context = self.scatter(whole).view(frames, clips, BANDS, -1)
        joined = torch.cat([bands, context], -1).flatten(1, 2)
        narrow, narrow_state = self.narrow(joined, state and state[2:])
        return self.decide(narrow).view(frames, clips, BANDS, -1), (*whole_state, *narrow_state)
