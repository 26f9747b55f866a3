"""The preset reader replaces this node by the included ones, between an inlet and an outlet."""

from dataclasses import replace
from functools import cache

from streamsep._native.nodes.include import Relay
from streamsep.nodes.table import NodeType, Param

RESULT = "result"

NODE = NodeType(
    "include",
    "Another preset, as one node. A key INNER.NAME sets a parameter inside it.",
    [Param("preset", "", "A built-in name, or a file beside this one.", "text", live=False)],
    lambda setup: Relay(setup, setup.channels),
    outputs="those of the preset",
)

OUTLET = replace(NODE, params=[])


@cache
def inlet(inputs: tuple[int, int]) -> NodeType:
    return NodeType(NODE.name, "What enters the preset.", [], lambda setup: Relay(setup, 0), inputs)
