"""Writes what was learned or set during a run into a preset file."""

import os
from pathlib import Path
from typing import Any

from streamsep.control.learning import Learned
from streamsep.control.mapping import ENCODERS
from streamsep.control.messages import KINDS
from streamsep.errors import StreamsepError
from streamsep.files.saving import unused_name
from streamsep.live.player import PresetPlayer
from streamsep.preset.draft import Draft
from streamsep.preset.library import builtin_presets, find_preset
from streamsep.preset.spec import Preset


def own_file(preset: Preset) -> Path:
    """Where changes to a preset go. A built-in one is copied into the working folder."""
    if preset.path in builtin_presets().values():
        return unused_name(Path(f"my-{preset.name}.yaml"))
    return preset.path


def save_binding(player: PresetPlayer, address: str, learned: Learned) -> Path:
    """Map the control to the parameter. An entry that had a control of this kind for this parameter
    alone is changed, and so keeps its range."""
    target = own_file(player.graph.preset)
    draft = _draft_for(player, target)
    kind, number = learned.control
    wanted: dict[str, Any] = {kind: True if kind == "bend" else number, "channel": learned.channel}
    if learned.encoder and player.graph.find(address)[1].kind not in ("switch", "trigger"):
        wanted["mode"] = learned.encoder
    entries = draft.tree.get("midi")
    for index, entry in enumerate(entries if isinstance(entries, list) else []):
        if (
            isinstance(entry, dict)
            and entry.get("param") == address
            and entry.keys() & KINDS == {kind}
            and ("steps" not in entry or "mode" in wanted)
        ):
            if "mode" in wanted and "pickup" in entry:
                wanted["pickup"] = False
            if entry.get("mode") in ENCODERS:
                wanted.setdefault("mode", "absolute")
            for key, value in wanted.items():
                draft.put(("midi", index), key, value)
            break
    else:
        draft.append("midi", wanted | {"param": address})
    draft.save(target)
    player.continue_from(target)
    return target


def save_settings(player: PresetPlayer, target: Path) -> None:
    """Save the preset with its present values, and go on from that file."""
    graph, program = player.graph, player.programs[player.program]
    if target.suffix.lower() not in (".yaml", ".yml"):
        raise StreamsepError(f"cannot save to {target}; end the name in .yaml")
    own = own_file(graph.preset)
    if target.exists() and not (own.exists() and target.samefile(own)):
        raise StreamsepError(f"{target} exists; choose another name")
    draft = _draft_for(player, target)
    for name, node in graph.nodes.items():
        written = program.written.nodes[name].settings
        for key, param in node.params.items():
            value = node.values[key]
            said = param.parse(written[key].plain()) if key in written else param.default
            if value != said and param.kind != "trigger":
                outer, _, inner = f"{name}.{key}".partition(".")
                draft.put(("nodes", outer), inner, _for_file(value, param.kind, target))
    draft.save(target)
    player.continue_from(target)


def _draft_for(player: PresetPlayer, target: Path) -> Draft:
    """The preset's text, with the files that it names still found from the target's folder."""
    preset = player.graph.preset
    if not player.programs[player.program].up_to_date:
        raise StreamsepError(f"nothing was saved: {preset.path} has an edit that does not play")
    draft = Draft(preset.path)
    if preset.path.parent.resolve() == target.parent.resolve():
        return draft
    for outer, keys in (draft.tree.get("nodes") or {}).items():
        for key, value in list(keys.items()):
            node, _, name = f"{outer}.{key}".rpartition(".")
            spec = preset.nodes.get(node)
            if spec and any(p.name == name and p.kind == "paths" for p in spec.type.params):
                paths = spec.settings[name].value
                draft.put(("nodes", outer), key, _for_file(paths, "paths", target))
            elif (
                key == "preset" and keys.get("type") == "include" and value not in builtin_presets()
            ):
                path = find_preset(value, preset.path.parent)
                draft.put(("nodes", outer), key, _for_file([path], "paths", target)[0])
    return draft


def _for_file(value: Any, kind: str, target: Path) -> Any:
    if kind == "paths":
        return [os.path.relpath(Path(path).resolve(), target.parent.resolve()) for path in value]
    return float(f"{value:.6g}") if kind == "number" else value
