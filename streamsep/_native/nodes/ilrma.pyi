from collections.abc import Mapping

from streamsep._native.arrays import Reals
from streamsep._native.engine.node import Node
from streamsep.nodes.table import Setup

class Ilrma(Node):
    def __init__(
        self,
        setup: Setup,
        sources: int,
        images: int,
        windows: tuple[Reals, Reals | None],
        longest_s: float,
        tuning: Mapping[str, float],
        reference: int = 0,
    ) -> None: ...
