from streamsep._native.arrays import Reals
from streamsep._native.dsp.cepstral import Timbre
from streamsep._native.dsp.stft import Stft
from streamsep._native.nodes.ensemble import Ensemble
from streamsep.learn.instruments import Dictionary
from streamsep.nodes.table import Setup

class CepstralNmf(Ensemble):
    def __init__(
        self,
        setup: Setup,
        stft: Stft,
        dictionary: Dictionary,
        cepstra: Timbre,
        centroids: Reals,
        steps: int,
    ) -> None: ...
