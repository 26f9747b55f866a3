from collections.abc import Mapping
from typing import Any

from streamsep._native.arrays import Reals
from streamsep._native.dsp.network import Network
from streamsep._native.engine.node import Node
from streamsep.nodes.table import Setup

class GuidedFocus(Node):
    def __init__(
        self, setup: Setup, network: Network, window: Reals, span: int, tuning: Mapping[str, Any]
    ) -> None: ...
