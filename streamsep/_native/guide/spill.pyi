from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from streamsep._native.dsp.network import Network
from streamsep._native.dsp.stft import Stft

class SpillGuide(Stft):
    def __init__(
        self, rate: float, networks: Sequence[Network], tuning: Mapping[str, float]
    ) -> None: ...
    def trace(self, sound: NDArray[np.float32]) -> list[NDArray[np.float32]]: ...
