import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from streamsep._native.engine.node import Node
from streamsep._native.nodes.mix import Mix
from streamsep.errors import StreamsepError
from streamsep.nodes.table import MAX_CHANNELS, NodeType, Param, Setup


def _strips(setup: Setup) -> Sequence[Param]:
    params = []
    for k in range(1, setup.channels + 1):
        params += [
            Param(f"gain{k}_db", 0.0, f"Level of input {k}.", unit="dB", range=(-120, 40)),
            Param(f"mute{k}", False, f"Silence input {k}.", "switch"),
            Param(f"solo{k}", False, f"Hear input {k} and other soloed inputs alone.", "switch"),
        ]
        if not setup["matrix"]:
            spread = 2 * (k - 1) / (setup.channels - 1) - 1 if setup.channels > 1 else 0.0
            place = f"Place of input {k}, from the first output (-1) to the last (1)."
            params.append(Param(f"pan{k}", spread, place, range=(-1, 1)))
    return params


def turn_over(mixer: Node, inputs: Sequence[int]) -> None:
    """These inputs of a running kernel, counted from 0, are inverted, and no others are."""
    for k in range(mixer.inputs):
        mixer.set(f"sign{k + 1}", -1 if k in inputs else 1)


def _build(setup: Setup) -> Mix:
    signs = {f"sign{k + 1}": 1.0 for k in range(setup.channels)}
    setup = replace(setup, numbers={**setup.numbers, **signs})
    matrix = setup["matrix"]
    if not matrix:
        return Mix(setup, setup["outputs"] or setup.channels, None)
    if any(len(row) != setup.channels for row in matrix):
        raise StreamsepError(f"each row of matrix needs {setup.channels} gains, one for each input")
    if setup["outputs"] not in (0, len(matrix)):
        raise StreamsepError(f"matrix has {len(matrix)} rows, but outputs is {setup['outputs']}")
    return Mix(setup, len(matrix), matrix)


def _narrowed(values: Mapping[str, Any]) -> NodeType:
    strips = [int(number) for name in values for number in re.findall("[0-9]{1,2}", name)]
    return replace(NODE, inputs=(max([1, *strips, *map(len, values["matrix"])]), MAX_CHANNELS))


NODE: NodeType = NodeType(
    "mix",
    "A mixer: level, mute, solo and pan for each input, or a matrix in place of the pans.",
    [
        Param(
            "outputs",
            0,
            "Channels out: 1 sums the inputs, 2 spreads them left to right, 0 keeps their number.",
            "integer",
            range=(0, MAX_CHANNELS),
            live=False,
        ),
        Param(
            "matrix",
            (),
            "Linear gains: a row for each output, a column for each input.",
            "matrix",
            range=(-100, 100),
            live=False,
        ),
    ],
    _build,
    outputs="as set",
    more_params=_strips,
    narrowed=_narrowed,
)
