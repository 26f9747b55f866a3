from streamsep._native.nodes.gain import Gain
from streamsep.nodes.table import NodeType, Param

NODE = NodeType(
    "gain",
    "Changes the level of every channel.",
    [
        Param("gain_db", 0.0, "Level.", unit="dB", range=(-120, 40)),
        Param("mute", False, "Silence.", "switch"),
        Param("invert", False, "Flip the polarity.", "switch"),
    ],
    Gain,
)
