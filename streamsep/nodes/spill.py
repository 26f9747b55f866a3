from streamsep._native.guide.spill import SpillGuide
from streamsep._native.nodes.spill import Spill
from streamsep.learn import guides
from streamsep.nodes.table import NodeType, Param, Setup

# Of the canceller; cext/guide/crosstalk.h explains each. The guide was trained with these.
TUNING = {
    "first_doubt": 0.01,
    "least_doubt": 0.002,
    "doubt_decay": 0.85,
    "sway": 0.0003,
    "sway_per_bin": 0.00002,
    "step": 0.8,
    "rest": 0.4,
}


def _build(setup: Setup) -> Spill:
    networks = [guides.network("spill") for _ in range(setup.channels)]
    return Spill(setup, SpillGuide(setup.rate, networks, TUNING))


NODE = NodeType(
    "spill",
    "For a close microphone on each person: takes the other people out of each.",
    [
        Param("floor_db", -40.0, "The most that is taken off.", unit="dB", range=(-60, 0)),
    ],
    _build,
    inputs=(2, 8),
    outputs="the person at each microphone, in the same order",
    meters={"reduction_db": "How far each microphone is turned down."},
)
