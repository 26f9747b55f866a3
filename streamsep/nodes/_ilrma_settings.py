"""Settings that the forms of ILRMA share."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamsep._native.dsp.fft import fft_size
from streamsep.errors import StreamsepError
from streamsep.nodes.table import Param

Windows = tuple[NDArray[np.float64], NDArray[np.float64] | None]

LONGEST_HISTORY_S = 30

BASES = Param("bases", 4, "NMF bases for each source.", "integer", range=(1, 32), live=False)
OWN = -1
REFERENCE = Param(
    "reference",
    "1",
    "The microphone at which all sources are heard; if it is dead, the first live one. With own, "
    "output k is the source nearest microphone k, as heard there.",
    "choice",
    choices=(*"12345678", "own"),
    live=False,
)
RESOLUTION = (
    Param(
        "consistent",
        False,
        "Analyse the outputs anew before each update of the source model.",
        "switch",
        live=False,
    ),
    Param(
        "sidelobe_db",
        0.0,
        "Side-lobe level of a Chebyshev analysis window, from 20 up; 0 gives a Hann window.",
        unit="dB",
        range=(0, 3000),
        live=False,
    ),
    Param(
        "source_sidelobe_db",
        0.0,
        "The same for a second window that only the source model sees; 0 gives the first.",
        unit="dB",
        range=(0, 3000),
        live=False,
    ),
)
LIVE = (
    Param(
        "window_s",
        20.0,
        "The most sound to learn from. Pauses do not count.",
        unit="s",
        range=(2, LONGEST_HISTORY_S),
        scale="log",
    ),
    Param("mask", 0.3, "Strength of the mask on what the filters leave.", range=(0, 2)),
    Param("freeze", False, "Keep the present filters.", "switch"),
    Param("follow", True, "Drop old history when a source moves.", "switch"),
    Param("relearn", False, "Forget everything and start again.", "trigger"),
)
METERS = {
    "direction_deg": "Where each source is, from -90 (first microphone's side) to 90.",
    "separation_db": "A blind, cautious estimate of how far each source is lifted.",
    "history_s": "The sound that the filters are learned from.",
    "effort": "1, or the share of its work that the learner does because it was late.",
}
BLIND_METERS = {
    **METERS,
    "trust": "The share of the separation in the outputs; the rest is the microphone.",
}


def timing(lookahead_ms: float, mask_ms: float) -> tuple[Param, ...]:
    return (
        Param(
            "lookahead_ms",
            lookahead_ms,
            "How far the filters see ahead. The latency is this plus mask_ms.",
            unit="ms",
            range=(0, 128),
            live=False,
        ),
        Param(
            "mask_ms", mask_ms, "Span of the mask's frames.", unit="ms", range=(2, 128), live=False
        ),
        Param(
            "analysis_ms",
            288.0,
            "The learner's window. The filters are half as long.",
            unit="ms",
            range=(128, 512),
            live=False,
        ),
    )


def spacing(centimetres: float) -> Param:
    about = "Distance from the first microphone to the last; it only scales the directions."
    return Param("spacing_cm", centimetres, about, unit="cm", range=(1, 300), scale="log")


def reference(choice: str, microphones: int) -> int:
    """Counted from 0, or OWN."""
    if choice == "own":
        return OWN
    if int(choice) > microphones:
        raise StreamsepError(
            f"reference must be own or one of the {microphones} microphones, not {choice}"
        )
    return int(choice) - 1


def windows(frames: int, values: Mapping[str, Any]) -> Windows:
    """The spatial model's window, and the source model's if the outputs are analysed anew."""
    size = fft_size(frames)
    spatial = _window(size, "sidelobe_db", values.get("sidelobe_db", 0))
    if level := values.get("source_sidelobe_db"):
        source = _window(size, "source_sidelobe_db", level)
        return spatial, source * np.linalg.norm(spatial) / np.linalg.norm(source)
    return spatial, spatial if values.get("consistent") else None


def _window(size: int, name: str, sidelobe_db: float) -> NDArray[np.float64]:
    if sidelobe_db == 0:
        return np.hanning(size + 1)[:-1]
    if sidelobe_db < 20:
        raise StreamsepError(f"{name} must be 0, or from 20 dB up, not {sidelobe_db:g}")
    import warnings

    from scipy.signal.windows import chebwin

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that levels under 45 dB do not suit spectral analysis
        return chebwin(size, sidelobe_db, sym=False)
