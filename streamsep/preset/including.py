"""An included preset becomes nodes of the graph that includes it."""

from collections.abc import Sequence
from dataclasses import replace

from streamsep.nodes.include import OUTLET, RESULT, inlet
from streamsep.preset.spec import INPUT, NodeSpec, Preset, Wire


def unfolded(outer: NodeSpec, inner: Preset) -> list[NodeSpec]:
    """OUTER.input, then OUTER.NAME for each inner node, then OUTER, whose bypass skips them."""

    def renamed(wires: Sequence[Wire]) -> list[Wire]:
        return [replace(wire, node=f"{outer.name}.{wire.node}") for wire in wires]

    entrance = f"{outer.name}.{INPUT}"
    nodes = [
        replace(
            spec,
            name=f"{outer.name}.{spec.name}",
            sources=renamed(spec.sources),
            ports={port: renamed(wires) for port, wires in spec.ports.items()},
        )
        for spec in inner.nodes.values()
    ]
    return [
        replace(outer, name=entrance, type=inlet(inner.inputs), settings={}),
        *nodes,
        replace(
            outer,
            type=OUTLET,
            sources=[Wire(entrance, None, outer.item)],
            ports={RESULT: renamed(inner.outputs)},
        ),
    ]
