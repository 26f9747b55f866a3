"""Plays one of a run's presets. It is the one writer of parameters: MIDI, OSC, keys and edits all
change the sound through it."""

import threading
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from streamsep._native.engine.slot import Bus
from streamsep.control.learning import MidiLearn
from streamsep.control.mapper import Mapper
from streamsep.control.mapping import read_bindings
from streamsep.control.messages import PROGRAM, Move
from streamsep.control.target import Knob
from streamsep.errors import StreamsepError
from streamsep.live.programs import Program
from streamsep.live.switcher import GraphSwitcher, StreamFormat, graph_on, slow_to_rebuild
from streamsep.nodes.mix import turn_over
from streamsep.nodes.table import Param
from streamsep.preset.instance import Instance
from streamsep.preset.mixers import mono_mixers
from streamsep.preset.plan import Graph
from streamsep.preset.spec import INPUT
from streamsep.system.folders import FolderWatch
from streamsep.workers import Report, Worker, relay

# Between two looks for an edit: where the system tells of them, and where it does not.
_WATCHED_S, _UNWATCHED_S = 1.0, 0.1
_FADE_POLL_S = 0.005


class PresetPlayer:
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
        self.midi_learn: MidiLearn | None = None  # while there is one, it gets the moves
        self._report, self._speakers, self._ceiling_db = report, speakers, ceiling_db
        self._lock = threading.RLock()  # held briefly, to touch parameters
        self._changing = threading.RLock()  # held from building a graph until the old one is gone
        self._interrupted = False
        self._inverted: Sequence[int] = ()
        self._set_up(rate, inputs)
        self._folders, self._pause = FolderWatch(), _UNWATCHED_S
        self._watched: Program | None = None
        self._worker = Worker("presets", self._look, _UNWATCHED_S, report)
        relay("preset files", self._folders.wait, self._look_soon)

    @property
    def graph(self) -> Graph:
        return self.switcher.graph

    @property
    def format(self) -> StreamFormat:
        return self.switcher.format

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

    def set_monitor(self, solo: int | None, bypass: bool) -> None:
        with self._lock:
            self.switcher.set_monitor(solo, bypass)

    def turn_over(self, channels: Sequence[int]) -> None:
        with self._lock:
            self.switcher.turn_over(channels)

    def turn_inputs_over(self, channels: Sequence[int]) -> None:
        """In each mixer that sums a channel for each input, now and after a change of graph."""
        with self._lock:
            self._inverted = channels
            self._mend_polarity(self.graph)

    def apply(self, move: Move) -> None:
        with self._lock:
            if move.control.kind == PROGRAM:
                if move.control.number < len(self.programs):
                    self.choose_program(move.control.number)
            elif midi_learn := self.midi_learn:
                midi_learn.hear(move)
            else:
                self.mapper.apply(move)

    def choose_program(self, number: Any) -> None:
        """Counted from 0. It follows shortly; of several quick choices, the last counts."""
        span = (0, len(self.programs) - 1)
        self._wanted = Param("program", 0, "", "integer", range=span).parse(number)
        self._worker.wake()

    def continue_from(self, path: Path) -> None:
        """Go on with the present program from this file, as if it had been edited."""
        with self._changing:
            self._change(self.program, self.programs[self.program].reread(path))
        self._worker.wake()  # to watch its folder

    def restart(self, rate: int) -> None:
        """A new engine at another rate, with the present settings. No callback may be running."""
        self._interrupted = True
        with self._changing:
            self._interrupted, old = False, self.switcher
            self._set_up(rate, old.format.inputs)
            with self._lock:
                _carry_over(old.graph.nodes, self.graph)
                self.switcher.set_monitor(old.solo, old.bypass)
            old.close()

    def close(self) -> None:
        self._interrupted = True
        self._worker.stop()
        self._folders.close()
        self.switcher.close()

    def _set_up(self, rate: int, inputs: int) -> None:
        """Every program is built now, so that none fails in the middle of the evening."""
        bus = Bus(inputs)
        graphs = [graph_on(bus, program.preset, rate) for program in self.programs]
        bindings = [read_bindings(graph) for graph in graphs]
        for program, graph in zip(self.programs, graphs, strict=True):
            program.kept_nodes = slow_to_rebuild(graph.nodes.values())
        outputs = max(len(graph.outputs) for graph in graphs)
        speakers = min(self._speakers, max(2, outputs))
        format = StreamFormat(rate, inputs, outputs, speakers, self._ceiling_db)
        with self._lock:
            self._inverted = ()
            self.switcher = GraphSwitcher(graphs[self.program], format)
            self.mapper = Mapper(bindings[self.program], self.graph)

    def _mend_polarity(self, graph: Graph) -> None:
        mended = {mixer.spec.name for mixer in mono_mixers(graph, self.format.inputs)}
        for name, node in graph.nodes.items():
            if node.spec.type.name == "mix":
                turn_over(node.slot.node, self._inverted if name in mended else ())

    def _look_soon(self) -> None:
        self._worker.wake()
        time.sleep(_UNWATCHED_S)  # so that a busy folder costs no more than one that is polled

    def _look(self) -> float:
        if (program := self.programs[self.program]) is not self._watched:
            self._watched = program
            watched = [self._folders.add(folder) for folder in program.folders]
            self._pause = _WATCHED_S if all(watched) else _UNWATCHED_S
        self._follow_choice_and_edits()
        return self._pause if self.programs[self.program] is program else _UNWATCHED_S

    def _follow_choice_and_edits(self) -> None:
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
        change = self.switcher.prepare(program.preset, () if editing else program.kept_nodes)
        mapper = Mapper(read_bindings(change.graph), change.graph)
        with self._lock:
            _carry_over(old.nodes if editing else {}, change.graph)
            self._mend_polarity(change.graph)
            self.switcher.begin(change)
            self.mapper, self.program, self.programs[number] = mapper, number, program
        program.kept_nodes = slow_to_rebuild(change.graph.nodes.values())
        name = program.written.name
        self._report(f"applied the edit of '{name}'" if editing else f"program {number}: '{name}'")
        while not self.switcher.settle() and not self._interrupted:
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
