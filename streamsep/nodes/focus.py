from streamsep._native.nodes.focus import Focus
from streamsep.nodes import _ilrma_settings as shared
from streamsep.nodes._ilrma_tuning import tuning
from streamsep.nodes.table import NodeType, Param, Setup


def _build(setup: Setup) -> Focus:
    windows = shared.windows(setup.frames(setup["analysis_ms"]), setup.values)
    return Focus(setup, windows, shared.LONGEST_HISTORY_S, tuning())


NODE = NodeType(
    "focus",
    "ILRMA for a microphone at each ear, left first: picks one talker and keeps their place.",
    [
        Param(
            "look_deg",
            0.0,
            "The talker nearest this direction is chosen; negative is left.",
            unit="deg",
            range=(-90, 90),
        ),
        Param("next_talker", False, "Take the other one, until look_deg moves.", "trigger"),
        *shared.LIVE,
        shared.spacing(22.0),
        *shared.timing(lookahead_ms=2.0, mask_ms=4.0),
        shared.BASES,
    ],
    _build,
    inputs=(2, 2),
    outputs="the chosen talker at the left and right ear, then the surroundings likewise",
    meters={**shared.METERS, "chosen": "Which of the two sources is chosen."},
)
