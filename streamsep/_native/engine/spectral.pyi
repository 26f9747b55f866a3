from typing import Final

from streamsep._native.dsp.stft import Stft
from streamsep._native.engine.node import Node

class SpectralNode(Node):
    stft: Final[Stft]
