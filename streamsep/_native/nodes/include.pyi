from streamsep._native.engine.node import Node
from streamsep.nodes.table import Setup

class Relay(Node):
    def __init__(self, setup: Setup, first: int) -> None: ...
