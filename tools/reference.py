"""Writes the pages of docs/ that follow from the built-in nodes and presets."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

from streamsep.cli import midi_map
from streamsep.cli.describing import COLUMNS, channels_in_words, param_rows, usual_params
from streamsep.cli.schema import preset_schema
from streamsep.hosting.registry import builtin_names, node_type
from streamsep.nodes.table import NodeType
from streamsep.preset.description import read_preset
from streamsep.preset.library import builtin_presets

DOCS = Path(__file__).parents[1] / "docs"

INTRODUCTION = """\
<!-- Written by `make reference` from the tables in streamsep/nodes/. -->
# Nodes

`streamsep nodes TYPE` prints the same tables, also for [plugins](plugins.md). A live parameter can
change while audio runs; the others are fixed at the start. Every node also has the live switch
`bypass`, which passes the input on, as late as the node would. Numbered parameters are shown for
two channels."""

MIDI_INTRODUCTION = """\
<!-- Written by `make reference` from the presets in presets/. -->
# MIDI maps

The built-in presets answer these controllers on any MIDI channel. `streamsep presets NAME` prints
the same tables. A range runs from the bottom of the knob's travel to its top, and a switch is on
from 64. [Nodes](nodes.md) says what each parameter does, and [MIDI](midi.md) how to map others."""


def table(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [titles, ["---"] * len(titles), *([f"`{name}`", *rest] for name, *rest in rows)]
    return "\n".join(f"| {' | '.join(c.replace('|', '&#124;') for c in line)} |" for line in lines)


def section(kind: NodeType) -> str:
    parts = [f"## {kind.name}", f"{kind.summary} {channels_in_words(kind)}"]
    parts.append(table(COLUMNS, param_rows(usual_params(kind))))
    for title, entries in (("Side input", kind.ports), ("Meter", kind.meters)):
        if entries:
            parts.append(table((title, "Meaning"), entries.items()))
    return "\n\n".join(parts)


def midi_sections() -> list[str]:
    """Presets with the same map share a section."""
    sharing: dict[str, list[str]] = {}
    for name in builtin_presets():
        rows = [(cc, f"`{to}`", span) for cc, to, span in midi_map.midi_rows(read_preset(name))]
        sharing.setdefault(table(midi_map.COLUMNS, rows), []).append(name)
    return [f"## {', '.join(names)}\n\n{text}" for text, names in sharing.items()]


def pages() -> dict[Path, str]:
    kinds = [node_type(name) for name in builtin_names()]
    contents = " · ".join(f"[{kind.name}](#{kind.name})" for kind in kinds)
    return {
        DOCS / "nodes.md": "\n\n".join([INTRODUCTION, contents, *map(section, kinds)]) + "\n",
        DOCS / "midi-maps.md": "\n\n".join([MIDI_INTRODUCTION, *midi_sections()]) + "\n",
        DOCS / "preset.schema.json": json.dumps(preset_schema(kinds), indent=1) + "\n",
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
