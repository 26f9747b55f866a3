"""The node type `onnx`."""

from streamsep._native.nodes.scripted import Scripted
from streamsep.errors import StreamsepError
from streamsep.hosting.handover import Work, scripted, whole_hops
from streamsep.hosting.needs import Hosted, needs_of
from streamsep.hosting.onnx.framing import (
    WINDOWS,
    EachChannel,
    OneMask,
    OnSamples,
    OnSpectra,
    periodic_window,
)
from streamsep.hosting.onnx.model import Model, Stream
from streamsep.nodes.table import Param, Setup

_LONGEST_MS = 1000
_PARAMS = [
    Param("model", (), "The .onnx file.", "paths", live=False),
    Param("strength", 1.0, "From the input (0) to the model's output (1)."),
    Param(
        "window_ms",
        0.0,
        "For a model that takes spectra. With 0 it gets samples.",
        unit="ms",
        range=(0, _LONGEST_MS),
        live=False,
    ),
    Param(
        "hop_ms",
        0.0,
        "From one step to the next. 0 is half a window, or the samples that the model declares.",
        unit="ms",
        range=(0, _LONGEST_MS),
        live=False,
    ),
    Param("window", "hann", "As in training.", "choice", choices=tuple(WINDOWS), live=False),
    Param("link", False, "One mask for all channels, which keeps the image.", "switch", live=False),
]


def _build(setup: Setup) -> Scripted:
    if len(setup["model"]) != 1:
        raise StreamsepError("give it a model: one .onnx file")
    model = Model(setup["model"][0])
    work, hop, lag = (_on_spectra if setup["window_ms"] else _on_samples)(model, setup)
    title = f"the model {model.path.name}"
    return scripted(setup, title, work, whole_hops(setup, hop, 1), setup.channels, lag)


def _on_samples(model: Model, setup: Setup) -> tuple[Work, int, int]:
    """The work, its hop, and how late it answers."""
    if setup["link"]:
        raise StreamsepError("link needs a model that takes spectra, and so window_ms")
    hop = setup.frames(setup["hop_ms"]) if setup["hop_ms"] else model.fixed_size
    if not hop or hop > setup.frames(_LONGEST_MS):
        raise model.misfit("give it hop_ms, and window_ms if it takes spectra")
    if not (shape := model.samples_shape(hop)):
        raise model.misfit(
            f"it would get {hop} samples at {setup.rate} Hz; check hop_ms and rate_hz, "
            "or give it window_ms if it takes spectra"
        )
    model.try_out(shape)
    return OnSamples([Stream(model, shape) for _ in range(setup.channels)], hop), hop, 0


def _on_spectra(model: Model, setup: Setup) -> tuple[Work, int, int]:
    length = setup.frames(setup["window_ms"])
    hop, bins = setup.frames(setup["hop_ms"]) if setup["hop_ms"] else length // 2, length // 2 + 1
    if not 1 <= hop <= length // 2:
        raise StreamsepError("hop_ms must be at least one frame, and at most half of window_ms")
    if not (shape := model.spectrum_shape(bins)):
        raise model.misfit(
            f"a window of {setup['window_ms']:g} ms at {setup.rate} Hz makes [1, {bins}, 1, 2]; "
            "check window_ms and rate_hz"
        )
    model.try_out(shape)
    change: EachChannel | OneMask
    if setup["link"]:
        steps, rest = divmod(setup.frames(needs_of(setup).latency_ms), hop)
        if rest:
            raise StreamsepError("with link, latency_ms must be a whole number of hops")
        change = OneMask(Stream(model, shape), setup.channels, bins, steps)
    else:
        change = EachChannel([Stream(model, shape) for _ in range(setup.channels)])
    window = periodic_window(setup["window"], length)
    return OnSpectra(change, window, hop, setup.channels), hop, length - hop


NODE = Hosted(
    "onnx",
    "A streaming ONNX model, such as a published denoiser.",
    _PARAMS,
    _build,
    meters={"bypassed": "1 while the input is played because the model was late or failed."},
    strength="strength",
)
