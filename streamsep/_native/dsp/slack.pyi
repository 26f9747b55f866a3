from streamsep._native.arrays import Reals
from streamsep._native.dsp.stft import Stft

def slack_within(latency: int, hop: int) -> int: ...

class SlackStft(Stft):
    def __init__(
        self, inputs: int, outputs: int, analysis: Reals, hop: int, synthesis: Reals, slack: int
    ) -> None: ...
