from typing import Final

from streamsep._native.arrays import Floats
from streamsep._native.engine.ring import Ring

class Source:
    channels: Final[int]
    def __init__(self, channels: int) -> None: ...
    def take(self, frames: int, now: float = 0) -> Floats: ...

class Feed(Source):
    ring: Final[Ring]
    taps: Final[int]
    def __init__(self, channels: int, source_rate: float, rate: float) -> None: ...
    @property
    def dropouts(self) -> int: ...
