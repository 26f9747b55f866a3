"""Arguments that several commands share, and what they stand for."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from streamsep.cli.output import progress
from streamsep.errors import StreamsepError

if TYPE_CHECKING:
    from streamsep.preset.plan import Graph
    from streamsep.preset.spec import Preset

PresetName = Annotated[
    str, typer.Argument(metavar="PRESET", help="A built-in preset's name, or a YAML file.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NODE.NAME=VALUE", help="Set a parameter. Repeatable."),
]
Teach = Annotated[
    list[Path] | None,
    typer.Option("--teach", metavar="FILE", help="A model, or audio to train on. Repeatable."),
]
Rate = Annotated[int, typer.Option("--rate", metavar="HZ", help="Sample rate.")]
Channels = Annotated[
    int | None,
    typer.Option("--channels", metavar="N", help="Input channels. [default: the preset's fewest]"),
]
Bits = Annotated[
    str | None,
    typer.Option(
        "--bits",
        metavar="16|24|32|float",
        help="Sample format of OUT. [default: float in WAV, 24 in FLAC and AIFF]",
    ),
]
Stems = Annotated[
    bool, typer.Option("--stems", help="Write a file for each channel: OUT-1.wav, OUT-2.wav...")
]
Align = Annotated[
    bool, typer.Option("--align", help="Remove delay and drift between the channels of a file.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def finite(value: float | None) -> float | None:
    """A callback for an option with a range, which NaN would pass."""
    if value != value:
        raise typer.BadParameter("it is not a number")
    return value


def parse_settings(settings: list[str] | None) -> dict[str, str]:
    parsed = {}
    for setting in settings or ():
        name, equals, value = setting.partition("=")
        if not equals:
            raise StreamsepError(f"--set {setting} has no value; write --set {setting}=VALUE")
        parsed[name.strip()] = value
    return parsed


def chosen_preset(name: str, settings: list[str] | None, teach: list[Path] | None) -> "Preset":
    from streamsep.preset.description import read_preset

    return read_preset(name).adjusted(parse_settings(settings), teach or ())


def trial_graph(preset: "Preset", rate: int, channels: int | None) -> "Graph":
    """A graph to measure rather than to hear, so nodes that were not taught get stand-ins."""
    from streamsep.control.mapping import read_bindings
    from streamsep.learn.teach import progress_shown, stand_ins_allowed
    from streamsep.preset.implied import fewest_inputs
    from streamsep.preset.plan import Graph

    with stand_ins_allowed(), progress_shown(progress):
        graph = Graph(preset, rate, fewest_inputs(preset) if channels is None else channels)
    read_bindings(graph)
    return graph
