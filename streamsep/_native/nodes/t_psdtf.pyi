from typing import Any

from numpy.typing import NDArray

from streamsep._native.dsp.stft import Stft
from streamsep._native.nodes.ensemble import Ensemble
from streamsep.learn.instruments import Dictionary
from streamsep.nodes.table import Setup

class TPsdtf(Ensemble):
    def __init__(
        self,
        setup: Setup,
        stft: Stft,
        dictionary: Dictionary,
        lines: NDArray[Any],
        shapes: NDArray[Any],
        floor: float,
    ) -> None: ...
