"""A preset's MIDI map in words, for the command line and the reference page."""

from streamsep.cli.options import trial_graph
from streamsep.control.mapping import Binding, read_bindings
from streamsep.control.taper import Taper
from streamsep.nodes.table import MAX_CHANNELS
from streamsep.preset.spec import Preset

COLUMNS = ("Control", "Parameter", "Range")

_RATE = 16000  # a low one is quick to build, and the map is the same at any


def all_bindings(preset: Preset) -> list[Binding]:
    """By control, and with the numbered parameters that only the most inputs bring."""
    least, most = preset.inputs
    graph = trial_graph(preset, _RATE, least if most == MAX_CHANNELS else most)
    return sorted(read_bindings(graph), key=lambda binding: binding.control)


def midi_rows(preset: Preset) -> list[tuple[str, str, str]]:
    return [(str(b), b.address, _range_in_words(b.taper)) for b in all_bindings(preset)]


def _range_in_words(taper: Taper) -> str:
    """From the bottom of the control's travel to its top."""
    bottom, top = taper.value(0), taper.value(1)
    match taper.param.kind:
        case "trigger":
            return "press"
        case "switch":
            return "off, on" if top else "on, off"
        case "choice":
            return f"{bottom} to {top}"
    return f"{bottom:g} to {top:g} {taper.param.unit}".rstrip()
