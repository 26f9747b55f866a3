"""Finds node types. The built-in type `a-b` is declared as NODE in the module `a_b`."""

import importlib
import pkgutil
from functools import cache

from streamsep import nodes
from streamsep.errors import StreamsepError, quoted, suggest
from streamsep.nodes.table import NodeType

_NOT_NODES = ("registry", "table")


@cache
def builtin_names() -> tuple[str, ...]:
    modules = [module.name for module in pkgutil.iter_modules(nodes.__path__)]
    return tuple(
        name.replace("_", "-")
        for name in modules
        if name not in _NOT_NODES and not name.startswith("_")
    )


def type_names() -> list[str]:
    """The built-in types, then those of installed packages, none of which is imported."""
    from streamsep.hosting.packages import offers

    return list(dict.fromkeys([*builtin_names(), *offers()]))


def node_type(name: str | NodeType) -> NodeType:
    """The type of that name. One that a caller declared is treated as a package's would be."""
    if isinstance(name, str) and name in builtin_names():
        return importlib.import_module(f"{nodes.__name__}.{name.replace('-', '_')}").NODE
    from streamsep.hosting import packages

    if isinstance(name, NodeType):
        return packages.vetted(name, name.name)
    if name not in packages.offers():
        raise StreamsepError(f"unknown node type {quoted(name)}; {suggest(name, type_names())}")
    return packages.load(name)
