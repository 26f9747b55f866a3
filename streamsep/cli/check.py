from typing import TYPE_CHECKING

from streamsep.cli.options import Channels, Json, PresetName, Rate, Settings, Teach, chosen_preset
from streamsep.cli.output import print_report, progress

if TYPE_CHECKING:
    from streamsep.preset.plan import Graph
    from streamsep.preset.spec import Preset


def trial_graph(preset: "Preset", rate: int, channels: int | None) -> "Graph":
    """A graph to measure rather than to hear, so nodes that were not taught get stand-ins."""
    from streamsep.control.mapping import read_bindings
    from streamsep.learn.teach import progress_shown, rehearsal
    from streamsep.preset.plan import Graph

    with rehearsal(), progress_shown(progress):
        graph = Graph(preset, rate, preset.inputs[0] if channels is None else channels)
    read_bindings(graph)
    return graph


def check(
    preset: PresetName,
    rate: Rate = 48000,
    channels: Channels = None,
    settings: Settings = None,
    teach: Teach = None,
    as_json: Json = False,
) -> None:
    """Check a preset, and print its latency and channels."""

    graph = trial_graph(chosen_preset(preset, settings, teach), rate, channels)
    report = {
        "preset": graph.preset.name,
        "rate": rate,
        "inputs": graph.input.channels,
        "outputs": len(graph.outputs),
        "latency_ms": 1000 * graph.latency / rate,
        "latency_frames": graph.latency,
    }
    print_report(report, as_json)
