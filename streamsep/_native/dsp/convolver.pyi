from typing import Final

from streamsep._native.dsp.memory import Memory

class Partitioner:
    def __init__(self, memory: Memory, size: int, terms: int) -> None: ...

class Convolver:
    inputs: Final[int]
    outputs: Final[int]
    hop: Final[int]
    partitions: Final[int]
    def __init__(self, inputs: int, outputs: int, taps: int, hop: int, fade: int) -> None: ...
    def narrow_tail(self, head: int, band: float) -> None: ...
