"""What the nodes that split one channel among taught instruments have in common."""

import math
from dataclasses import replace
from typing import NamedTuple

from streamsep._native.dsp.slack import SlackStft, slack_within
from streamsep.errors import StreamsepError
from streamsep.learn.instruments import Dictionary, analysis_window, assemble, check_size, trainer
from streamsep.learn.teach import teach
from streamsep.nodes.table import MAX_CHANNELS, TEACH, Param, Setup

T_FLOOR = 1e-4  # of the mean power, added to every variance

WINDOW = Param(
    "window_ms",
    128.0,
    "Length of a frame, and so the latency. Longer ones tell close partials apart.",
    unit="ms",
    range=(8, 512),
    scale="log",
    live=False,
)
HOP = Param(
    "hop_ms",
    0.0,
    "From one frame to the next; 0 is a quarter of the window.",
    unit="ms",
    range=(0, 256),
    live=False,
)
BASES = Param(
    "bases",
    48,
    "Spectra learned from each recording: about two for each note.",
    "integer",
    range=(1, 256),
    live=False,
)
DETUNE = Param(
    "detune_cents",
    36.0,
    "How far the learned spectra are retuned, either way. The notes made from them have any pitch.",
    unit="cents",
    range=(0, 100),
    live=False,
)
NU = Param(
    "nu",
    2.0,
    "Degrees of freedom: 1 is Cauchy, which shrugs off outliers, and inf is Itakura-Saito.",
    range=(1, 100),
    limits=(0.1, math.inf),
    scale="log",
)
T_STEPS = Param(
    "t_steps", 2, "Student-t updates of each frame's activations.", "integer", range=(0, 20)
)
ITERATIONS = Param(
    "iterations",
    16,
    "Kullback-Leibler updates of each frame's activations.",
    "integer",
    range=(1, 200),
)
MONOPHONY = Param(
    "monophony",
    1.0,
    "How firmly a taught instrument is held to the one note that it seems to play. "
    "Lower it for chords.",
    range=(0, 4),
)
MILD_MONOPHONY = replace(MONOPHONY, default=0.7)  # where the other players are taught too
PARAMS = (TEACH, WINDOW, HOP, BASES, DETUNE, ITERATIONS, MILD_MONOPHONY)
METERS = {"sounding": "Each output's share of the present power, from 0 to 1."}

_REST_BASES = 24


class Taught(NamedTuple):
    stft: SlackStft
    dictionary: Dictionary


def window_and_hop(rate: int, window_ms: float, hop_ms: float) -> tuple[int, int]:
    """The window and the hop in samples."""
    if hop_ms > window_ms / 2:
        raise StreamsepError(f"hop_ms must be at most half of window_ms, which is {window_ms:g}")
    length = round(window_ms * rate / 1000)
    return length, max(1, round(hop_ms * rate / 1000) if hop_ms else length // 4)


def rest_bases(asked: int, instruments: int) -> int:
    """One instrument alone has nothing to be told from, unless there is a rest."""
    return asked or (_REST_BASES if instruments == 1 else 0)


def check_instruments(count: int, least: int) -> None:
    if 0 < count < least:
        raise StreamsepError(
            "only one instrument has been taught; give --teach once for each, "
            "or use t-nmf (the preset duet), which can split one from the rest"
        )
    if count >= MAX_CHANNELS:
        raise StreamsepError(f"at most {MAX_CHANNELS - 1} instruments can be taught, not {count}")


def taught(setup: Setup, free: int | None = None) -> Taught:
    """`free` is None for a node that cannot learn the rest."""
    length, hop = window_and_hop(setup.rate, setup["window_ms"], setup["hop_ms"])
    check_instruments(len(setup["teach"]), 2 if free is None else 1)
    check_size(max(2, len(setup["teach"])) * setup["bases"], setup["detune_cents"], length // 2)
    models = teach(setup["teach"], trainer(setup.values), usual=2)
    free = 0 if free is None else rest_bases(free, len(models))
    dictionary = assemble(models, setup.rate, length, setup["detune_cents"], free)
    slack = slack_within(length, hop)
    analysis, synthesis = analysis_window(length), analysis_window(length - slack)
    return Taught(SlackStft(1, dictionary.sources, analysis, hop, synthesis, slack), dictionary)
