from streamsep._native.engine.node import Node
from streamsep.nodes.table import Setup

class Align(Node):
    def __init__(self, setup: Setup, frames: int) -> None: ...

class Delay(Node):
    def __init__(self, setup: Setup, longest_ms: float) -> None: ...
