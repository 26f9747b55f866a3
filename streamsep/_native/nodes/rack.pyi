from collections.abc import Sequence
from typing import Final

from streamsep._native.engine.node import Node
from streamsep.hosting.effects.rack import Rack
from streamsep.nodes.table import Setup

FRAMES: Final[int]

class Instance:
    has_worker: Final[bool]
    def __init__(self) -> None: ...
    def bind(self, handle: int, run: int, activate: int, deactivate: int) -> None: ...
    def settle(self, frames: int) -> None: ...

class RackNode(Node):
    def __init__(self, setup: Setup, rack: Rack, sources: Sequence[int], latency: int) -> None: ...
