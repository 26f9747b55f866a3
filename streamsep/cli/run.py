from pathlib import Path
from typing import Annotated

import typer

from streamsep.cli.options import Settings, Teach, finite, parse_settings


def run(
    presets: Annotated[
        list[str],
        typer.Argument(
            metavar="PRESET...",
            help="A built-in preset's name, or a YAML file. Program change switches among several.",
        ),
    ],
    sources: Annotated[
        list[str] | None,
        typer.Option(
            "--input",
            metavar="DEVICE|FILE",
            help="By number, or part of its name or description. Repeat it for more devices.",
        ),
    ] = None,
    output: Annotated[
        str | None,
        typer.Option(metavar="DEVICE", help="By number, or part of its name or description."),
    ] = None,
    input_channels: Annotated[
        str | None, typer.Option(metavar="LIST", help="The inputs' channels to use: 3,4 or 1-4.")
    ] = None,
    loop: Annotated[bool, typer.Option("--loop", help="Repeat the input file.")] = False,
    virtual_mic: Annotated[
        bool, typer.Option("--virtual-mic", help="Offer the output to programs as a microphone.")
    ] = False,
    rate: Annotated[
        int | None, typer.Option(metavar="HZ", min=1, help="Sample rate. [default: the output's]")
    ] = None,
    buffer_ms: Annotated[
        float | None,
        typer.Option(
            metavar="MS", min=0.1, max=500, callback=finite, help="Device buffer. [default: small]"
        ),
    ] = None,
    ceiling_db: Annotated[
        float,
        typer.Option(metavar="DBFS", min=-60, max=0, callback=finite, help="The highest peak."),
    ] = 0,
    midi: Annotated[
        list[str] | None,
        typer.Option(metavar="PORT|virtual", help="Part of a MIDI input's name. Repeatable."),
    ] = None,
    midi_out: Annotated[
        list[str] | None,
        typer.Option(metavar="PORT|virtual", help="Send changes to this MIDI output. Repeatable."),
    ] = None,
    osc: Annotated[
        str | None,
        typer.Option(metavar="[ADDRESS:]PORT", help="Listen for OSC, by default on loopback."),
    ] = None,
    osc_reply: Annotated[
        str | None, typer.Option(metavar="[ADDRESS:]PORT", help="Send changes there as OSC.")
    ] = None,
    record: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Record the outputs as WAV.")
    ] = None,
    record_inputs: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Record the inputs as WAV.")
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(metavar="N", min=0, callback=finite, help="Stop after so long.")
    ] = None,
    no_ui: Annotated[
        bool, typer.Option("--no-ui", help="Plain status lines instead of the dashboard.")
    ] = False,
    settings: Settings = None,
    teach: Teach = None,
) -> None:
    """Run a preset live."""
    from streamsep.cli.foreground import run_in_foreground
    from streamsep.devices.route import RouteRequest
    from streamsep.live.programs import read_programs
    from streamsep.live.run import Options

    programs = read_programs(presets, parse_settings(settings), teach or ())
    request = RouteRequest(
        sources or (), output, input_channels, rate, buffer_ms, loop, virtual_mic
    )
    options = Options(
        ceiling_db, midi or (), osc, record, record_inputs, seconds, midi_out or (), osc_reply
    )
    run_in_foreground(programs, request, options, dashboard=not no_ui)
