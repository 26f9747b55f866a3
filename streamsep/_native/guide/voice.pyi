from streamsep._native.dsp.network import Network
from streamsep._native.dsp.stft import Stft

class VoiceGuide:
    def __init__(self, rate: float, stft: Stft, network: Network) -> None: ...
