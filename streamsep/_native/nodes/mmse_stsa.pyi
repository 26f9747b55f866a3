from collections.abc import Mapping

from streamsep._native.dsp.stft import Stft
from streamsep._native.engine.spectral import SpectralNode
from streamsep._native.guide.voice import VoiceGuide
from streamsep.nodes._targets import Bases
from streamsep.nodes.table import Setup

class MmseStsa(SpectralNode):
    def __init__(
        self,
        setup: Setup,
        stft: Stft,
        tuning: Mapping[str, float],
        bases: Bases,
        guides: list[VoiceGuide],
    ) -> None: ...
