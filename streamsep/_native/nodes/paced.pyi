from streamsep._native.dsp.stft import Stft
from streamsep._native.engine.spectral import SpectralNode
from streamsep.nodes.table import Setup

class PacedNode(SpectralNode):
    def __init__(self, setup: Setup, stft: Stft) -> None: ...
