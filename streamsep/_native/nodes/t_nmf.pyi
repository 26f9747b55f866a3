from streamsep._native.dsp.stft import Stft
from streamsep._native.nodes.ensemble import Ensemble
from streamsep.learn.instruments import Dictionary
from streamsep.nodes.table import Setup

class TNmf(Ensemble):
    def __init__(self, setup: Setup, stft: Stft, dictionary: Dictionary, floor: float) -> None: ...
