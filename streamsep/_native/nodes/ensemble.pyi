from streamsep._native.arrays import Reals
from streamsep._native.engine.spectral import SpectralNode
from streamsep.learn.instruments import Dictionary
from streamsep.nodes.table import Setup

class Ensemble(SpectralNode):
    def __init__(self, setup: Setup, window: Reals, hop: int, dictionary: Dictionary) -> None: ...
