"""From PyTorch's layers to the arrays that cext/dsp/network.pyx takes."""

from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from streamsep.learn.guides import KIND
from streamsep.learn.model import Model, save_model
from tools.train.networks import Guide


def save_guide(network: Guide, name: str, path: Path, steps: int) -> None:
    save_model(Model(KIND, {"guide": name, "steps": steps}, arrays_of(network)), path)


def arrays_of(network: Guide) -> dict[str, NDArray[np.float16]]:
    tune, gather, scatter = network.tune, network.gather, network.scatter

    def by_channel(rows: Tensor) -> Tensor:
        """From [band][channel] to [channel][band]."""
        return rows.unflatten(0, (network.bands, -1)).transpose(0, 1).flatten(0, 1)

    layers = {
        "tune": (by_channel(tune.weight), by_channel(tune.bias)),
        "gather": (by_channel(gather.weight.T).T, gather.bias),
        "whole": _joined(network.whole),
        "scatter": (by_channel(scatter.weight), by_channel(scatter.bias)),
        "embed": (network.embed.weight, torch.zeros(network.embed.out_features)),
        "squeeze": (network.squeeze.weight, network.squeeze.bias),
        "narrow": _joined(network.narrow),
        "decide": (network.decide.weight, network.decide.bias),
    }
    return {
        layer + suffix: values.detach().half().contiguous().numpy()
        for layer, parts in layers.items()
        for suffix, values in zip(("", "_bias"), parts, strict=True)
    }


def _joined(lstm: nn.LSTM) -> tuple[Tensor, Tensor]:
    from_input, from_hidden, *biases = lstm.parameters()
    return torch.cat([from_input, from_hidden], 1), biases[0] + biases[1]
