from typing import Annotated

import typer

from streamsep.cli.output import print_table
from streamsep.errors import StreamsepError, suggest


def presets(
    name: Annotated[
        str | None,
        typer.Argument(metavar="NAME", help="Print this one and its MIDI map, to start from."),
    ] = None,
) -> None:
    """List the built-in presets."""
    from streamsep.nodes.table import MAX_CHANNELS
    from streamsep.preset.description import read_preset
    from streamsep.preset.library import builtin_presets, find_preset

    if name is not None:
        if name not in builtin_presets():
            hint = suggest(name, builtin_presets())
            raise StreamsepError(f"no built-in preset is called {name!r}; {hint}")
        print(find_preset(name).read_text("utf-8"), end="")
        _print_midi_map(name)
        return
    rows = [("PRESET", "INPUTS", "")]
    for preset in map(read_preset, builtin_presets()):
        least, most = preset.inputs
        inputs = "any" if most == MAX_CHANNELS else "-".join(map(str, sorted({least, most})))
        rows.append((preset.name, inputs, preset.description))
    print_table(rows)


def _print_midi_map(name: str) -> None:
    """As comments, so that all that is printed is still a preset."""
    from streamsep.cli.midi_map import COLUMNS, midi_rows
    from streamsep.preset.description import read_preset

    print(f"\n# The MIDI map of the built-in {name}. To change it, edit the list above.")
    print_table([[title.upper() for title in COLUMNS], *midi_rows(read_preset(name))], "#   ")
