"""The node type `lv2`. lilv is loaded when a plugin is first looked for."""

from collections.abc import Mapping
from typing import Any

from streamsep.hosting.effects.node import SIDECHAIN, Format, effect_type
from streamsep.hosting.lv2.catalogue import find_plugin, installed
from streamsep.hosting.lv2.plugin import Lv2Plugin
from streamsep.nodes.table import Param


def _find(values: Mapping[str, Any]) -> Lv2Plugin:
    plugin = find_plugin(values["plugin"])
    return plugin.with_preset(values["preset"]) if values["preset"] else plugin


_PARAMS = [
    Param("plugin", "", "Its URI; or the end of that, or its name, if unique.", "text", live=False),
    Param("preset", "", "The label or URI of one of its own presets.", "text", live=False),
]
_PORTS = {SIDECHAIN: "For the plugin's side chain, which is otherwise silent."}

NODE = effect_type(Format("LV2", _PARAMS, _find, lambda _: installed(), _PORTS))
