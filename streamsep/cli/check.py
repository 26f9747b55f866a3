from streamsep.cli.options import (
    Channels,
    Json,
    PresetName,
    Rate,
    Settings,
    Teach,
    chosen_preset,
    trial_graph,
)
from streamsep.cli.output import print_report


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
