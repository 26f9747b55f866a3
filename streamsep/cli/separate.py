import sys
from typing import Annotated

import typer

from streamsep.cli.options import Align, Bits, Stems, Teach, parse_settings
from streamsep.cli.output import print_table, progress
from streamsep.errors import StreamsepError
from streamsep.offline import METHODS


def separate(
    method: Annotated[str, typer.Argument(metavar="METHOD", help=", ".join(METHODS))],
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="IN... OUT",
            help="A sound file, or one from each recorder, then the file to write. - is a pipe.",
        ),
    ] = None,
    align: Align = False,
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
    from streamsep.cli.sound_files import (
        input_check,
        open_inputs,
        open_output,
        paths_among,
        rereadable,
    )
    from streamsep.files.reading import samples_of
    from streamsep.learn.lesson import audio_files
    from streamsep.memory import in_words
    from streamsep.offline.input_check import by_direction
    from streamsep.offline.task import checked_task, find_method

    chosen = find_method(method)
    if not files:
        print(f"{chosen.name}: {chosen.summary}\n")
        rows = [(p.name, default_in_words(p), values_in_words(p), p.help) for p in chosen.params]
        print_table([("SETTING", "DEFAULT", "VALUES", "MEANING"), *rows])
        return
    *names, target = files
    if not names:
        raise StreamsepError("the file to write is missing: streamsep separate METHOD IN OUT")
    inputs = [*paths_among(names), *(file for path in teach or () for file in audio_files(path))]
    with open_inputs(names, align) as opened, rereadable(opened) as audio:
        rate, shape = audio.samplerate, (audio.frames, audio.channels)
        values = parse_settings(settings)
        task = checked_task(chosen, rate, shape, sources, values, teach or ())
        with open_output(target, audio, task.outputs, inputs, bits, stems) as output:
            print(f"{chosen.name} needs about {in_words(task.memory)} of memory", file=sys.stderr)
            samples = samples_of(audio)
            if chosen.inputs[0] > 1:
                check = input_check(audio, by_direction(values))
                check.look_at(samples)
                check.finish()
            with progress(audio.path.name) as advance:
                output.write(task.run(samples, advance))
