from streamsep._native.engine.spectral import SpectralNode
from streamsep._native.guide.spill import SpillGuide
from streamsep.nodes.table import Setup

class Spill(SpectralNode):
    def __init__(self, setup: Setup, guide: SpillGuide) -> None: ...
