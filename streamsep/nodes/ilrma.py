from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from streamsep._native.nodes.ilrma import Ilrma
from streamsep.errors import StreamsepError
from streamsep.nodes import _ilrma_settings as shared
from streamsep.nodes._ilrma_tuning import tuning
from streamsep.nodes.table import NodeType, Param, Setup


def _build(setup: Setup) -> Ilrma:
    sources = setup["sources"] or setup.channels
    if not 2 <= sources <= setup.channels:
        raise StreamsepError(
            f"sources must be from 2 to the number of microphones, {setup.channels}, not {sources}"
        )
    windows = shared.windows(setup.frames(setup["analysis_ms"]), setup.values)
    reference = shared.reference(setup["reference"], setup.channels)
    return Ilrma(setup, sources, 1, windows, shared.LONGEST_HISTORY_S, tuning(), reference)


def _narrowed(values: Mapping[str, Any]) -> NodeType:
    return replace(NODE, inputs=(max(2, values["sources"]), 8))


NODE: NodeType = NodeType(
    "ilrma",
    "Separates sounds that come from different places, with nothing taught.",
    [
        Param(
            "sources",
            0,
            "How many to separate; 0 means as many as there are microphones.",
            "integer",
            range=(0, 8),
            live=False,
        ),
        shared.REFERENCE,
        *shared.LIVE,
        shared.spacing(10.0),
        *shared.timing(lookahead_ms=2.0, mask_ms=6.0),
        shared.BASES,
        *shared.RESOLUTION,
    ],
    _build,
    inputs=(2, 8),
    outputs="each source as heard at the reference microphone",
    meters=shared.BLIND_METERS,
    narrowed=_narrowed,
)
