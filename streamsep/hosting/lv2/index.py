"""The names and channels of plugins. They stand in the plugins' own files, which take seconds to
read. So they are kept in the user's cache, and a bundle is read again when its files change."""

import json
import os
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from streamsep.errors import StreamsepError
from streamsep.files.saving import replacing
from streamsep.hosting.effects.plugin import Entry
from streamsep.hosting.effects.search import stamped_files
from streamsep.hosting.lv2.lilv import World
from streamsep.hosting.lv2.plugin import NAME
from streamsep.hosting.lv2.ports import AUDIO, is_side_chain, kind_of

_VERSION = 1


def entries_of(bundles: Iterable[Path]) -> dict[Path, list[Entry]]:
    index, fresh, entries = _read_index(), {}, {}
    for bundle in bundles:
        stamps = [time for _, time in stamped_files([str(bundle)], "*.ttl")]
        entries[bundle] = _recalled(index.get(str(bundle)), stamps)
        if not entries[bundle]:
            entries[bundle] = _entries_in(bundle)
            fresh[str(bundle)] = {"stamps": stamps, "plugins": entries[bundle]}
    if fresh:
        _write_index(index | fresh)
    return entries


def _recalled(record: Any, stamps: list[float]) -> list[Entry]:
    with suppress(ValueError, LookupError, TypeError):
        if record["stamps"] == stamps:
            return [Entry(str(u), int(i), int(o), str(n)) for u, i, o, n in record["plugins"]]
    return []


def _entries_in(bundle: Path) -> list[Entry]:
    entries = []
    with closing(World([bundle])) as world, world.reading():
        for uri in world.plugins:
            ports = [(port, *kind_of(world, port)) for port in world.ports_of(uri)]
            audio = [(port, is_input) for port, kind, is_input in ports if kind == AUDIO]
            inputs = sum(is_input and not is_side_chain(world, port) for port, is_input in audio)
            outputs = sum(not is_input for _, is_input in audio)
            entries.append(Entry(uri, inputs, outputs, world.text(world.uri(uri), NAME)))
    return entries


def _index_file() -> Path:
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(caches, "streamsep", "lv2.json")


def _read_index() -> dict[str, Any]:
    """By bundle. One that is damaged, or of another version, is as good as none."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        content = json.loads(_index_file().read_bytes())
        if content["version"] == _VERSION:
            return dict(content["bundles"])
    return {}


def _write_index(bundles: dict[str, Any]) -> None:
    with suppress(OSError, StreamsepError):  # it only saves time
        _index_file().parent.mkdir(parents=True, exist_ok=True)
        with replacing(_index_file()) as scratch:
            scratch.write_text(json.dumps({"version": _VERSION, "bundles": bundles}))
