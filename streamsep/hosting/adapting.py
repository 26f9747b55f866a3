"""Builds a node, and meets its needs: a rate, a block size, a latency, no glide."""

from dataclasses import replace

from streamsep._native.engine.node import Node
from streamsep._native.engine.slot import Slot
from streamsep._native.nodes.adapter import Adapter, AdapterSlot
from streamsep._native.nodes.rack import FRAMES, RackNode
from streamsep._native.nodes.scripted import Scripted
from streamsep.errors import StreamsepError
from streamsep.hosting.needs import Hosted, Needs, needs_of
from streamsep.nodes.table import NodeType, Setup


def slot_for(kind: NodeType, setup: Setup) -> Slot:
    needs, strength = needs_of(setup), kind.strength if isinstance(kind, Hosted) else ""
    if needs == Needs() and not strength:
        return Slot(kind.build(setup), setup.channels)
    own_setup = replace(setup, rate=needs.rate_hz or setup.rate)
    node = kind.build(own_setup)
    block, unreported = needs.block_frames, own_setup.frames(needs.latency_ms)
    if isinstance(node, Scripted):  # it gathers blocks, and delays its input to match, by itself
        block = unreported = 0
    if block:
        _check_block(node, block)
    adapter = Adapter(setup, node, block, unreported, needs.glide, strength)
    return AdapterSlot(adapter, setup.channels)


def _check_block(node: Node, block: int) -> None:
    if block > FRAMES and not isinstance(node, RackNode):
        raise StreamsepError(f"block_frames is {block}, but a compiled node takes at most {FRAMES}")
    if node.period % block or node.delay % block:
        raise StreamsepError(
            f"block_frames must divide the {node.period} frames from one of its jobs to the next, "
            f"and the {node.delay} that a job may take"
        )
