"""The part of lilv that we use: a world of bundles, what they say, and their plugins and states."""

import ctypes
import os
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from ctypes import c_bool, c_char_p, c_double, c_float, c_uint32, c_void_p
from functools import cache
from pathlib import Path
from typing import Any

from streamsep.errors import Failure
from streamsep.system.libraries import LILV_LIBRARIES

CORE = "http://lv2plug.in/ns/lv2core#"
EXT = "http://lv2plug.in/ns/ext/"
TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
LABEL = "http://www.w3.org/2000/01/rdf-schema#label"

_P = c_void_p
# The result, then the arguments.
_FUNCTIONS: dict[str, tuple[Any, ...]] = {
    "free": (None, _P),
    "file_uri_parse": (_P, c_char_p, _P),
    "new_bool": (_P, _P, c_bool),
    "new_uri": (_P, _P, c_char_p),
    "node_as_float": (c_float, _P),
    "node_as_string": (c_char_p, _P),
    "node_duplicate": (_P, _P),
    "node_free": (None, _P),
    "node_is_float": (c_bool, _P),
    "node_is_int": (c_bool, _P),
    "nodes_free": (None, _P),
    **{f"{kind}_begin": (_P, _P) for kind in ("nodes", "plugins")},
    **{f"{kind}_{step}": (_P, _P, _P) for kind in ("nodes", "plugins") for step in ("get", "next")},
    **{f"{kind}_is_end": (c_bool, _P, _P) for kind in ("nodes", "plugins")},
    "plugin_get_bundle_uri": (_P, _P),
    "plugin_get_num_ports": (c_uint32, _P),
    "plugin_get_port_by_index": (_P, _P, c_uint32),
    "plugin_get_uri": (_P, _P),
    "plugin_instantiate": (_P, _P, c_double, _P),
    "port_get_node": (_P, _P, _P),
    "instance_free": (None, _P),
    "state_free": (None, _P),
    "state_new_from_world": (_P, _P, _P, _P),
    "state_restore": (None, _P, _P, _P, _P, c_uint32, _P),
    "world_find_nodes": (_P, _P, _P, _P, _P),
    "world_free": (None, _P),
    "world_get_all_plugins": (_P, _P),
    "world_load_bundle": (None, _P, _P),
    "world_load_resource": (None, _P, _P),
    "world_new": (_P,),
    "world_set_option": (None, _P, c_char_p, _P),
}


@cache
def library() -> ctypes.CDLL:
    for name in LILV_LIBRARIES:
        try:
            found = ctypes.CDLL(name)
        except OSError:
            continue
        for function, (result, *arguments) in _FUNCTIONS.items():
            declared = getattr(found, f"lilv_{function}")
            declared.restype, declared.argtypes = result, arguments
        return found
    raise Failure("LV2 plugins need the library lilv; on Debian, `apt install liblilv-0-0`")


def _each(kind: str, collection: int | None) -> Iterator[int]:
    begin, is_end, get, step = (
        getattr(library(), f"lilv_{kind}_{name}") for name in ("begin", "is_end", "get", "next")
    )
    place = begin(collection) if collection else None
    while collection and not is_end(collection, place):
        yield get(collection, place)
        place = step(collection, place)


def text_of(node: int) -> str:
    return library().lilv_node_as_string(node).decode(errors="replace")


def path_of(uri: str) -> Path:
    parsed = library().lilv_file_uri_parse(uri.encode(), None)
    try:
        return Path(os.fsdecode(ctypes.string_at(parsed)) if parsed else uri)
    finally:
        library().lilv_free(parsed)


class World:
    """It reads the bundles' manifests at once, and a plugin's own files when they are asked for.
    None of that runs a plugin's code.

    lilv is not safe for threads, so it is used within `reading`. Nodes last until that ends.
    """

    def __init__(self, bundles: Iterable[Path]) -> None:
        self._lilv = library()
        self.pointer: int = self._lilv.lilv_world_new()
        self._lock = threading.RLock()
        self._made: list[int] = []
        with self.reading():
            off = self._kept(self._lilv.lilv_new_bool(self.pointer, False))
            option = b"http://drobilla.net/ns/lilv#dyn-manifest"
            self._lilv.lilv_world_set_option(self.pointer, option, off)
            for bundle in bundles:
                self._lilv.lilv_world_load_bundle(self.pointer, self.uri(f"{bundle.as_uri()}/"))
            every = _each("plugins", self._lilv.lilv_world_get_all_plugins(self.pointer))
            self.plugins = {text_of(self._lilv.lilv_plugin_get_uri(each)): each for each in every}

    @contextmanager
    def reading(self) -> Iterator[None]:
        with self._lock:
            earlier = len(self._made)
            try:
                yield
            finally:
                while len(self._made) > earlier:
                    self._lilv.lilv_node_free(self._made.pop())

    def close(self) -> None:
        self._lilv.lilv_world_free(self.pointer)

    def uri(self, text: str) -> int:
        return self._kept(self._lilv.lilv_new_uri(self.pointer, text.encode()))

    def bundle_of(self, plugin: str) -> Path:
        return path_of(text_of(self._lilv.lilv_plugin_get_bundle_uri(self.plugins[plugin])))

    def ports_of(self, plugin: str) -> list[int]:
        """Their nodes, by index. This reads the plugin's files."""
        found = self.plugins[plugin]
        count = self._lilv.lilv_plugin_get_num_ports(found)
        ports = (self._lilv.lilv_plugin_get_port_by_index(found, k) for k in range(count))
        return [self._lilv.lilv_port_get_node(found, port) for port in ports]

    def load(self, subject: int) -> None:
        """Read the files that say more about it."""
        self._lilv.lilv_world_load_resource(self.pointer, subject)

    def subjects(self, predicate: str, value: int) -> list[int]:
        return self._found(None, predicate, value)

    def nodes(self, subject: int, predicate: str) -> list[int]:
        return self._found(subject, predicate, None)

    def texts(self, subject: int, predicate: str) -> list[str]:
        return [text_of(node) for node in self.nodes(subject, predicate)]

    def text(self, subject: int, predicate: str) -> str:
        return next(iter(self.texts(subject, predicate)), "")

    def number(self, subject: int, predicate: str, otherwise: float) -> float:
        for node in self.nodes(subject, predicate):
            if self._lilv.lilv_node_is_float(node) or self._lilv.lilv_node_is_int(node):
                return self._lilv.lilv_node_as_float(node)
            return {"true": 1.0, "false": 0.0}.get(text_of(node), otherwise)
        return otherwise

    def _found(self, subject: int | None, predicate: str, value: int | None) -> list[int]:
        found = self._lilv.lilv_world_find_nodes(self.pointer, subject, self.uri(predicate), value)
        nodes = [self._kept(self._lilv.lilv_node_duplicate(node)) for node in _each("nodes", found)]
        self._lilv.lilv_nodes_free(found)
        return nodes

    def _kept(self, node: int) -> int:
        self._made.append(node)
        return node
