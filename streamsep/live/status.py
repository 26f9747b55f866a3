"""How a run is doing, in words, for the dashboard and for plain lines alike."""

import math
import time
from collections.abc import Iterable

from streamsep.live.run import Run


def decibels(peak: float) -> float:
    return 20 * math.log10(max(peak, 1e-6))


def clock(seconds: float) -> str:
    minutes, second = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}".removeprefix("0:")


class Status:
    def __init__(self, run: Run) -> None:
        self._player, self._devices = run.player, run.devices
        self._looked = time.monotonic()
        self._spent: dict[object, float] = {}
        self.health()

    def route(self) -> str:
        player = self._player
        program = f" (program {player.program})" * (len(player.programs) > 1)
        route, rate = self._devices.route, player.graph.rate
        output = f", with the output at {route.sink_rate} Hz" * (route.sink_rate != rate)
        return f"{player.graph.preset.name}{program}: {route}, {rate} Hz{output}"

    def latency(self) -> str:
        graph, connection = self._player.graph, self._devices.connection
        algorithm = f"latency {1000 * graph.latency / graph.rate:.1f} ms algorithm"
        return algorithm + (f" + {1000 * connection.latency:.1f} ms device" if connection else "")

    def health(self) -> list[str]:
        """The figures, then any warnings. Loads are since the last call."""
        connection, learners = self._devices.connection, self._player.graph.learners
        if connection is None or self._devices.lost:
            return ["device lost; waiting for it"]
        now, playback = time.monotonic(), connection.playback
        elapsed, self._looked = max(now - self._looked, 1e-3), now
        before, self._spent = self._spent, {part: part.seconds for part in (playback, *learners)}
        loads = [(spent - before.get(part, spent)) / elapsed for part, spent in self._spent.items()]
        parts = [f"load {loads[0]:.0%} (peak {playback.peak_load:.0%})"]
        parts += [f"learner {sum(loads[1:]):.0%}"] * bool(learners)
        parts.append(f"xruns {self._devices.xruns}")
        parts.append(f"late jobs {sum(learner.late for learner in learners)}")
        return ["  ".join(parts), *self._cutbacks()]

    def levels(self) -> str:
        graph = self._player.graph
        outputs = (channel.bus.peaks[channel.number] for channel in graph.outputs)
        return f"in {_listed(graph.input.peaks)} dB  out {_listed(outputs)} dB"

    def recording(self) -> str:
        recordings = list(self._devices.tap.recordings.values())
        if not recordings:
            return ""
        first = recordings[0]
        return f"recording {first.path.name} {clock(first.frames / first.rate)}"

    def _cutbacks(self) -> list[str]:
        efforts = {
            name: float(node.slot.node.meters().get("effort", [1])[0])
            for name, node in self._player.graph.nodes.items()
        }
        return [
            f"{name} cannot keep up: at {effort:.0%} effort"
            for name, effort in efforts.items()
            if 0 < effort < 0.995
        ]


def _listed(peaks: Iterable[float]) -> str:
    return "/".join(f"{decibels(peak):.0f}" for peak in peaks)
