from collections.abc import Sequence

from streamsep._native.engine.node import Node
from streamsep.nodes.table import Setup

class Mix(Node):
    def __init__(
        self, setup: Setup, outputs: int, matrix: Sequence[Sequence[float]] | None
    ) -> None: ...
