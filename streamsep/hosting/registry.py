"""Finds node types. The built-in type `a-b` is NODE in streamsep/nodes/a_b.py.

A type's module is imported only when it is asked for, and so is what reads installed packages.
"""

import importlib
import pkgutil
from functools import cache

from streamsep import nodes
from streamsep.errors import StreamsepError, quoted, suggest
from streamsep.nodes.table import NodeType

# The built-in types that host other people's code.
_HOSTS = {name: f"streamsep.hosting.{name}.node" for name in ("ladspa", "lv2", "onnx")}


@cache
def _builtin_modules() -> dict[str, str]:
    own = {
        module.name.replace("_", "-"): f"{nodes.__name__}.{module.name}"
        for module in pkgutil.iter_modules(nodes.__path__)
        if module.name != "table" and not module.name.startswith("_")
    }
    return own | _HOSTS


def builtin_names() -> list[str]:
    return sorted(_builtin_modules())


def type_names() -> list[str]:
    """The built-in types, then those of installed packages, none of which is imported."""
    from streamsep.hosting.packages import offers

    return list(dict.fromkeys([*builtin_names(), *offers()]))


def node_type(name: str | NodeType) -> NodeType:
    """The type of that name. One that a caller declared is treated as a package's would be."""
    if isinstance(name, str) and name in _builtin_modules():
        return importlib.import_module(_builtin_modules()[name]).NODE
    from streamsep.hosting import packages

    if isinstance(name, NodeType):
        return packages.vetted(name, name.name)
    if name not in packages.offers():
        raise StreamsepError(f"unknown node type {quoted(name)}; {suggest(name, type_names())}")
    return packages.load(name)
