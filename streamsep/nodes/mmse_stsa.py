from dataclasses import asdict

from streamsep._native.dsp.instant import InstantStft
from streamsep._native.dsp.slack import SlackStft, slack_within
from streamsep._native.dsp.stft import Stft, low_delay_windows
from streamsep._native.guide.voice import VoiceGuide
from streamsep._native.nodes.mmse_stsa import MmseStsa
from streamsep.errors import StreamsepError
from streamsep.learn import guides
from streamsep.nodes._ensemble import MONOPHONY
from streamsep.nodes._targets import TARGETS, WITH_NMF, bases_for, trainer
from streamsep.nodes.table import TEACH, NodeType, Param, Setup

_SHORTEST_SPAN_MS = 2
_INSTANT_FILTER_MS = 4
_GUIDED_WINDOWS_MS = 24, 48
_SLACK_FROM_MS = 24  # a shorter latency has none to spare


def _fixed(name: str, default: float, text: str, unit: str, low: float, high: float) -> Param:
    return Param(
        name, default, text, "number" if unit else "integer", unit, (low, high), live=False
    )


PARAMS = [
    Param("strength", 1.0, "A factor on the noise estimate; 0 removes nothing.", range=(0, 4)),
    Param("floor_db", -30.0, "The most that is taken off.", unit="dB", range=(-60, 0)),
    Param(
        "smoothing_ms",
        20.0,
        "Memory of the signal-to-noise ratio. More is calmer, less keeps attacks.",
        unit="ms",
        range=(1, 1000),
        scale="log",
    ),
    Param(
        "prior",
        "adaptive",
        "Whether the shape of the prior follows the target, or is `rho`.",
        "choice",
        choices=("adaptive", "fixed"),
    ),
    Param(
        "rho",
        1.0,
        "The fixed prior's shape: 1 is Gaussian, less is peakier.",
        range=(0.05, 4),
        scale="log",
    ),
    Param(
        "prior_offset",
        0.0,
        "The last channel's rho is 2 to this power times the first's.",
        range=(-4, 4),
    ),
    Param("link", 1.0, "From a gain for each channel (0) to one for all, which keeps the image."),
    Param("selectivity", 0.145, "How closely sound must match the target to be kept."),
    MONOPHONY,
    Param("deformation", 1.0, "How far the taught bases follow the target's actual colour."),
    Param(
        "adapt_s",
        3.0,
        "How long the noise is remembered.",
        unit="s",
        range=(0.3, 60),
        scale="log",
    ),
    Param("freeze", False, "Stop learning the noise, the colour and the prior.", "switch"),
    Param(
        "listen",
        "kept",
        "Which part to put out. The two add up to the input.",
        "choice",
        choices=("kept", "removed"),
    ),
    Param("port_db", 0.0, "Gain on the `noise` port.", unit="dB", range=(-40, 20)),
    Param(
        "port_smoothing_ms",
        0.0,
        "Smoothing of the `noise` port's power.",
        unit="ms",
        range=(0, 200),
    ),
    Param(
        "noise_from",
        "guide",
        "Supervised NMF, the speech-presence tracker, only the `noise` port, or NMF and a network "
        "that knows voices. That needs speech as the target and a window of 24 to 48 ms; otherwise "
        "NMF works alone.",
        "choice",
        choices=("nmf", "tracker", "port", "guide"),
        live=False,
    ),
    Param(
        "target",
        "speech",
        "What is kept. Speech has a built-in dictionary; an instrument must be taught.",
        "choice",
        choices=tuple(TARGETS),
        live=False,
    ),
    TEACH,
    _fixed("window_ms", 32.0, "Length of a frame.", "ms", 4, 256),
    _fixed("hop_ms", 16.0, "Time between frames; at most half the latency is used.", "ms", 1, 128),
    _fixed(
        "latency_ms",
        256.0,
        "The latency is this or the window, if shorter. Below 2 it is none, with coarse gains.",
        "ms",
        0,
        256,
    ),
    Param(
        "spread",
        False,
        "Share a frame's work among callbacks. Adds a hop of latency.",
        "switch",
        live=False,
    ),
    _fixed("iterations", 9, "NMF updates for each frame.", "", 1, 100),
    _fixed("free_bases", 31, "Spectra that learn the noise.", "", 1, 256),
    _fixed("bases", 96, "Spectra to learn from teaching audio.", "", 1, 512),
    _fixed(
        "band_hz",
        8000.0,
        "Top of the bases; above it, only steady noise is removed.",
        "Hz",
        2000,
        48000,
    ),
]


def _build(setup: Setup) -> MmseStsa:
    _check_sources(setup)
    stft, target = _stft(setup), TARGETS[setup["target"]]
    bases = bases_for(setup, stft)
    voices = [
        VoiceGuide(setup.rate, stft, guides.network("voice"))
        for _ in range(setup.channels if _is_guided(setup) else 0)
    ]
    return MmseStsa(setup, stft, asdict(target.tuning), bases, voices)


def _is_guided(setup: Setup) -> bool:
    shortest, longest = _GUIDED_WINDOWS_MS
    suited = setup["target"] == "speech" and shortest <= setup["window_ms"] <= longest
    return suited and setup["noise_from"] == "guide"


def _is_heavy(setup: Setup) -> bool:
    """A guide, or an instrument's many notes, make a frame too much work for one callback."""
    notes = setup["target"] == "instrument" and setup["noise_from"] in WITH_NMF
    return notes or _is_guided(setup)


def _check_sources(setup: Setup) -> None:
    port = setup.ports.get("noise", 0)
    if port not in (0, 1, setup.channels):
        raise StreamsepError(
            f"`noise` has {port} channels; give it one, or one for each input ({setup.channels})"
        )
    if setup["noise_from"] == "port" and not port:
        raise StreamsepError("noise_from is 'port', but nothing is wired to it; add `noise: NODE`")
    if setup["noise_from"] not in WITH_NMF and setup["teach"]:
        raise StreamsepError("only NMF can be taught; set noise_from to 'nmf', or teach nothing")


def _stft(setup: Setup) -> Stft:
    window = setup.frames(setup["window_ms"])
    if setup["latency_ms"] < _SHORTEST_SPAN_MS and not setup["spread"]:
        return _instant_stft(setup, window)
    latency = min(window, setup.frames(max(setup["latency_ms"], _SHORTEST_SPAN_MS)))
    roomy = _is_heavy(setup) and latency >= setup.frames(_SLACK_FROM_MS) and not setup["spread"]
    slack = slack_within(latency, setup.frames(setup["hop_ms"])) if roomy else 0
    analysis, synthesis = low_delay_windows(window, latency - slack)
    hop = min(setup.frames(setup["hop_ms"]), (latency - slack) // 2)
    return SlackStft(setup.inputs, setup.channels, analysis, hop, synthesis, slack)


def _instant_stft(setup: Setup, window: int) -> InstantStft:
    hop = min(setup.frames(setup["hop_ms"]), window // 2)
    analysis, taps = low_delay_windows(window, 2 * hop)[0], setup.frames(_INSTANT_FILTER_MS)
    return InstantStft(setup.inputs, setup.channels, analysis, hop, min(taps, window // 2))


NODE = NodeType(
    "mmse-stsa",
    "Keeps speech or a taught instrument and removes the rest, by the MMSE-STSA estimator.",
    PARAMS,
    _build,
    inputs=(1, 8),
    ports={"noise": "Noise that another node has found; it adds to this node's own estimate."},
    meters={"rho": "The shape of each channel's prior."},
    trainer=trainer,
)
