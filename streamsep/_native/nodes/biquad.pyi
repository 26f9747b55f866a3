from typing import Final

from streamsep._native.engine.node import Node
from streamsep.nodes.table import Setup

SHAPES: Final[tuple[str, ...]]

class Biquad(Node):
    def __init__(self, setup: Setup) -> None: ...
