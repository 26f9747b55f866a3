import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from streamsep.cli.options import Teach, parse_settings
from streamsep.cli.output import print_table, progress
from streamsep.errors import StreamsepError
from streamsep.offline import METHODS


def separate(
    method: Annotated[str, typer.Argument(metavar="METHOD", help=", ".join(METHODS))],
    source: Annotated[
        Path | None, typer.Argument(metavar="IN", help="The sound file to read.")
    ] = None,
    target: Annotated[
        Path | None, typer.Argument(metavar="OUT", help="The sound file to write.")
    ] = None,
    sources: Annotated[
        int | None, typer.Option(metavar="N", help="How many sources to find.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Change a setting. Repeatable."),
    ] = None,
    teach: Teach = None,
    stems: Annotated[
        bool, typer.Option("--stems", help="Write a file for each source: OUT-1.wav, OUT-2.wav...")
    ] = False,
) -> None:
    """Separate a whole file at once. With METHOD alone, list its settings."""
    from streamsep.audio.files import create_audio, open_audio, read_audio
    from streamsep.learn.lesson import audio_files
    from streamsep.offline.memory import in_words
    from streamsep.offline.task import find_method, plan

    chosen = find_method(method)
    if source is None:
        print(f"{chosen.name}: {chosen.summary}\n")
        print_table([(p.name, f"{p.default} {p.unit}", p.help) for p in chosen.params])
        return
    if target is None:
        raise StreamsepError("the file to write is missing: streamsep separate METHOD IN OUT")
    with open_audio(source) as header:
        rate, shape = header.samplerate, (header.frames, header.channels)
    task = plan(chosen, rate, shape, sources, parse_settings(settings), teach or ())
    inputs = [source, *(file for path in teach or () for file in audio_files(path))]
    targets = [target]
    if stems:
        targets = [target.with_stem(f"{target.stem}-{k + 1}") for k in range(task.outputs)]
    width = task.outputs // len(targets)
    with ExitStack() as stack:
        files = [stack.enter_context(create_audio(path, rate, width, inputs)) for path in targets]
        print(f"{chosen.name} needs about {in_words(task.memory)} of memory", file=sys.stderr)
        with progress(source.name) as advance:
            separated = task.run(read_audio(source)[0], advance)
        for k, file in enumerate(files):
            file.write(separated[:, k * width : (k + 1) * width])
