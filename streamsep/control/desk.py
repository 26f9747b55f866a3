"""The one writer: MIDI, OSC, keys and edits all change the sound through the desk."""

import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from streamsep._native.engine.slot import Bus
from streamsep.audio.stage import Layout, Stage, graph_on, learned
from streamsep.control.mapper import Mapper
from streamsep.control.mapping import read_bindings
from streamsep.control.messages import PROGRAM, Move
from streamsep.control.programs import Program
from streamsep.errors import StreamsepError
from streamsep.nodes.table import Param
from streamsep.preset.instance import Instance
from streamsep.preset.plan import Graph
from streamsep.preset.spec import INPUT
from streamsep.workers import Report, Worker

_WATCH_S = 0.1
_FADE_POLL_S = 0.005


class Knob(NamedTuple):
    address: str
    param: Param
    value: Any


class Desk:
    """Any thread may call it. Graphs are built on a thread of its own, so that knobs keep working
    meanwhile. `speakers` is how many channels the output device has."""

    def __init__(
        self,
        programs: list[Program],
        rate: int,
        inputs: int,
        speakers: int,
        ceiling_db: float,
        report: Report,
    ) -> None:
        self.programs, self.program, self._wanted = programs, 0, 0
        self.heard: list[Move] | None = None  # while learning, moves go here instead
        self._report, self._speakers, self._ceiling_db = report, speakers, ceiling_db
        self._lock = threading.RLock()  # held briefly, to touch parameters
        self._changing = threading.RLock()  # held from building a graph until the old one is gone
        self._interrupted = False
        self._set_up(rate, inputs)
        self._worker = Worker("presets", self._tend, _WATCH_S, report)

    @property
    def graph(self) -> Graph:
        return self.stage.graph

    def get(self, address: str) -> Any:
        with self._lock:
            return self.graph.get(address)

    def set(self, address: str, value: Any) -> None:
        with self._lock:
            self.graph.set(address, value)

    def knobs(self) -> list[Knob]:
        """Every live parameter, but for the bypass of an included preset's inlet."""
        with self._lock:
            return [
                Knob(f"{name}.{key}", param, node.values[key])
                for name, node in self.graph.nodes.items()
                for key, param in node.params.items()
                if param.live and not name.endswith(f".{INPUT}")
            ]

    def listen(self, solo: int | None, bypass: bool) -> None:
        with self._lock:
            self.stage.listen(solo, bypass)

    def play(self, move: Move) -> None:
        with self._lock:
            if move.control.kind == PROGRAM:
                if move.control.number < len(self.programs):
                    self.choose_program(move.control.number)
            elif self.heard is not None:
                self.heard.append(move)
            else:
                self.mapper.apply(move)

    def choose_program(self, number: Any) -> None:
        """Counted from 0. It follows shortly; of several quick choices, the last counts."""
        span = (0, len(self.programs) - 1)
        self._wanted = Param("program", 0, "", "integer", range=span).parse(number)
        self._worker.wake()

    def follow(self, path: Path) -> None:
        """Go on with the present program from this file, as if it had been edited."""
        with self._changing:
            self._change(self.program, self.programs[self.program].reread(path))

    def restart(self, rate: int) -> None:
        """A new stage at another rate, with the present settings. No callback may be running."""
        self._interrupted = True
        with self._changing:
            self._interrupted, old = False, self.stage
            self._set_up(rate, old.layout.inputs)
            with self._lock:
                _carry_over(old.graph.nodes, self.graph)
                self.stage.listen(old.solo, old.bypass)
            old.close()

    def close(self) -> None:
        self._interrupted = True
        self._worker.stop()
        self.stage.close()

    def _set_up(self, rate: int, inputs: int) -> None:
        """Every program is built now, so that none fails in the middle of the evening."""
        bus = Bus(inputs)
        graphs = [graph_on(bus, program.preset, rate) for program in self.programs]
        bindings = [read_bindings(graph) for graph in graphs]
        for program, graph in zip(self.programs, graphs, strict=True):
            program.parked = learned(graph.nodes.values())
        outputs = max(len(graph.outputs) for graph in graphs)
        speakers = min(self._speakers, max(2, outputs))
        layout = Layout(rate, inputs, outputs, speakers, self._ceiling_db)
        with self._lock:
            self.stage = Stage(graphs[self.program], layout)
            self.mapper = Mapper(bindings[self.program], self.graph)

    def _tend(self) -> None:
        with self._changing:
            number = self._wanted
            program = self.programs[number]
            if number == self.program and not program.edited():
                return
            try:
                self._change(number, program.reread())
                return
            except StreamsepError as error:
                self._report(f"{error}\nThe last good version of '{program.written.name}' plays.")
            if number != self.program:
                self._fall_back(number)

    def _fall_back(self, number: int) -> None:
        try:
            self._change(number, self.programs[number])
        except StreamsepError:
            self._wanted = self.program
            raise

    def _change(self, number: int, program: Program) -> None:
        old, editing = self.graph, number == self.program
        change = self.stage.prepare(program.preset, () if editing else program.parked)
        mapper = Mapper(read_bindings(change.graph), change.graph)
        with self._lock:
            _carry_over(old.nodes if editing else {}, change.graph)
            self.stage.begin(change)
            self.mapper, self.program, self.programs[number] = mapper, number, program
        program.parked = learned(change.graph.nodes.values())
        name = program.written.name
        self._report(f"applied the edit of '{name}'" if editing else f"program {number}: '{name}'")
        while not self.stage.settle() and not self._interrupted:
            time.sleep(_FADE_POLL_S)


def _carry_over(before: Mapping[str, Instance], graph: Graph) -> None:
    """Live values are as the preset says, except that a knob stays where it was turned to if the
    preset says of it what it said before."""
    for name, node in graph.nodes.items():
        old = before.get(name)
        for key, param in node.params.items():
            if not param.live or param.kind == "trigger":
                continue
            value = node.setup[key]
            if old and old.params.get(key) == param and old.setup[key] == value:
                value = old.values[key]
            if node.values[key] != value:
                node.set(key, value)
