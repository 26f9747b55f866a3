"""The node type `ladspa`."""

from collections.abc import Callable

from streamsep.hosting.effects.node import Format, effect_type
from streamsep.hosting.effects.plugin import Entry
from streamsep.hosting.ladspa.catalogue import find_plugin, installed
from streamsep.nodes.table import Param


def _listing(report: Callable[[str], None]) -> list[Entry]:
    catalogue = installed()
    for file, reason in catalogue.broken.items():
        report(f"{file} cannot be loaded: {reason}")
    return [
        Entry(label, len(plugin.inputs), len(plugin.outputs), plugin.name)
        for label, plugin in catalogue.plugins.items()
    ]


_PLUGIN = Param("plugin", "", "Its label, or FILE:LABEL where two share one.", "text", live=False)

NODE = effect_type(
    Format("LADSPA", [_PLUGIN], lambda values: find_plugin(values["plugin"]), _listing, {})
)
