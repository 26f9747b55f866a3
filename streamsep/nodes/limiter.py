from streamsep._native.nodes.limiter import Limiter
from streamsep.nodes.table import NodeType, Param

NODE = NodeType(
    "limiter",
    "Keeps sample peaks under a ceiling, with one gain for all channels.",
    [
        Param("ceiling_db", -1.0, "The highest peak.", unit="dBFS", range=(-60, 0)),
        Param("release_ms", 100.0, "Recovery time.", unit="ms", range=(1, 2000), scale="log"),
        Param(
            "lookahead_ms",
            1.0,
            "Time to turn down before a peak; this is the latency.",
            unit="ms",
            range=(0, 20),
            live=False,
        ),
    ],
    lambda setup: Limiter(setup, setup.frames(setup["lookahead_ms"])),
    meters={"reduction_db": "How far the level is turned down."},
)
