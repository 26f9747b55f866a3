from pathlib import Path
from typing import Annotated

import typer

from streamsep.cli.options import PresetName, Settings, Teach, chosen_preset
from streamsep.cli.output import progress


def render(
    preset: PresetName,
    source: Annotated[Path, typer.Argument(metavar="IN", help="The sound file to read.")],
    target: Annotated[Path, typer.Argument(metavar="OUT", help="The sound file to write.")],
    block: Annotated[
        int, typer.Option(metavar="FRAMES", min=1, max=1 << 20, help="Frames at a time.")
    ] = 16384,
    settings: Settings = None,
    teach: Teach = None,
) -> None:
    """Stream a file through a preset, exactly as it would sound live."""
    from streamsep.audio.files import blocks_of, create_audio, open_audio
    from streamsep.audio.rendering import rendered
    from streamsep.preset.plan import Graph

    described = chosen_preset(preset, settings, teach)
    with open_audio(source) as audio:
        graph = Graph(described, audio.samplerate, audio.channels)
        inputs = [source, described.path, *(teach or ())]
        with (
            create_audio(target, graph.rate, len(graph.outputs), inputs) as output,
            progress(source.name) as advance,
        ):
            for piece in rendered(graph, blocks_of(audio, block)):
                output.write(piece)
                advance(output.frames / max(1, audio.frames))
