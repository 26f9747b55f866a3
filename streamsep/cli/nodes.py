import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from streamsep.cli.output import print_table, warn
from streamsep.errors import StreamsepError, printable

if TYPE_CHECKING:
    from streamsep.nodes.table import NodeType, Param


def nodes(
    name: Annotated[
        str | None, typer.Argument(metavar="TYPE", help="Show this type's parameters.")
    ] = None,
    label: Annotated[
        str | None, typer.Argument(metavar="LABEL", help="After ladspa: show this plugin's.")
    ] = None,
    schema: Annotated[
        bool, typer.Option("--schema", help="Print a JSON Schema of presets, for editors.")
    ] = False,
) -> None:
    """List the node types. `nodes ladspa` lists the installed LADSPA plugins."""
    from streamsep.cli.schema import preset_schema
    from streamsep.hosting.registry import node_type

    if (schema and name) or (label and name != "ladspa"):
        raise StreamsepError("write `streamsep nodes`, then TYPE, or ladspa LABEL, or --schema")
    if schema:
        print(json.dumps(preset_schema(_working_types()), indent=1))
    elif label:
        _show_plugin(label)
    elif name:
        _show_type(node_type(name))
        if name == "ladspa":
            _list_plugins()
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


def _show_plugin(label: str) -> None:
    from streamsep.hosting.ladspa.catalogue import find_plugin
    from streamsep.hosting.ladspa.node import controls_of, meters_of

    plugin = find_plugin(label)
    print(printable(f"{plugin.label}: {plugin.name}\n{plugin.library}"))
    print(f"Channels in: {plugin.inputs}. Out: {plugin.outputs}. Ranges are those at 48000 Hz.")
    if not plugin.real_time:
        print("It does not promise to be fit for real time.")
    _show_tables(controls_of(plugin, 48000), {}, meters_of(plugin))


def _show_tables(
    params: Sequence["Param"], ports: Mapping[str, str], meters: Mapping[str, str]
) -> None:
    from streamsep.cli.describing import COLUMNS, param_rows
    from streamsep.nodes.table import BYPASS

    print()
    print_table([[title.upper() for title in COLUMNS], *param_rows([*params, BYPASS])])
    for title, entries in (("SIDE INPUT", ports), ("METER", meters)):
        if entries:
            print()
            print_table([(title, ""), *entries.items()])


def _list_plugins() -> None:
    from streamsep.hosting.ladspa.catalogue import installed

    catalogue = installed()
    for file, reason in catalogue.broken.items():
        warn(f"{file} cannot be loaded: {reason}")
    if not catalogue.plugins:
        print("\nNo plugins were found on LADSPA_PATH or in the usual folders.")
        return
    rows = [(label, p.inputs, p.outputs, p.name) for label, p in catalogue.plugins.items()]
    print()
    print_table([("LABEL", "IN", "OUT", ""), *sorted(rows, key=lambda row: row[0].lower())])
