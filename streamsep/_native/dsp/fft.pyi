from typing import Final

import numpy as np
from numpy.typing import NDArray

from streamsep._native.arrays import Floats, Reals

def fft_size(least: int) -> int: ...

class Fft:
    size: Final[int]
    bins: Final[int]
    def __init__(self, size: int) -> None: ...
    def rfft(self, samples: Reals) -> NDArray[np.complex64]: ...
    def irfft(self, spectrum: NDArray[np.complexfloating]) -> Floats: ...
