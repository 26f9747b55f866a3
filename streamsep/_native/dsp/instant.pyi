from typing import Final

from streamsep._native.arrays import Reals
from streamsep._native.dsp.stft import Stft

class InstantStft(Stft):
    taps: Final[int]
    def __init__(self, inputs: int, outputs: int, analysis: Reals, hop: int, taps: int) -> None: ...
