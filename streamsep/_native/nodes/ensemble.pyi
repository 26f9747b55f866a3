from streamsep._native.dsp.stft import Stft
from streamsep._native.nodes.paced import PacedNode
from streamsep.learn.instruments import Dictionary
from streamsep.nodes.table import Setup

class Ensemble(PacedNode):
    def __init__(self, setup: Setup, stft: Stft, dictionary: Dictionary) -> None: ...
