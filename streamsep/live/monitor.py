"""What lies between a preset's outputs and the ears: solo, bypass and the fit to the channels."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from streamsep._native.engine.junctions import Router
from streamsep._native.engine.slot import Slot
from streamsep.nodes.table import Setup
from streamsep.preset.plan import Graph, Wiring
from streamsep.preset.spec import INPUT


def fitted(sources: int, outputs: int) -> NDArray[np.float64]:
    """Gains, outputs by sources. One source reaches both ears, and too many are spread out."""
    if sources == 1:
        return (np.arange(outputs) < 2)[:, None].astype(float)
    if sources <= outputs:
        return np.eye(outputs, sources)
    if outputs == 1:
        return np.full((1, sources), sources**-0.5)
    distance = np.abs(np.linspace(0, outputs - 1, sources) - np.arange(outputs)[:, None])
    return np.sin(np.pi / 2 * np.maximum(0, 1 - distance))


class Monitor(Wiring):
    """A graph, then its outputs fitted to two widths, to record and to hear, then the ceiling."""

    def __init__(self, graph: Graph, widths: tuple[int, int], ceiling: Slot) -> None:
        super().__init__(graph.rate, graph.steps)
        self.graph, self._widths = graph, widths
        sources = graph.outputs + graph.channels[INPUT]
        self._gains = np.zeros(sum(widths) * len(sources))
        cells = dict.fromkeys(map(str, range(len(self._gains))), 0.0)
        self._router = Router(Setup(graph.rate, len(sources), numbers=cells), sum(widths))
        self.outputs = self.add(ceiling, self.add(Slot(self._router), sources))

    def select(self, solo: int | None, bypass: bool, turned: Sequence[int] = ()) -> None:
        """Bypass gives the input, as late as the outputs are. Solo is for the ears alone, and so
        is the inverted polarity of the `turned` channels."""
        recorded, heard = self._widths
        matrices = self._matrix(recorded, None, bypass), self._matrix(heard, solo, bypass)
        first = len(self.graph.outputs) if bypass else 0
        matrices[1][:, [first + k for k in turned if first + k < matrices[1].shape[1]]] *= -1
        gains = np.vstack(matrices).ravel()
        for cell in np.flatnonzero(gains != self._gains):
            self._router.set(str(cell), gains[cell])
        self._gains = gains

    def _matrix(self, width: int, solo: int | None, bypass: bool) -> NDArray[np.float64]:
        wet, dry = len(self.graph.outputs), len(self.graph.channels[INPUT])
        matrix = np.zeros((width, wet + dry))
        if bypass:
            matrix[:, wet:] = fitted(dry, width)
        elif solo is not None:
            matrix[:, solo] = fitted(1, width)[:, 0]
        else:
            matrix[:, :wet] = fitted(wet, width)
        return matrix
