"""The engine that a device runs, and the change from one graph to the next."""

import graphlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from streamsep._native.engine.engine import Engine
from streamsep._native.engine.junctions import Ceiling
from streamsep._native.engine.slot import Bus, Slot
from streamsep.live.monitor import Monitor
from streamsep.nodes.table import TEACH, Setup
from streamsep.preset.instance import Instance
from streamsep.preset.plan import Graph
from streamsep.preset.spec import Preset
from streamsep.preset.transition import Transition


@dataclass(frozen=True)
class StreamFormat:
    """What stays the same for as long as an engine runs."""

    rate: int
    inputs: int
    outputs: int  # as recorded and shown
    speakers: int
    ceiling_db: float


@dataclass(frozen=True)
class Change:
    monitor: Monitor
    transition: Transition

    @property
    def graph(self) -> Graph:
        return self.monitor.graph


def graph_on(bus: Bus, preset: Preset, rate: int, reuse: Sequence[Instance] = ()) -> Graph:
    """The preset, reading as many of the bus's channels as it takes."""
    return Graph(preset, rate, min(bus.channels, preset.inputs[1]), bus, reuse)


def slow_to_rebuild(nodes: Iterable[Instance]) -> list[Instance]:
    """The nodes that have learned, or were taught."""
    return [node for node in nodes if node.slot.learner or TEACH.name in node.params]


class GraphSwitcher:
    """A change goes through prepare(), which may be slow, begin(), and settle() until that is true.
    The engine puts out the format's `outputs`, then its `speakers`."""

    def __init__(self, graph: Graph, format: StreamFormat) -> None:
        self.format, self._widths = format, (format.outputs, format.speakers)
        self.solo: int | None = None
        self.bypass = False
        self._turned: Sequence[int] = ()
        self.ceiling = Slot(Ceiling(Setup(format.rate, sum(self._widths)), format.ceiling_db))
        self._monitor = Monitor(graph, self._widths, self.ceiling)
        self._transition: Transition | None = None
        self._learners: set[Any] = set()
        self.set_monitor(None, False)
        self.engine = Engine(format.rate, graph.input, self._monitor.plan())
        self._run_learners(graph.learners)

    @property
    def graph(self) -> Graph:
        return self._monitor.graph

    def set_monitor(self, solo: int | None, bypass: bool) -> None:
        self.solo = solo if solo is not None and solo < len(self.graph.outputs) else None
        self.bypass = bypass
        self._monitor.select(self.solo, bypass, self._turned)

    def turn_over(self, channels: Sequence[int]) -> None:
        """These reach the speakers with their polarity inverted, and no others do."""
        self._turned = channels
        self.set_monitor(self.solo, self.bypass)

    def prepare(self, preset: Preset, spare: Sequence[Instance] = ()) -> Change:
        """Build what follows the present graph, with its unchanged nodes or with spare ones."""
        nodes = [*self.graph.nodes.values(), *spare]
        # Nodes that have changed places cannot run in both orders at once.
        for reuse in (nodes, slow_to_rebuild(nodes)):
            try:
                return self._change(preset, reuse)
            except graphlib.CycleError:
                continue
        return self._change(preset, ())

    def begin(self, change: Change) -> None:
        self._monitor, self._transition = change.monitor, change.transition
        self.set_monitor(self.solo, self.bypass)
        self._run_learners(change.transition.learners)
        self.engine.install(change.transition.plan())

    def settle(self) -> bool:
        """Drop the old graph if it has faded out, and say whether the change is complete."""
        if self._transition and self._transition.over:
            self._transition = None
            self.engine.install(self._monitor.plan())
        if self._transition or not self.engine.settle():
            return False
        self._run_learners(self.graph.learners)
        return True

    def close(self) -> None:
        self._run_learners([])

    def _change(self, preset: Preset, reuse: Sequence[Instance]) -> Change:
        graph = graph_on(self.graph.input, preset, self.format.rate, reuse)
        monitor = Monitor(graph, self._widths, self.ceiling)
        return Change(monitor, Transition(self._monitor, monitor))

    def _run_learners(self, learners: list[Any]) -> None:
        before, self._learners = self._learners, set(learners)
        for learner in before - self._learners:
            learner.stop()
        for learner in self._learners - before:
            learner.start()
