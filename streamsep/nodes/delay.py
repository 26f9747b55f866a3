from streamsep._native.nodes.delay import Delay
from streamsep.nodes.table import NodeType, Param

_LONGEST_MS = 2000

NODE = NodeType(
    "delay",
    "Delays every channel. It is meant to be heard, so it is not compensated as latency.",
    [Param("delay_ms", 0.0, "Time, to the nearest sample.", unit="ms", range=(0, _LONGEST_MS))],
    lambda setup: Delay(setup, _LONGEST_MS),
)
