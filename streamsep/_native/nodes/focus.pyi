from collections.abc import Mapping

from streamsep._native.arrays import Reals
from streamsep._native.nodes.ilrma import Ilrma
from streamsep.nodes.table import Setup

class Focus(Ilrma):
    def __init__(
        self,
        setup: Setup,
        windows: tuple[Reals, Reals | None],
        longest_s: float,
        tuning: Mapping[str, float],
    ) -> None: ...
