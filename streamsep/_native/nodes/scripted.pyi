from collections.abc import Callable

from streamsep._native.arrays import Floats, Reals
from streamsep._native.engine.node import Node
from streamsep.nodes.table import Setup

class Scripted(Node):
    def __init__(
        self,
        setup: Setup,
        job: Callable[[Floats, dict[str, float]], Reals | None],
        block: int,
        outputs: int,
        lag: int,
    ) -> None: ...
