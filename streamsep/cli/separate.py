import sys
from pathlib import Path
from typing import Annotated

import typer

from streamsep.cli.options import Bits, Stems, Teach, parse_settings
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
    bits: Bits = None,
    stems: Stems = False,
) -> None:
    """Separate a whole file at once. With METHOD alone, list its settings."""
    from streamsep.cli.describing import default_in_words, values_in_words
    from streamsep.files.reading import open_audio, read_audio
    from streamsep.files.writing import create_audio
    from streamsep.learn.lesson import audio_files
    from streamsep.memory import in_words
    from streamsep.offline.task import checked_task, find_method

    chosen = find_method(method)
    if source is None:
        print(f"{chosen.name}: {chosen.summary}\n")
        rows = [(p.name, default_in_words(p), values_in_words(p), p.help) for p in chosen.params]
        print_table([("SETTING", "DEFAULT", "VALUES", "MEANING"), *rows])
        return
    if target is None:
        raise StreamsepError("the file to write is missing: streamsep separate METHOD IN OUT")
    with open_audio(source) as header:
        rate, shape = header.samplerate, (header.frames, header.channels)
    task = checked_task(chosen, rate, shape, sources, parse_settings(settings), teach or ())
    inputs = [source, *(file for path in teach or () for file in audio_files(path))]
    with create_audio(
        target, rate, task.outputs, inputs, bits=bits, frames=shape[0], stems=stems
    ) as output:
        print(f"{chosen.name} needs about {in_words(task.memory)} of memory", file=sys.stderr)
        with progress(source.name) as advance:
            output.write(task.run(read_audio(source)[0], advance))
