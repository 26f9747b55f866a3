from streamsep._native.engine.node import Node
from streamsep._native.engine.slot import Slot
from streamsep.nodes.table import Setup

class Adapter(Node):
    def __init__(
        self, setup: Setup, node: Node, block: int, unreported: int, glides: bool, strength: str
    ) -> None: ...
    def set(self, name: str, value: float) -> None: ...

class AdapterSlot(Slot):
    def __init__(self, node: Adapter, dry_channels: int) -> None: ...
