"""Tables of parameters in words, for the command line and the reference page."""

from collections.abc import Sequence

from streamsep.errors import StreamsepError
from streamsep.hosting.needs import Hosted, need_params
from streamsep.nodes.table import MAX_CHANNELS, NodeType, Param, Setup

COLUMNS = ("Parameter", "Default", "Values", "Live", "Meaning")


def usual_params(kind: NodeType) -> list[Param]:
    own = own_params(kind)
    return own + need_params(own, kind.ports) if isinstance(kind, Hosted) else own


def own_params(kind: NodeType) -> list[Param]:
    """With those that depend on the settings, as they are by default for two channels."""
    if not kind.more_params:
        return list(kind.params)
    channels = min(max(2, kind.inputs[0]), kind.inputs[1])
    setup = Setup(48000, channels, {param.name: param.default for param in kind.params})
    try:
        return [*kind.params, *kind.more_params(setup)]
    except StreamsepError:
        return list(kind.params)


def channels_in_words(kind: NodeType) -> str:
    least, most = kind.inputs
    inputs = "any" if kind.inputs == (1, MAX_CHANNELS) else f"{least} to {most}"
    return f"Channels in: {least if least == most else inputs}. Out: {kind.outputs}."


def param_rows(params: Sequence[Param]) -> list[tuple[str, ...]]:
    return [
        (p.name, default_in_words(p), values_in_words(p), "yes" if p.live else "no", p.help)
        for p in params
    ]


def values_in_words(param: Param) -> str:
    if param.kind in ("number", "integer"):
        low, high = param.limits or param.range
        span = f"{low:g} to {high:g}"
        if high >= 1e9:
            span = "any number" if low <= -1e9 else f"{low:g} or more"
        return f"{span} {param.unit}".rstrip() + ", whole" * (param.kind == "integer")
    words = {"choice": ", ".join(param.choices), "paths": "files", "matrix": "rows of numbers"}
    return words.get(param.kind, param.kind)


def default_in_words(param: Param) -> str:
    value = param.default
    if value is None:
        return "auto"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:g}" if isinstance(value, int | float) else str(value or "")
