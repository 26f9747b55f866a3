from pathlib import Path
from typing import Annotated

import typer

from streamsep.cli.options import Bits, PresetName, Settings, Stems, Teach, chosen_preset
from streamsep.cli.output import progress


def render(
    preset: PresetName,
    source: Annotated[Path, typer.Argument(metavar="IN", help="The sound file to read.")],
    target: Annotated[Path, typer.Argument(metavar="OUT", help="The sound file to write.")],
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
    from streamsep.control.automation import read_automation
    from streamsep.control.mapping import read_bindings
    from streamsep.files.reading import blocks_of, open_audio
    from streamsep.files.writing import create_audio
    from streamsep.learn.teach import progress_shown
    from streamsep.offline.plot import Spectrogram, check_plot, draw
    from streamsep.offline.rendering import rendered
    from streamsep.preset.plan import Graph

    described = chosen_preset(preset, settings, teach)
    inputs = [source, *described.files, *filter(None, [automation])]
    if plot:
        check_plot(plot, inputs)
    with open_audio(source) as audio:
        with progress_shown(progress):
            graph = Graph(described, audio.samplerate, audio.channels)
        bindings, rate, outputs = read_bindings(graph), graph.rate, len(graph.outputs)
        cues = read_automation(automation, graph, bindings) if automation else ()
        blocks = blocks_of(audio, block)
        if plot:
            before, after = (Spectrogram(rate, n, audio.frames) for n in (audio.channels, outputs))
            pieces = after.passing(rendered(graph, before.passing(blocks), cues))
        else:
            pieces = rendered(graph, blocks, cues)
        with (
            create_audio(
                target, rate, outputs, inputs, bits=bits, frames=audio.frames, stems=stems
            ) as output,
            progress(source.name) as advance,
        ):
            for piece in pieces:
                output.write(piece)
                advance(output.frames / max(1, audio.frames))
    if plot:
        draw(plot, f"{source.name} through {described.name}", before, after)
