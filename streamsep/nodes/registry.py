"""Finds node types. The built-in type `a-b` is declared as NODE in the module `a_b`."""

import importlib
import pkgutil

from streamsep import nodes
from streamsep.errors import StreamsepError, suggest
from streamsep.nodes.table import NodeType

_NOT_NODES = ("registry", "table")


def type_names() -> list[str]:
    modules = [module.name for module in pkgutil.iter_modules(nodes.__path__)]
    return [
        name.replace("_", "-")
        for name in modules
        if name not in _NOT_NODES and not name.startswith("_")
    ]


def node_type(name: str) -> NodeType:
    if name not in type_names():
        raise StreamsepError(f"unknown node type '{name}'; {suggest(name, type_names())}")
    return importlib.import_module(f"{nodes.__name__}.{name.replace('-', '_')}").NODE
