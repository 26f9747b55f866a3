import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from streamsep.cli.output import print_table, warn
from streamsep.errors import StreamsepError, printable

if TYPE_CHECKING:
    from streamsep.hosting.effects.node import Format
    from streamsep.nodes.table import NodeType, Param

_VALUES_WIDTH = 72


def nodes(
    name: Annotated[
        str | None, typer.Argument(metavar="TYPE", help="Show this type's parameters.")
    ] = None,
    label: Annotated[
        str | None,
        typer.Argument(metavar="LABEL", help="After ladspa or lv2: show this plugin's."),
    ] = None,
    schema: Annotated[
        bool, typer.Option("--schema", help="Print a JSON Schema of presets, for editors.")
    ] = False,
) -> None:
    """List the node types. `nodes ladspa` and `nodes lv2` list the installed plugins."""
    from streamsep.cli.schema import preset_schema
    from streamsep.hosting.effects.node import EffectType
    from streamsep.hosting.registry import node_type

    kind = node_type(name) if name else None
    format = kind.format if isinstance(kind, EffectType) else None
    if (schema and name) or (label and not format):
        raise StreamsepError(
            "write `streamsep nodes`, then TYPE, or ladspa LABEL, or lv2 LABEL, or --schema"
        )
    if schema:
        print(json.dumps(preset_schema(_working_types()), indent=1))
    elif format and label:
        _show_plugin(format, label)
    elif kind:
        _show_type(kind)
        if format:
            _list_plugins(format)
    else:
        print_table([("TYPE", ""), *((kind.name, kind.summary) for kind in _working_types())])


def _working_types() -> list["NodeType"]:
    from streamsep.hosting.packages import offers, package_of
    from streamsep.hosting.registry import builtin_names, node_type, type_names

    kinds = []
    for name in type_names():
        try:
            kinds.append(node_type(name))
        except StreamsepError as error:
            warn(str(error))
    for name, points in offers().items():
        if name in builtin_names():
            warn(f"the built-in type '{name}' hides that of the package {package_of(points[0])}")
    return kinds


def _show_type(kind: "NodeType") -> None:
    from streamsep.cli.describing import channels_in_words, usual_params

    print(printable(f"{kind.name}: {kind.summary}\n{channels_in_words(kind)}"))
    _show_tables(usual_params(kind), kind.ports, kind.meters)


def _show_plugin(format: "Format", label: str) -> None:
    from streamsep.hosting.needs import need_params

    plugin = format.find({param.name: param.default for param in format.params} | {"plugin": label})
    print(printable(f"{plugin.label}: {plugin.name}\n{plugin.library}"))
    inputs, outputs = len(plugin.inputs), len(plugin.outputs)
    print(f"Channels in: {inputs}. Out: {outputs}. Ranges are those at 48000 Hz.")
    if not plugin.real_time:
        print("It does not promise to be fit for real time.")
    controls = plugin.controls(48000)
    _show_tables(
        [*controls, *need_params(controls)],
        format.ports if plugin.side_inputs else {},
        {name: meter.title for name, meter in plugin.meters.items()},
    )
    if presets := plugin.presets():
        print()
        print_table([("PRESET", ""), *sorted((title, uri) for uri, title in presets.items())])


def _show_tables(
    params: Sequence["Param"], ports: Mapping[str, str], meters: Mapping[str, str]
) -> None:
    from streamsep.cli.describing import COLUMNS, param_rows
    from streamsep.nodes.table import BYPASS

    print()
    rows = [[title.upper() for title in COLUMNS], *param_rows([*params, BYPASS])]
    print_table([_narrow(row) for row in rows])
    for title, entries in (("SIDE INPUT", ports), ("METER", meters)):
        if entries:
            print()
            print_table([(title, ""), *entries.items()])


def _narrow(row: Sequence[str]) -> Sequence[str]:
    """A plugin's long list of choices goes last, or it would push the rest off the screen."""
    name, default, values, live, meaning = row
    if len(values) <= _VALUES_WIDTH:
        return row
    return name, default, "choice", live, f"{meaning}: {values}"


def _list_plugins(format: "Format") -> None:
    entries = sorted(format.listing(warn), key=lambda entry: entry.label.lower())
    print()
    if entries:
        print_table([("LABEL", "IN", "OUT", ""), *entries])
    else:
        print(f"No plugins were found on {format.name}_PATH or in the usual folders.")
