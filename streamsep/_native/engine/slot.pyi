from typing import Final

from streamsep._native.engine.learner import Learner
from streamsep._native.engine.node import Node

class Bus:
    channels: Final[int]
    def __init__(self, channels: int) -> None: ...
    @property
    def peaks(self) -> list[float]: ...

class Slot:
    node: Final[Node]
    output: Final[Bus]
    learner: Final[Learner | None]
    def __init__(self, node: Node, dry_channels: int = 0) -> None: ...
    @property
    def faults(self) -> int: ...
