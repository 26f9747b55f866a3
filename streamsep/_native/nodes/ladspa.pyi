from collections.abc import Collection, Sequence
from typing import Final

from streamsep._native.engine.node import Node
from streamsep.hosting.ladspa.rack import Rack
from streamsep.nodes.table import Param, Setup

FRAMES: Final[int]

class Ladspa(Node):
    def __init__(
        self,
        setup: Setup,
        rack: Rack,
        controls: Sequence[Param],
        meters: Collection[str],
        latency: int,
    ) -> None: ...
