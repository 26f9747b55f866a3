"""The input channels that a preset's nodes and wires call for."""

from collections.abc import Mapping, Sequence

from streamsep.errors import StreamsepError
from streamsep.nodes.table import MAX_CHANNELS, SAME_CHANNELS, NodeType
from streamsep.preset.document import Item
from streamsep.preset.instance import parsed_values
from streamsep.preset.spec import INPUT, NodeSpec, Preset, Wire


def implied_inputs(
    nodes: Mapping[str, NodeSpec], outputs: Sequence[Wire]
) -> tuple[tuple[int, int], Item | None]:
    """The fewest channels that wires and nodes plainly need, and the place that says so."""
    as_wide_as_input = {INPUT}
    needs: list[tuple[int, Item | None]] = [(1, None)]
    for spec in nodes.values():
        first, *others = spec.sources
        if first.node in as_wide_as_input and not first.channel and not others:
            kind = _narrowed(spec)
            needs.append((min(kind.inputs[0], MAX_CHANNELS), spec.item))
            if kind.outputs == SAME_CHANNELS:
                as_wide_as_input.add(spec.name)
    for wire in [*outputs, *(wire for spec in nodes.values() for wire in spec.wires)]:
        if wire.node in as_wide_as_input and wire.channel and wire.channel <= MAX_CHANNELS:
            needs.append((wire.channel, wire.item))
    least, item = max(needs, key=lambda need: need[0])
    return (least, MAX_CHANNELS), item


def fewest_inputs(preset: Preset) -> int:
    """The count to assume until one is given. Settings can call for more than the preset does."""
    least, most = preset.inputs
    (needed, _), _ = implied_inputs(preset.nodes, preset.outputs)
    return min(max(least, needed), most)


def _narrowed(spec: NodeSpec) -> NodeType:
    if not spec.type.narrowed:
        return spec.type
    try:
        return spec.type.narrowed({**spec.settings, **parsed_values(spec, spec.type.params)})
    except StreamsepError:  # reported when the node is built, unless --set has mended it
        return spec.type
