from streamsep.plugin import NodeType, Param

from .kernel import Tremolo

NODE = NodeType(
    "tremolo",
    "Swings the level of every channel.",
    [
        Param("speed_hz", 5.0, "Swings a second.", unit="Hz", range=(0.1, 20), scale="log"),
        Param("depth", 0.5, "How far the level dips."),
    ],
    Tremolo,
    meters={"level": "The present gain."},
)
