from streamsep._native.arrays import Reals
from streamsep._native.nodes.ensemble import Ensemble
from streamsep.learn.instruments import Dictionary
from streamsep.nodes.table import Setup

class TNmf(Ensemble):
    def __init__(
        self, setup: Setup, window: Reals, hop: int, dictionary: Dictionary, floor: float
    ) -> None: ...
