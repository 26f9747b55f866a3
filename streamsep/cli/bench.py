from typing import Annotated

import typer

from streamsep.cli.options import (
    Channels,
    Json,
    PresetName,
    Rate,
    Settings,
    Teach,
    chosen_preset,
    finite,
    trial_graph,
)
from streamsep.cli.output import print_report


def bench(
    preset: PresetName,
    rate: Rate = 48000,
    block: Annotated[
        int, typer.Option(metavar="FRAMES", min=1, max=1 << 16, help="Frames a callback.")
    ] = 128,
    seconds: Annotated[
        float,
        typer.Option(metavar="N", min=1, max=3600, callback=finite, help="Length of the signal."),
    ] = 60,
    channels: Channels = None,
    settings: Settings = None,
    teach: Teach = None,
    as_json: Json = False,
) -> None:
    """Time a preset on a busy signal. The figures are shares of real time on one core."""
    from streamsep.offline.timing import time_graph

    graph = trial_graph(chosen_preset(preset, settings, teach), rate, channels)
    report = {"preset": graph.preset.name, "rate": rate, "block": block}
    print_report(report | time_graph(graph, block, seconds), as_json)
