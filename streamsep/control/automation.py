"""A MIDI file, played through a preset's mappings ahead of time."""

import io
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from streamsep.control.mapper import Mapper
from streamsep.control.mapping import Binding
from streamsep.control.messages import PROGRAM, Decoder
from streamsep.errors import StreamsepError
from streamsep.offline.rendering import Cue
from streamsep.preset.plan import Graph

_USUAL_TEMPO = 500_000  # microseconds a beat


class _Score:
    """Stands in for the graph, and notes each change instead of making it."""

    def __init__(self, graph: Graph) -> None:
        self.cues: list[Cue] = []
        self.frame = 0
        self._graph = graph
        self._values: dict[str, Any] = {}

    def get(self, address: str) -> Any:
        return self._values[address] if address in self._values else self._graph.get(address)

    def set(self, address: str, value: Any) -> None:
        # The sound of this frame leaves the node so much later.
        latency = self._graph.channels[self._graph.find(address)[0].spec.name][0].latency
        self._values[address] = value
        self.cues.append(Cue(self.frame + latency, address, value))


def read_automation(path: Path, graph: Graph, bindings: Sequence[Binding]) -> list[Cue]:
    score, decoder = _Score(graph), Decoder()
    mapper = Mapper(bindings, score)
    programs = False
    for seconds, message in _messages(path):
        score.frame = round(seconds * graph.rate)
        for move in decoder.decode(message):
            mapper.apply(move)
            programs |= move.control.kind == PROGRAM
    if programs:
        warnings.warn(f"the program changes in {path} are ignored", stacklevel=1)
    if not score.cues:
        warnings.warn(f"nothing in {path} is mapped by the preset's `midi` list", stacklevel=1)
    return sorted(score.cues, key=lambda cue: cue.frame)


def _messages(path: Path) -> Iterator[tuple[float, list[int]]]:
    import mido

    if not path.is_file():
        raise StreamsepError(f"there is no MIDI file {path}")
    try:
        file = mido.MidiFile(file=io.BytesIO(_known_chunks(path.read_bytes())), clip=True)
        merged = mido.merge_tracks(file.tracks)
    except Exception as error:  # mido raises many kinds
        reason = str(error) or "it ends too early"
        raise StreamsepError(f"cannot read {path} as a MIDI file: {reason}") from None
    division, tempo, seconds = file.ticks_per_beat, _USUAL_TEMPO, 0.0
    if file.type == 2 or division & 0xFF == 0 >= division:
        raise StreamsepError(f"{path} has no single timeline; save it as MIDI format 0 or 1")
    for message in merged:
        seconds += message.time * _tick(division, tempo)
        if message.type == "set_tempo":
            tempo = message.tempo
        elif not message.is_meta:
            yield seconds, message.bytes()


def _known_chunks(content: bytes) -> bytes:
    """The header and the tracks. The standard has readers skip any other chunk; mido does not."""
    kept, start = [], 0
    while start < len(content):
        end = start + 8 + int.from_bytes(content[start + 4 : start + 8], "big")
        if not start or content.startswith(b"MTrk", start):
            kept.append(content[start:end])
        start = end
    return b"".join(kept)


def _tick(division: int, tempo: int) -> float:
    """In seconds. A negative division holds SMPTE frames a second, and ticks a frame."""
    if division > 0:
        return tempo / 1e6 / division
    frames = -(division >> 8)
    return 1 / ((30000 / 1001 if frames == 29 else frames) * (division & 0xFF))
