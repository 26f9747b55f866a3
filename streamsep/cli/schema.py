"""A JSON Schema of presets, for completion in editors. The reader has the last word."""

import math
from collections.abc import Sequence
from typing import Any

from streamsep.cli.describing import own_params, usual_params, values_in_words
from streamsep.control.mapping import OPTIONS
from streamsep.nodes import include
from streamsep.nodes.table import BYPASS, MAX_CHANNELS, NodeType, Param
from streamsep.preset.description import MAX_NODES, VERSION

Schema = dict[str, Any]

_TEXTS: Schema = {"type": ["string", "array"], "items": {"type": "string"}}
_COUNT: Schema = {"type": "integer", "minimum": 1, "maximum": MAX_CHANNELS}


def preset_schema(kinds: Sequence[NodeType]) -> Schema:
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "streamsep preset",
        "type": "object",
        "additionalProperties": False,
        "properties": {
            "version": {"const": VERSION},
            "description": {"type": "string"},
            "inputs": {
                "description": "A number of channels, or a range such as [2, 8].",
                "anyOf": [_COUNT, {"type": "array", "items": _COUNT, "minItems": 1, "maxItems": 2}],
            },
            "nodes": {
                "type": "object",
                "maxProperties": MAX_NODES,
                "additionalProperties": _any_node(kinds),
            },
            "outputs": {"description": "Nodes or channels. By default, the last node.", **_TEXTS},
            "midi": _midi(),
        },
    }


def _midi() -> Schema:
    entry = {
        "type": "object",
        "required": ["param"],
        "additionalProperties": False,
        "properties": {
            **{name: _value(option) for name, option in OPTIONS.items()},
            "param": {"description": "NODE.NAME, or several.", **_TEXTS},
            "range": {"description": "At each end.", "type": "array", "minItems": 2, "maxItems": 2},
        },
    }
    return {"description": "Controls and what they move.", "type": "array", "items": entry}


def _any_node(kinds: Sequence[NodeType]) -> Schema:
    types = [{"const": kind.name, "description": kind.summary} for kind in kinds]
    return {
        "type": "object",
        "required": ["type"],
        "properties": {
            "type": {"oneOf": types},
            "from": {"description": "input, NODE or NODE.1. By default, the node above.", **_TEXTS},
            "bypass": _value(BYPASS),
        },
        "allOf": [
            {
                "if": {"required": ["type"], "properties": {"type": {"const": kind.name}}},
                "then": _node(kind),
            }
            for kind in kinds
        ],
    }


def _node(kind: NodeType) -> Schema:
    values = {param.name: _value(param) for param in usual_params(kind)}
    if kind.more_params:  # a plugin's control may have the name of a need, with any value
        for name in values.keys() - {param.name for param in own_params(kind)}:
            values[name] = {"description": values[name]["description"]}
    return {
        "properties": {
            **dict.fromkeys(("type", "from", "bypass"), True),
            **{port: {"description": text, **_TEXTS} for port, text in kind.ports.items()},
            **values,
        },
        "additionalProperties": bool(kind.more_params) or kind is include.NODE,
    }


def _value(param: Param) -> Schema:
    schema: Schema = {"description": f"{param.help} ({values_in_words(param)})"}
    if param.numeric and param.default not in (None, math.inf):
        schema["default"] = param.default
    match param.kind:
        case "number" | "integer":
            return schema | _number(param)
        case "switch" | "trigger":
            return schema | {"type": "boolean"}
        case "choice":
            return schema | {"enum": list(param.choices)}
        case "paths":
            return schema | _TEXTS
        case "matrix":
            return schema | {"type": "array", "items": {"type": "array", "items": _number(param)}}
    return schema | {"type": "string"}


def _number(param: Param) -> Schema:
    low, high = param.limits or param.range
    schema: Schema = {"type": "integer" if param.kind == "integer" else "number"}
    bounds = {"minimum": low, "maximum": high}
    schema |= {name: bound for name, bound in bounds.items() if math.isfinite(bound)}
    return {"anyOf": [schema, {"const": "inf"}]} if high == math.inf else schema
