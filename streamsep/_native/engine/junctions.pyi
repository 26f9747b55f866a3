from streamsep._native.engine.node import Node
from streamsep.nodes.table import Setup

class Crossfade(Node):
    def __init__(self, setup: Setup, hold: int, length: int) -> None: ...
    @property
    def over(self) -> bool: ...

class Router(Node):
    def __init__(self, setup: Setup, outputs: int) -> None: ...
