from collections.abc import Mapping
from typing import Final

from streamsep._native.arrays import Reals

class Network:
    bands: Final[int]
    inputs: Final[int]
    settings: Final[int]
    outputs: Final[int]
    def __init__(self, arrays: Mapping[str, Reals], bands: int) -> None: ...
