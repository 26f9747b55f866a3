"""The binary interface of LADSPA 1.1. Run as a script, it describes the libraries on its input.

It imports only the standard library, so that the script starts quickly.
"""

import ctypes
import itertools
import json
import os
import sys
from collections.abc import Iterator
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_float, c_int, c_ulong, c_void_p
from typing import Any

HARD_REAL_TIME = 4
INPUT, OUTPUT, CONTROL, AUDIO = 1, 2, 4, 8
BOUNDED_BELOW, BOUNDED_ABOVE, TOGGLED, TIMES_RATE, LOGARITHMIC, INTEGER = 1, 2, 4, 8, 16, 32
DEFAULT_SHIFT, DEFAULT_MASK = 6, 15

_MOST = 4096  # plugins in a library, or ports of a plugin


class Hint(ctypes.Structure):
    _fields_ = (("flags", c_int), ("low", c_float), ("high", c_float))


class Descriptor(ctypes.Structure):
    _fields_ = (
        ("number", c_ulong),
        ("label", c_char_p),
        ("properties", c_int),
        ("name", c_char_p),
        ("maker", c_char_p),
        ("rights", c_char_p),
        ("port_count", c_ulong),
        ("port_kinds", POINTER(c_int)),
        ("port_names", POINTER(c_char_p)),
        ("port_hints", POINTER(Hint)),
        ("private", c_void_p),
        ("instantiate", CFUNCTYPE(c_void_p, c_void_p, c_ulong)),
        ("connect", CFUNCTYPE(None, c_void_p, c_ulong, c_void_p)),
        ("activate", CFUNCTYPE(None, c_void_p)),
        ("run", CFUNCTYPE(None, c_void_p, c_ulong)),
        ("run_adding", c_void_p),
        ("set_adding_gain", c_void_p),
        ("deactivate", CFUNCTYPE(None, c_void_p)),
        ("cleanup", CFUNCTYPE(None, c_void_p)),
    )


def descriptors(library: str) -> Iterator[Descriptor]:
    """This loads the library, for good, and so runs its code."""
    entry = ctypes.CDLL(library).ladspa_descriptor
    entry.argtypes, entry.restype = [c_ulong], POINTER(Descriptor)
    return (found.contents for found in itertools.takewhile(bool, map(entry, range(_MOST))))


def _text(raw: bytes | None) -> str:
    return (raw or b"").decode(errors="replace")


def _described(plugin: Descriptor) -> dict[str, Any]:
    if not (plugin.instantiate and plugin.connect and plugin.run) or plugin.port_count > _MOST:
        raise OSError(f"the plugin '{_text(plugin.label)}' is incomplete")
    names, kinds, hints = plugin.port_names, plugin.port_kinds, plugin.port_hints
    return {
        "label": _text(plugin.label),
        "name": _text(plugin.name),
        "real_time": bool(plugin.properties & HARD_REAL_TIME),
        "ports": [
            (k, _text(names[k]), kinds[k], hints[k].flags, hints[k].low, hints[k].high)
            for k in range(plugin.port_count)
        ],
    }


def _describe_libraries() -> None:
    """One line for each library: its plugins, or why it has none."""
    report = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # plugins print too
    for library in json.load(sys.stdin):
        try:
            found: Any = [_described(plugin) for plugin in descriptors(library)]
        except (OSError, AttributeError, ValueError) as error:
            found = str(error).removeprefix(f"{library}: ")
        print(json.dumps(found), file=report, flush=True)


if __name__ == "__main__":
    _describe_libraries()
