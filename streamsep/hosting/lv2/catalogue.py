"""Finds the installed plugins, by URI or by name."""

import os
import re
from functools import lru_cache

from streamsep.errors import StreamsepError, quoted, suggest
from streamsep.hosting.effects.plugin import Entry
from streamsep.hosting.effects.search import Stamped, stamped_files
from streamsep.hosting.lv2.index import entries_of
from streamsep.hosting.lv2.lilv import World
from streamsep.hosting.lv2.plugin import Lv2Plugin, described
from streamsep.system.libraries import lv2_folders


def find_plugin(name: str) -> Lv2Plugin:
    """By its URI; or by the last part of that, or by its name, if no other plugin has the same."""
    if not (name := name.strip()):
        raise StreamsepError("give it a plugin; `streamsep nodes lv2` lists them")
    world = _world(_manifests())
    found = [name] if name in world.plugins else []
    found = found or [uri for uri in world.plugins if _tail(uri).lower() == name.lower()]
    known = list(world.plugins)
    if not found and "://" not in name:
        entries = installed()
        found = [entry.label for entry in entries if entry.name.lower() == name.lower()]
        known = [*(entry.name for entry in entries), *map(_tail, known)]
    if len(found) > 1:
        choices = ", ".join(found)
        raise StreamsepError(
            f"several LV2 plugins are called {quoted(name)}; write one of {choices}"
        )
    if not found:
        hint = suggest(name, known)
        if not hint.startswith("did you"):
            hint = "`streamsep nodes lv2` lists those on LV2_PATH, or else in the usual folders"
        raise StreamsepError(f"no LV2 plugin is called {quoted(name)}; {hint}")
    return _described(world, found[0])


def installed() -> list[Entry]:
    world = _world(_manifests())
    with world.reading():
        homes = {uri: world.bundle_of(uri) for uri in world.plugins}
    bundles = entries_of(dict.fromkeys(homes.values()))
    return [each for home in bundles for each in bundles[home] if homes.get(each.label) == home]


def _tail(uri: str) -> str:
    return re.split("[/:]", uri.rstrip("/"))[-1]


def _manifests() -> Stamped:
    named = os.environ.get("LV2_PATH")
    return stamped_files(named.split(os.pathsep) if named else lv2_folders(), "*/manifest.ttl")


@lru_cache(maxsize=1)
def _world(manifests: Stamped) -> World:
    return World(manifest.parent for manifest, _ in manifests)


_described = lru_cache(maxsize=64)(described)
