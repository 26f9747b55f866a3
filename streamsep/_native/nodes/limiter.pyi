from streamsep._native.engine.node import Node
from streamsep.nodes.table import Setup

class Limiter(Node):
    def __init__(self, setup: Setup, lookahead: int) -> None: ...
