from typing import Final

from streamsep._native.arrays import Floats
from streamsep.nodes.table import Setup

class Node:
    rate: Final[float]
    inputs: Final[int]
    outputs: Final[int]
    latency: Final[int]
    period: Final[int]
    delay: Final[int]
    def __init__(self, setup: Setup) -> None: ...
    def set(self, name: str, value: float) -> None: ...
    def meters(self) -> dict[str, Floats]: ...
