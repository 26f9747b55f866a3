from collections.abc import Mapping

from streamsep._native.dsp.stft import Stft
from streamsep._native.guide.voice import VoiceGuide
from streamsep._native.nodes.paced import PacedNode
from streamsep.nodes._targets import Bases
from streamsep.nodes.table import Setup

class MmseStsa(PacedNode):
    def __init__(
        self,
        setup: Setup,
        stft: Stft,
        tuning: Mapping[str, float],
        bases: Bases,
        guides: list[VoiceGuide],
    ) -> None: ...
