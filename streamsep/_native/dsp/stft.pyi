from typing import Final

import numpy as np
from numpy.typing import NDArray

from streamsep._native.arrays import Reals

def sine_window(length: int) -> NDArray[np.float64]: ...
def low_delay_windows(
    length: int, span: int
) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
def dual_window(analysis: Reals, hop: int, shape: Reals | None = None) -> Reals: ...

class Stft:
    inputs: Final[int]
    outputs: Final[int]
    window: Final[int]
    hop: Final[int]
    size: Final[int]
    bins: Final[int]
    latency: Final[int]
    def __init__(
        self,
        inputs: int,
        outputs: int,
        analysis: Reals,
        hop: int,
        synthesis: Reals | None = None,
        size: int = 0,
    ) -> None: ...
