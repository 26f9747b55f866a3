"""Node types that installed packages offer. One is imported only when it is asked for."""

import math
import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import fields, replace
from functools import cache
from importlib import metadata
from typing import Any, get_args

from streamsep._native.engine.node import Node
from streamsep.errors import StreamsepError
from streamsep.hosting.needs import Hosted
from streamsep.nodes.table import MAX_CHANNELS, MAX_LATENCY_S, Kind, NodeType, Param, Setup

GROUP = "streamsep.nodes"

_RESERVED = ("type", "from", "bypass")
# How Cython says that a module was compiled against other declarations.
_MISMATCH = re.compile("does not export expected C|size changed, may indicate binary incompat")


def offers() -> dict[str, list[metadata.EntryPoint]]:
    found: dict[str, dict[str, metadata.EntryPoint]] = {}
    for package in metadata.distributions():
        with suppress(TypeError, ValueError, OSError):  # its metadata is damaged
            for point in package.entry_points.select(group=GROUP):
                found.setdefault(point.name, {}).setdefault(point.value, point)
    return {name: list(points.values()) for name, points in sorted(found.items())}


def package_of(point: metadata.EntryPoint) -> str:
    return point.dist.name if point.dist else point.module


def load(name: str) -> NodeType:
    point, *rivals = offers()[name]
    if rivals:
        packages = " and ".join(map(package_of, [point, *rivals]))
        raise StreamsepError(f"{packages} both offer the node type '{name}'; uninstall one")
    return _loaded(name, point.value, package_of(point))


@cache
def _loaded(name: str, target: str, package: str) -> NodeType:
    with _blamed(f"the plugin '{name}' of the package {package} cannot be loaded"):
        declared = metadata.EntryPoint(name, target, GROUP).load()
        if not isinstance(declared, NodeType):
            raise TypeError(f"{target} is not a NodeType")
        return vetted(declared, name)


def vetted(declared: NodeType, name: str) -> Hosted:
    """The type with its table checked, and with whatever its code raises turned into our error."""
    with _blamed(f"the plugin '{name}' is wrongly declared"):
        _check_table(declared.params)

    def more_params(setup: Setup) -> Sequence[Param]:
        with _blamed(f"the plugin '{name}' is wrongly declared"):
            more = declared.more_params(setup) if declared.more_params else []
            _check_table([*declared.params, *more])
        return more

    return replace(
        Hosted(**{field.name: getattr(declared, field.name) for field in fields(NodeType)}),
        name=name,
        build=lambda setup: _built(declared.build, setup, name),
        more_params=declared.more_params and more_params,
    )


def _built(build: Callable[[Setup], Any], setup: Setup, name: str) -> Node:
    with _blamed(f"the plugin '{name}' failed to start"):
        kernel = build(setup)
        if not isinstance(kernel, Node) or kernel.inputs != setup.inputs:
            raise TypeError("build must return a Node on which Node.__init__(setup) was called")
        if not 1 <= kernel.outputs <= MAX_CHANNELS:
            raise ValueError(f"it must have 1 to {MAX_CHANNELS} outputs, not {kernel.outputs}")
        if not 0 <= kernel.latency <= MAX_LATENCY_S * setup.rate:
            raise ValueError(f"its latency must be 0 to {MAX_LATENCY_S} s")
        if kernel.period and not 0 < kernel.delay <= kernel.period:
            raise ValueError("its delay must be from 1 frame to its period")
    return kernel


def _check_table(params: Sequence[Param]) -> None:
    taken = set(_RESERVED)
    for param in params:
        if param.name in taken or not param.name.isidentifier():
            raise ValueError(f"a parameter cannot be called {param.name!r}, or is so twice")
        taken.add(param.name)
        low, high = param.range
        if param.kind not in get_args(Kind):
            raise ValueError(f"the kind of {param.name} must be one of {', '.join(get_args(Kind))}")
        if not -math.inf < low < high < math.inf or (param.scale == "log" and low <= 0):
            raise ValueError(f"the range of {param.name} must rise, from above 0 on a log scale")
        if param.live and not param.numeric:
            raise ValueError(f"{param.name} is of the kind {param.kind}, so it needs live=False")
        try:
            param.parse(param.default)
        except StreamsepError as error:
            raise ValueError(f"the default of {error}") from None


@contextmanager
def _blamed(what: str) -> Iterator[None]:
    try:
        yield
    except StreamsepError:
        raise
    except (Exception, SystemExit) as error:
        if os.environ.get("STREAMSEP_TRACEBACK"):
            raise
        reason = f"{type(error).__name__}: {error}"
        if _MISMATCH.search(reason):
            reason = "it was compiled for another version of the node interface; build it again"
        raise StreamsepError(f"{what}: {reason}") from error
