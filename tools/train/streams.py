"""The order in which a guide hears its scenes."""

from collections.abc import Callable, Iterable, Iterator
from itertools import cycle
from typing import Protocol, TypeVar

import numpy as np
from torch import Tensor

from tools.train.networks import Guide, State

Kind = TypeVar("Kind")


class Clips(Protocol):
    """Scenes that play side by side."""

    state: State  # the network's memories, as the last chunk left them

    def losses(self, network: Guide) -> Iterator[Tensor]:
        """One for each chunk."""


def losses_in_turns(
    network: Guide,
    new_clips: Callable[[Kind], Clips],
    kinds: Iterable[Kind],
    random: np.random.Generator,
    carried_share: float,
) -> Iterator[Tensor]:
    """An endless stream of clips for each kind. The streams take turns, so that steps in a row do
    not hear the same scenes. Some clips begin with the memories of those before them, as when a
    scene changes during use."""

    def stream(kind: Kind) -> Iterator[Tensor]:
        state = None
        while True:
            clips = new_clips(kind)
            if random.random() < carried_share:
                clips.state = state
            yield from clips.losses(network)
            state = clips.state

    return map(next, cycle([stream(kind) for kind in kinds]))
