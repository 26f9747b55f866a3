from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from streamsep.cli.options import Align, Bits, PresetName, Settings, Stems, Teach, chosen_preset
from streamsep.cli.output import progress


def render(
    preset: PresetName,
    sources: Annotated[
        list[str],
        typer.Argument(metavar="IN...", help="A sound file, one from each recorder, or -."),
    ],
    target: Annotated[str, typer.Argument(metavar="OUT", help="The sound file to write, or -.")],
    align: Align = False,
    block: Annotated[
        int, typer.Option(metavar="FRAMES", min=1, max=1 << 20, help="Frames at a time.")
    ] = 16384,
    automation: Annotated[
        Path | None,
        typer.Option(metavar="FILE.mid", help="Play this through the preset's MIDI mappings."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Draw spectrograms, before and after.")
    ] = None,
    bits: Bits = None,
    stems: Stems = False,
    settings: Settings = None,
    teach: Teach = None,
) -> None:
    """Stream a file through a preset, exactly as it would sound live."""
    from streamsep.cli.sound_files import (
        input_check,
        open_inputs,
        open_output,
        paths_among,
        rereadable,
        upright,
    )
    from streamsep.control.automation import read_automation
    from streamsep.control.mapping import read_bindings
    from streamsep.files.reading import blocks_of
    from streamsep.learn.teach import progress_shown
    from streamsep.offline.input_check import FILE, concerns_of
    from streamsep.offline.plot import Spectrogram, check_plot, draw
    from streamsep.offline.rendering import rendered
    from streamsep.preset.mixers import mono_mixers
    from streamsep.preset.plan import Graph

    described = chosen_preset(preset, settings, teach)
    inputs = [*paths_among(sources), *described.files, *filter(None, [automation])]
    if plot:
        check_plot(plot, inputs)
    with ExitStack() as opened:
        audio = opened.enter_context(open_inputs(sources, align))
        with progress_shown(progress):
            graph = Graph(described, audio.samplerate, audio.channels)
        bindings, rate, outputs = read_bindings(graph), graph.rate, len(graph.outputs)
        cues = read_automation(automation, graph, bindings) if automation else ()
        if plot or mono_mixers(graph):
            audio = opened.enter_context(rereadable(audio))
        blocks = blocks_of(audio, block)
        if mono_mixers(graph):
            blocks = upright(blocks, audio)
        if (concerns := concerns_of(described, FILE)).kinds:
            blocks = input_check(audio, concerns).passing(blocks)
        if plot:
            before, after = (Spectrogram(rate, n, audio.frames) for n in (audio.channels, outputs))
            pieces = after.passing(rendered(graph, before.passing(blocks), cues))
        else:
            pieces = rendered(graph, blocks, cues)
        output = opened.enter_context(open_output(target, audio, outputs, inputs, bits, stems))
        with progress(audio.path.name) as advance:
            for piece in pieces:
                output.write(piece)
                advance(output.frames / audio.frames if audio.frames else 0)
    if plot:
        draw(plot, f"{audio.path.name} through {described.name}", before, after)
