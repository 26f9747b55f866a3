from streamsep._native.nodes.focus import Focus
from streamsep._native.nodes.guided_focus import GuidedFocus
from streamsep.learn import bands, guides
from streamsep.nodes import _ilrma_settings as shared
from streamsep.nodes._ilrma_tuning import tuning
from streamsep.nodes.table import NodeType, Param, Setup


def _build(setup: Setup) -> Focus | GuidedFocus:
    windows = shared.windows(setup.frames(setup["analysis_ms"]), setup.values)
    if not setup["guide"]:
        return Focus(setup, windows, shared.LONGEST_HISTORY_S, tuning())
    span = 2 * int(min(setup["mask_ms"], 2 * bands.HOP_MS) * setup.rate / 2000)
    return GuidedFocus(setup, guides.network("ears"), windows[0], span, tuning())


NODE = NodeType(
    "focus",
    "For a microphone at each ear, left first: keeps the talker you face, where they stand.",
    [
        Param(
            "look_deg",
            0.0,
            "The talker nearest this direction is chosen; negative is left.",
            unit="deg",
            range=(-90, 90),
        ),
        Param(
            "width_deg",
            60.0,
            "The guide keeps every talker within a beam this wide.",
            unit="deg",
            range=(20, 150),
        ),
        Param("next_talker", False, "Take the next one, until look_deg moves.", "trigger"),
        *shared.LIVE,
        shared.spacing(22.0),
        Param(
            "guide",
            True,
            "A network finds the talker, and uses at most 8 of mask_ms. Without it, blind ILRMA "
            "with its `bases` separates any two sounds, if nothing moves.",
            "switch",
            live=False,
        ),
        *shared.timing(lookahead_ms=1.0, mask_ms=5.0),
        shared.BASES,
    ],
    _build,
    inputs=(2, 2),
    outputs="the chosen talker at the left and right ear, then the surroundings likewise",
    meters={
        **shared.BLIND_METERS,
        "chosen": "Which of two sources is chosen; with the guide, 2 after next_talker.",
    },
)
