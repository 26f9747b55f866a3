from streamsep._native.nodes.biquad import SHAPES, Biquad
from streamsep.nodes.table import NodeType, Param

NODE = NodeType(
    "biquad",
    "A second-order filter on every channel.",
    [
        Param("shape", "peak", "Response.", "choice", choices=SHAPES),
        Param(
            "frequency_hz",
            1000.0,
            "Corner or centre; held below half the sample rate.",
            unit="Hz",
            range=(10, 24000),
            scale="log",
        ),
        Param("q", 0.7071, "Sharpness.", range=(0.1, 40), scale="log"),
        Param("gain_db", 0.0, "Height of a peak or shelf.", unit="dB", range=(-40, 40)),
    ],
    Biquad,
)
